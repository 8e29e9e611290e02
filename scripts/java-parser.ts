import { copyFileSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "esbuild";

/**
 * The parser's files are copied beside the bundle, so that only a run that edits sources reads them. The grammar is
 * tree-sitter-java 0.23.5, taken from a package that has no install script; its own package compiles native code.
 */
const FILES = [
  "node_modules/web-tree-sitter/web-tree-sitter.js",
  "node_modules/web-tree-sitter/web-tree-sitter.wasm",
  "node_modules/@vscode/tree-sitter-wasm/wasm/tree-sitter-java.wasm",
];

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const javaParser = {
  inputs: FILES,
  /** The package that we take the grammar from leaves the grammar's own licence out. */
  notice: `tree-sitter-java\n\n${readFileSync(inProject("scripts/licenses/tree-sitter-java.txt"), "utf8").trim()}\n`,
  plugin: (outdir: string): Plugin => ({
    name: "java-parser",
    setup(builder) {
      builder.onResolve({ filter: /^web-tree-sitter$/ }, () => ({ path: "./web-tree-sitter.js", external: true }));
      builder.onEnd(({ errors }) => {
        if (errors.length === 0) for (const file of FILES) copyFileSync(inProject(file), join(outdir, basename(file)));
      });
    },
  }),
};
