import { existsSync, readFileSync } from "node:fs";

/** Blocks until another process has made `file`. If it makes `failure` instead, this throws what that says. */
export function awaitFile(file: string, failure: string) {
  const never = new Int32Array(new SharedArrayBuffer(4));
  while (!existsSync(file)) {
    if (existsSync(failure)) throw new Error(readFileSync(failure, "utf8"));
    Atomics.wait(never, 0, 0, 5);
  }
}
