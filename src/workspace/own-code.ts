import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { filesBelow } from "../classpath/folder.js";
import { Problems } from "../classpath/problem.js";

let known: { digest: string | undefined } | undefined;

/** Stands for Interlint's own code, which a version number does not. Undefined if that code cannot be read. */
export function ownCodeDigest(): string | undefined {
  known ??= { digest: new Problems().attempt("", () => digestOfCodeAround(fileURLToPath(import.meta.url))) };
  return known.digest;
}

/** `module` is a file of the bundle, or this source file. */
export function digestOfCodeAround(module: string): string {
  const folder = dirname(module);
  const hash = createHash("sha256").update(process.version);
  for (const file of module.endsWith(".ts") ? sourceFiles(join(folder, "..", "..")) : bundleFiles(folder)) {
    const bytes = readFileSync(file);
    hash.update(`\0${relative(folder, file)}\0${bytes.length}\0`).update(bytes);
  }
  return hash.digest("hex");
}

/** The precompiled scripts hold the same code again. */
function bundleFiles(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => /\.(?:[cm]?js|wasm)$/.test(name) && !name.endsWith("-script.js"));
  return names.sort().map((name) => join(folder, name));
}

function sourceFiles(root: string): string[] {
  const fail = (_: string, error: unknown): never => {
    throw error;
  };
  return [
    join(root, "package-lock.json"),
    ...filesBelow(join(root, "src"), fail),
    ...filesBelow(join(root, "rules"), fail),
  ];
}
