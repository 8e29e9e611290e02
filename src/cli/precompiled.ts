import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

type Run = (words: readonly string[]) => Promise<number>;

/** What such a script evaluates to. It is no module, so it is given what a module has by itself. */
type Factory = (require: NodeJS.Require, moduleUrl: string, importModule: (name: string) => Promise<unknown>) => Run;

/** The commands that the build also writes as one script each, with V8's bytecode for it. */
export const PRECOMPILED: ReadonlyMap<string, { readonly file: string; readonly name: string }> = new Map([
  ["check", { file: "check.js", name: "checkCommand" }],
  ["run", { file: "run-program.js", name: "runCommand" }],
  ["explore", { file: "explore.js", name: "exploreCommand" }],
]);

/** V8 itself checks only its version and flags, and bytecode from another build of Node can crash it. */
export function filesOf(command: string): { script: string; bytecode: string } {
  return {
    script: `${command}-script.js`,
    bytecode: `${command}-${process.version}-${process.platform}-${process.arch}.bin`,
  };
}

/** Spares a short run the time to compile its code. Undefined unless the bundle at `base` was built by this Node. */
export function loadPrecompiled(command: string, base: string): Run | undefined {
  if (!PRECOMPILED.has(command)) return undefined;
  const files = filesOf(command);
  const [script, bytecode] = [new URL(files.script, base), new URL(files.bytecode, base)];
  if (!existsSync(bytecode)) return undefined;
  const options = { filename: fileURLToPath(script), cachedData: readFileSync(bytecode) };
  const factory = new Script(readFileSync(script, "latin1"), options).runInThisContext() as Factory;
  return factory(createRequire(script), script.href, (name) => import(name));
}
