import { createHash } from "node:crypto";
import { join } from "node:path";
import { cacheHome } from "../project/cache-folder.js";
import { ownCodeDigest } from "../workspace/own-code.js";
import { ResultStore } from "../workspace/result-store.js";
import type { VmOptions } from "./vm.js";

/** The place of one JDK's snapshot. It holds nothing of the program's, so all projects share it. */
export interface BootCache {
  read(): string | undefined;
  write(snapshot: string): void;
}

export function bootCacheFor({ jdk, properties = {} }: VmOptions): BootCache | undefined {
  const code = ownCodeDigest();
  if (code === undefined) return undefined;
  const store = new ResultStore(join(cacheHome(), "vm"));
  const key = createHash("sha256")
    .update(JSON.stringify([code, jdk.home, jdk.image.size, properties]))
    .update(jdk.image.index)
    .digest("hex");
  return { read: () => store.read(key), write: (snapshot) => store.write(key, snapshot) };
}
