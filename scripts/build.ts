// Bundles the command line and the API into dist, or into the folder that is given.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type BuildOptions, type Plugin } from "esbuild";
import { javaParser } from "./java-parser.js";
import { licences } from "./licences.js";
import { precompile } from "./precompile.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const outdir = resolve(process.argv.at(2) ?? join(ROOT, "dist"));

/** V8 reads a string with `JSON.parse` faster than it compiles the same data as an object literal. */
const jsonAsText: Plugin = {
  name: "json-as-text",
  setup(builder) {
    builder.onLoad({ filter: /\.json$/ }, ({ path }) => {
      const compact = JSON.stringify(JSON.parse(readFileSync(path, "utf8")));
      return { contents: `export default JSON.parse(${JSON.stringify(compact)});`, loader: "js" };
    });
  },
};

// Chunks are named by their content, so those of an earlier build would stay.
if (process.argv.at(2) === undefined) rmSync(outdir, { recursive: true, force: true });

const common: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: "node",
  target: "node20.19",
  // It finds its .wasm file next to its own module.
  external: ["cadical-wasm"],
  // Its main file is UMD, whose require() calls cannot be bundled.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  plugins: [jsonAsText, javaParser.plugin(outdir)],
};

const { metafile } = await build({
  ...common,
  entryPoints: {
    cli: "src/cli/main.ts",
    index: "src/index.ts",
    "explore-worker": "src/explore/worker.ts",
    "confirm-worker": "src/confirm/batch/worker.ts",
  },
  outdir,
  // What is imported on demand, such as the language server, then costs other commands nothing.
  splitting: true,
  format: "esm",
  // The language server's library is CommonJS, and requires Node's own modules.
  banner: {
    js: 'import { createRequire as requireFor } from "node:module"; const require = requireFor(import.meta.url);',
  },
  metafile: true,
});
await precompile(common, outdir);
writeFileSync(
  join(outdir, "THIRD-PARTY-LICENSES.txt"),
  licences([...Object.keys(metafile.inputs), ...javaParser.inputs], javaParser.notice),
);
