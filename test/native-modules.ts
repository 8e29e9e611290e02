// Vitest's own module runner makes each use of an import a call of a getter, which the analyses and the VM pay for in
// their inner loops. So the tests import src/ and rules/ as esbuild builds them, and Node runs those modules itself.
import { readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build, type Plugin as BuildPlugin } from "esbuild";
import { globSync } from "tinyglobby";
import type { Plugin } from "vitest/config";
import { ROOT } from "./java.js";

const FOLDER = "native-modules";

/** For `server.deps.external`. */
export const NATIVE_MODULES = new RegExp(`/${FOLDER}/`);

/** Each module still finds what lies beside its source, and its packages. */
const inPlace: BuildPlugin = {
  name: "in-place",
  setup(builder) {
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replaceAll("import.meta.url", JSON.stringify(pathToFileURL(path).href)),
      loader: "ts",
    }));
  },
};

let built: Promise<Map<string, string>> | undefined;

/** The built file for each source. */
async function buildModules() {
  const outdir = join(process.env.INTERLINT_TEST_FOLDER as string, FOLDER);
  const sources = globSync("{src,rules}/**/*.ts", { cwd: ROOT, ignore: "**/*.d.ts" });
  await build({
    absWorkingDir: ROOT,
    entryPoints: sources,
    outdir,
    outbase: ROOT,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    packages: "external",
    sourcemap: true,
    sourcesContent: false,
    plugins: [inPlace],
  });
  symlinkSync(join(ROOT, "node_modules"), join(outdir, "node_modules"), "junction");
  return new Map(
    sources.map((file) => [join(ROOT, file.replace(/ts$/, "js")), join(outdir, file.replace(/ts$/, "mjs"))]),
  );
}

export function nativeModules(): Plugin {
  let isWatching = false;
  return {
    name: FOLDER,
    enforce: "pre",
    configureVitest: ({ vitest }) => void (isWatching = vitest.config.watch),
    async resolveId(id, importer) {
      // A watcher has to see the sources.
      if (isWatching || importer === undefined || !/^\.\.\/.*\b(src|rules)\//.test(id)) return undefined;
      return (await (built ??= buildModules())).get(resolve(dirname(importer), id));
    },
  };
}
