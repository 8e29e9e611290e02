import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isFile } from "../classpath/folder.js";

/** It also matches in comments and strings, which costs no more than the cache. */
const IMPORTED = /\b(?:from|import)\s*(["'])([^"'\r\n]+)\1/g;
/** Ways to reach what no digest of the files covers. */
const REACHES_OUT =
  /\b(?:import|require|eval|fetch)\s*\(|\b(?:process|globalThis)\s*[.[]|\bDate\.now\b|\bnew Date\b|\bMath\.random\b/;
const PURE_MODULES = /^(?:interlint|(?:node:)?(?:assert(?:\/strict)?|path(?:\/posix)?|url|util))$/;

export interface PluginFiles {
  /** The module, and those that it imports by relative paths. */
  readonly files: readonly string[];
  readonly digest: string;
  /** As far as its text shows, what it does depends on these files and the program alone. */
  readonly isSelfContained: boolean;
}

export function pluginFiles(entry: string): PluginFiles {
  const files = new Set([entry]);
  const hash = createHash("sha256");
  let isSelfContained = true;
  for (const file of files) {
    const text = readFileSync(file, "latin1");
    hash.update(`${relative(dirname(entry), file)}\0${text.length}\0${text}`);
    if (file.endsWith(".json")) continue;
    if (REACHES_OUT.test(text)) isSelfContained = false;
    for (const [, , raw] of text.matchAll(IMPORTED)) {
      const specifier = Buffer.from(raw, "latin1").toString();
      const isLocal = /^\.\.?\/[^%]*$/.test(specifier);
      const imported = isLocal ? fileURLToPath(new URL(specifier, pathToFileURL(file))) : undefined;
      if (imported !== undefined && isFile(imported)) files.add(imported);
      else if (!PURE_MODULES.test(specifier)) isSelfContained = false;
    }
  }
  return { files: [...files], digest: hash.digest("hex"), isSelfContained };
}
