import { createRequire, register } from "node:module";
import { basename, isAbsolute, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isFile, isFolder } from "../classpath/folder.js";
import { causeOf } from "../classpath/problem.js";
import { realPath } from "../classpath/repository.js";
import { UsageError } from "../lint/options.js";
import { describeThrown, type Plugin } from "../lint/plugin.js";
import * as pluginApi from "../lint/plugin-api.js";
import { type PluginFiles, pluginFiles } from "./plugin-files.js";

const API_SLOT = "interlint.plugin-api";
const QUERY = "?interlint-plugin=";

/**
 * A Java repository seldom has Interlint in a node_modules, and a second copy would have classes of its own, so a
 * plugin's "interlint" is the one that is running. The query, which holds the digest, is handed down to the plugin's
 * own modules, since Node never loads one URL twice.
 */
function resolveHook(): string {
  const api = `export const { ${Object.keys(pluginApi).join(", ")} } = globalThis[Symbol.for("${API_SLOT}")];`;
  return `export async function resolve(specifier, context, next) {
    const at = context.parentURL?.indexOf("${QUERY}") ?? -1;
    if (at < 0) return next(specifier, context);
    if (specifier === "interlint") return { url: ${JSON.stringify(asModule(api))}, shortCircuit: true };
    const found = await next(specifier, context);
    return /^file:[^?#]*$/.test(found.url) ? { ...found, url: found.url + context.parentURL.slice(at) } : found;
  }`;
}

function asModule(source: string): string {
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

/** Runs the module. Its default export is taken for a plugin, unchecked. @throws UsageError with the cause alone. */
export async function loadPlugin(specifier: string, folder: string): Promise<Plugin> {
  const file = locate(specifier, folder);
  const { files, digest, isSelfContained } = read(file);
  if (!(Symbol.for(API_SLOT) in globalThis)) {
    Object.assign(globalThis, { [Symbol.for(API_SLOT)]: pluginApi });
    register(asModule(resolveHook()));
  }
  let module: { default?: Plugin };
  try {
    module = (await settled(import(`${pathToFileURL(file).href}${QUERY}${digest.slice(0, 16)}`))) as typeof module;
  } catch (error) {
    throw new UsageError(
      describeThrown(error, files) + (error instanceof SyntaxError ? await syntaxErrorIn(files) : ""),
    );
  }
  const plugin = module.default;
  if (typeof plugin !== "object" || plugin === null)
    throw new UsageError("it needs `export default definePlugin({ name, rules })`");
  return { ...plugin, files, digest: isSelfContained && plugin.cache !== false ? digest : undefined };
}

/** With nothing left to wait for, Node would end the process without a word. */
function settled(loading: Promise<unknown>): Promise<unknown> {
  return new Promise((succeed, fail) => {
    const giveUp = (): void => fail(new Error("it awaits something that never happens"));
    process.once("beforeExit", giveUp);
    void loading.then(succeed, fail).finally(() => process.off("beforeExit", giveUp));
  });
}

/** Node tells the line of a module's syntax error only when it prints the error itself. */
async function syntaxErrorIn(files: readonly string[]): Promise<string> {
  const { spawnSync } = await import("node:child_process");
  for (const file of files.filter((each) => /\.m?js$/.test(each))) {
    const { status, stderr } = spawnSync(process.execPath, ["--check", file], { encoding: "utf8" });
    const line = status === 1 ? /js:(\d+)\r?$/m.exec(stderr)?.[1] : undefined;
    if (line !== undefined) return ` (${basename(file)}:${line})`;
  }
  return "";
}

function locate(specifier: string, folder: string): string {
  if (isAbsolute(specifier) && isFile(specifier)) return realPath(specifier);
  if (isAbsolute(specifier)) throw new UsageError(isFolder(specifier) ? "it is a folder" : "there is no such file");
  try {
    return createRequire(resolve(folder, "package.json")).resolve(specifier);
  } catch (error) {
    throw new UsageError(
      (error as NodeJS.ErrnoException).code === "ERR_PACKAGE_PATH_NOT_EXPORTED"
        ? 'the package has no "default" among its exports'
        : "it is neither a file nor an installed package",
    );
  }
}

function read(file: string): PluginFiles {
  try {
    return pluginFiles(file);
  } catch (error) {
    throw new UsageError(causeOf(error));
  }
}
