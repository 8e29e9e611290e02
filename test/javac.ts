// A fresh javac spends most of its time starting, so one JVM compiles for all the tests. They reach it through files,
// because a test can wait for a file without being asynchronous.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { awaitFile } from "./await-file.js";

/** Flags for a JVM that has little to do. */
export const QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"];

/** javac recurses on the nesting of the generated sources. */
const DEEP_STACK = "-Xss64m";
const ENDED = "ended";

/** Starts the compiler that serves `folder`, and returns what stops it. */
export function startJavac(java: string, folder: string) {
  mkdirSync(folder);
  const source = fileURLToPath(new URL("Javac.java", import.meta.url));
  const server = spawn(java, [...QUICK_START, DEEP_STACK, source, folder], {
    cwd: folder,
    stdio: ["pipe", "ignore", "inherit"],
  });
  const ended = new Promise((resolve) => server.on("error", resolve).on("exit", resolve)).then((reason) =>
    writeFileSync(join(folder, ENDED), `the compiler, which needs a JDK, ended with ${reason}`),
  );
  return async () => {
    server.stdin.end();
    await ended;
  };
}

/** Has the compiler that serves `folder` run with these arguments. Paths must be absolute. */
export function javac(folder: string, words: string[]) {
  const name = join(folder, randomUUID());
  writeFileSync(name, words.join("\0"));
  renameSync(name, `${name}.request`);
  awaitFile(`${name}.answer`, join(folder, ENDED));
  const errors = readFileSync(`${name}.answer`, "utf8");
  rmSync(`${name}.answer`);
  if (errors !== "") throw new Error(errors);
}
