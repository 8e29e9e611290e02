// Bundles the command line and the API into dist, or into the folder that is given.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import { javaParser } from "./java-parser.js";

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

/** The licences of bundled packages ask that their text goes with every copy. */
function licences(inputs: readonly string[]): string {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const file = readdirSync(resolve(ROOT, folder)).find((name) => /^licen[cs]e/i.test(name));
    const read = (name: string): string => readFileSync(resolve(ROOT, folder, name), "utf8").trim();
    const { license, author } = JSON.parse(read("package.json")) as { license?: string; author?: unknown };
    const declared = license && typeof author === "string" && `By ${author}, under the ${license} licence.`;
    const text = file === undefined ? declared : read(file);
    if (!text) throw new Error(`${folder} is bundled, but names no licence`);
    return `${folder.replace(/^.*node_modules\//, "")}\n\n${text}\n`;
  });
  return [...notices, javaParser.notice].join(`\n${"-".repeat(80)}\n\n`);
}

const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: { cli: "src/cli/main.ts", index: "src/index.ts" },
  outdir,
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20.19",
  // It finds its .wasm file next to its own module.
  external: ["cadical-wasm"],
  // Its main file is UMD, whose require() calls cannot be bundled.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  plugins: [jsonAsText, javaParser.plugin(outdir)],
  metafile: true,
});
writeFileSync(
  join(outdir, "THIRD-PARTY-LICENSES.txt"),
  licences([...Object.keys(metafile.inputs), ...javaParser.inputs]),
);
