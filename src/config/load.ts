import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { causeOf } from "../classpath/problem.js";
import { realPath, repositoryRoot } from "../classpath/repository.js";
import { decodeSource } from "../classpath/source-text.js";
import { UsageError } from "../lint/options.js";
import { rulesWith } from "./check-options.js";
import type { Config } from "./config.js";
import { JsonDocument, spell } from "./document.js";
import { validate } from "./validate.js";

export const CONFIG_FILE_NAME = "interlint.config.json";

/**
 * Reads `file`, or else the nearest config from `folder` up to the root of its repository. It runs no code.
 * @throws UsageError if the file cannot be read; ConfigError, which is one, for a fault in it.
 */
export function loadConfig({ file, folder }: { readonly file?: string; readonly folder: string }): Config {
  const path = file === undefined ? findConfig(resolve(folder)) : resolve(folder, file);
  if (path === undefined) return {};
  const name = file ?? relative(folder, path);
  const document = new JsonDocument(name, decodeSource(read(path, name)));
  const keys = { ...validate(document, rulesWith()) };
  delete keys.$schema;
  delete keys.version;
  // One file serves a team on every system.
  const absolute = (each: string): string => resolve(dirname(path), each.replaceAll("\\", "/"));
  for (const key of ["paths", "classpath", "sourcepath"] as const) if (keys[key]) keys[key] = keys[key].map(absolute);
  for (const key of ["jdk", "baseline"] as const) if (keys[key]) keys[key] = absolute(keys[key]);
  if (keys.plugins === undefined) return { ...keys, file: path };
  const isPath = (plugin: string): boolean => /^[./]|\.[cm]?[jt]s$/.test(plugin) && !plugin.startsWith("@");
  keys.plugins = keys.plugins.map((plugin) => (isPath(plugin) ? absolute(plugin) : plugin));
  const ofPlugins = [
    ...keys.plugins.map((_, index) => ["plugins", index]),
    ...Object.keys(keys.rules ?? {}).map((id) => ["rules", id]),
  ];
  const positions = Object.fromEntries(ofPlugins.map((key) => [spell(key), document.positionOf(key)]));
  return { ...keys, file: path, positions };
}

/** Outside a repository it looks no higher: a shared folder above could hold anyone's config, and so their plugins. */
function findConfig(folder: string): string | undefined {
  const start = repositoryRoot(folder) === undefined ? realPath(folder) : folder;
  const top = repositoryRoot(start) ?? start;
  for (let at = start; ; at = dirname(at)) {
    if (existsSync(join(at, CONFIG_FILE_NAME))) return join(at, CONFIG_FILE_NAME);
    if (at === top) return undefined;
  }
}

function read(path: string, name: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UsageError(`${name}: cannot read the config: ${causeOf(error)}`);
  }
}
