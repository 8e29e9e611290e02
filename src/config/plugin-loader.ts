import { createRequire, register } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isFile } from "../classpath/folder.js";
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
    module = (await import(`${pathToFileURL(file).href}${QUERY}${digest.slice(0, 16)}`)) as typeof module;
  } catch (error) {
    throw new UsageError(describeThrown(error, files));
  }
  const plugin = module.default;
  if (typeof plugin !== "object" || plugin === null)
    throw new UsageError("it needs `export default definePlugin({ name, rules })`");
  return { ...plugin, files, digest: isSelfContained && plugin.cache !== false ? digest : undefined };
}

function locate(specifier: string, folder: string): string {
  const path = resolve(folder, specifier.replaceAll("\\", "/"));
  if (isFile(path)) return realPath(path);
  if (/^[./]|\.[cm]?[jt]s$/.test(specifier)) throw new UsageError(`there is no file ${path}`);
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
