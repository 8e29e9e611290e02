// Puts the extension and the server into dist. The tools come from the repository's own node_modules.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { licences } from "../../scripts/licences.js";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const ROOT = join(HERE, "../..");
const dist = join(HERE, "dist");
const server = join(dist, "server");

const versionIn = (folder: string): string =>
  (JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as { version: string }).version;
if (versionIn(HERE) !== versionIn(ROOT))
  throw new Error(`editors/vscode/package.json needs the version ${versionIn(ROOT)}`);

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, ["--import", "tsx", "scripts/build.ts", server], { cwd: ROOT, stdio: "inherit" });
writeFileSync(join(server, "package.json"), '{ "type": "module" }\n');
// The solver is left out of the server's bundle.
cpSync(join(ROOT, "node_modules/cadical-wasm"), join(server, "node_modules/cadical-wasm"), {
  recursive: true,
  dereference: true,
});
cpSync(join(ROOT, "LICENSE"), join(HERE, "LICENSE"));

const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: [join(HERE, "src/extension.ts")],
  outfile: join(dist, "extension.js"),
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20",
  external: ["vscode"],
  metafile: true,
});
writeFileSync(join(dist, "THIRD-PARTY-LICENSES.txt"), licences(Object.keys(metafile.inputs)));
