import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { build, type BuildOptions, type Plugin } from "esbuild";
import { filesOf, PRECOMPILED } from "../src/cli/precompiled.js";

/** A command that seldom needs the analyses gets them from the module beside its script. */
const wholeApiOnDemand: Plugin = {
  name: "whole-api-on-demand",
  setup(builder) {
    builder.onResolve({ filter: /^\.\.\/index\.js$/ }, ({ kind }) =>
      kind === "dynamic-import" ? { path: "./index.js", external: true } : undefined,
    );
  },
};

/** Writes what `loadPrecompiled` reads. Node keeps bytecode for a script, but not for a module. */
export async function precompile(common: BuildOptions, outdir: string): Promise<void> {
  for (const [command, { file, name }] of PRECOMPILED) {
    const contents = `import { dispatch } from "./dispatch.js";
      import { ${name} } from "./${file}";
      entry = (words) => dispatch(words, async () => [${name}]);`;
    const { outputFiles } = await build({
      ...common,
      stdin: { contents, resolveDir: fileURLToPath(new URL("../src/cli", import.meta.url)) },
      format: "cjs",
      define: { "import.meta.url": "moduleUrl" },
      write: false,
      plugins: [...(common.plugins ?? []), wholeApiOnDemand],
    });
    const body = inAscii(outputFiles[0].text).replace(/(?<=await |\()import\(/g, "importModule(");
    const source = `(function (require, moduleUrl, importModule) { "use strict"; let entry;\n${body}return entry; })`;
    const { script, bytecode } = filesOf(command);
    writeFileSync(join(outdir, script), source);
    writeFileSync(join(outdir, bytecode), compileInFull(source, script));
  }
}

/** The script is read as Latin-1, which is quicker than UTF-8. esbuild escapes all but comments and regular expressions. */
function inAscii(code: string): string {
  return code.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** V8 otherwise leaves each function until its first call. The bytecode records the flags, so they are put back first. */
function compileInFull(source: string, filename: string): Buffer {
  setFlagsFromString("--no-lazy");
  const script = new Script(source, { filename });
  setFlagsFromString("--lazy");
  return script.createCachedData();
}
