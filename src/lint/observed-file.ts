import { readFileSync, statSync } from "node:fs";
import type { ObservedField, ObservedGuards } from "../inference/observed.js";
import { UsageError } from "./options.js";

const MAX_BYTES = 64 * 2 ** 20;

export function formatObservedGuards(guards: ObservedGuards): string {
  return `${JSON.stringify(guards, undefined, 2)}\n`;
}

/** Reads what `explore --save-guards` wrote. @throws UsageError */
export function readObservedGuards(file: string): ObservedGuards {
  let document: unknown;
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile()) throw new Error(stats ? "it is not a file" : "there is no such file");
    if (stats.size > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 2 ** 20} MiB`);
    document = JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""));
  } catch (error) {
    const reason = error instanceof SyntaxError ? "it is not JSON" : (error as Error).message;
    throw new UsageError(`${file}: cannot read the observed guards: ${reason}`);
  }
  return checkObservedGuards(document, file);
}

/** @throws UsageError, whose message starts with `origin`. */
export function checkObservedGuards(document: unknown, origin: string): ObservedGuards {
  const fail = (message: string): never => {
    throw new UsageError(`${origin}: ${message}`);
  };
  const { version, fields } = membersOf(document);
  if (typeof version !== "number" || !Array.isArray(fields))
    return fail(
      'these are not observed guards, which have a "version" and "fields"; explore --save-guards writes them',
    );
  if (version !== 1)
    fail(`the observed guards are of version ${version}, and this Interlint reads version 1; save them again`);
  const names = new Set<string>();
  const checkField = (entry: unknown, index: number): ObservedField => {
    const { field, accesses, guards } = membersOf(entry);
    const at = `fields[${index}]`;
    if (typeof field !== "string" || !/.\../.test(field))
      return fail(`${at}.field must be a name such as "a.b.C.size"`);
    if (names.has(field)) fail(`${at} repeats an earlier field`);
    names.add(field);
    if (!isCount(accesses)) return fail(`${at}.accesses must be a whole number from 1 up`);
    if (!Array.isArray(guards)) return fail(`${at}.guards must be a list`);
    const checked = guards.map((guard: unknown, inner) => {
      const { lock, held } = membersOf(guard);
      if (typeof lock !== "string" || lock === "")
        return fail(`${at}.guards[${inner}].lock must be a name such as "this.lock"`);
      if (!isCount(held) || held > accesses)
        return fail(`${at}.guards[${inner}].held must be a whole number from 1 to ${accesses}`);
      return { lock, held };
    });
    return { field, accesses, guards: checked };
  };
  return { version: 1, fields: fields.map(checkField) };
}

function membersOf(value: unknown): Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) > 0;
}
