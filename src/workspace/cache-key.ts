import { createHash } from "node:crypto";
import type { ClassPath, LoadedClass } from "../classpath/class-path.js";
import { realPath } from "../classpath/repository.js";
import type { CheckOptions } from "../lint/options.js";
import { pluginsKey } from "../lint/plugin.js";
import { ownCodeDigest } from "./own-code.js";

/** These change no result. Any other option is part of the key, whether this file knows of it or not. */
const IGNORED = /^(?:cache|jobs|resources|signal|on[A-Z].*)$/;

/** Stands for the code that runs and what it is asked. Undefined if nothing can, and results must not be kept. */
export function requestKey({ plugins = [], ...options }: CheckOptions): string | undefined {
  const code = [ownCodeDigest(), pluginsKey(plugins)];
  const settings = Object.entries(options)
    .filter(([name, value]) => value !== undefined && !IGNORED.test(name))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  if (code.includes(undefined) || !isPlainData(settings)) return undefined;
  const scopeFolder = options.scope && realPath(options.scope.folder ?? ".");
  return JSON.stringify([code, plugins.map(({ name, files }) => [name, files]), settings, scopeFolder]);
}

/** Names an entry. It is made from the very bytes that are analysed, so a file that changes meanwhile does no harm. */
export function entryKey(request: string, { inputs }: ClassPath): string {
  return digestOfClasses(request, inputs);
}

export function digestOfClasses(prefix: string, classes: readonly (LoadedClass | undefined)[]): string {
  const hash = createHash("sha256").update(prefix);
  for (const loaded of classes) {
    hash.update(JSON.stringify([loaded?.entry.origin, loaded?.file.pool.bytes.length]));
    if (loaded) hash.update(loaded.file.pool.bytes);
  }
  return hash.digest("hex");
}

/** JSON tells it from any other value. */
function isPlainData(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value);
  if (value === null || typeof value !== "object") return !["function", "symbol", "bigint"].includes(typeof value);
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = Array.isArray(value) || prototype === null || prototype === Object.prototype;
  return isPlain && Object.values(value).every(isPlainData);
}
