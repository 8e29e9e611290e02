import { readParameterNames } from "../../../classfile/class-file.js";
import { readVariables } from "../../../classfile/code.js";
import type { JMethod } from "../../../vm/classes/runtime-class.js";
import { unlessDamaged } from "../library/library.js";
import { constant, type Literal, STRING } from "./plan.js";
import { FILE_NAME } from "./platform-values.js";

// What the names of methods and parameters suggest. They only guide the search, which runs all that it relies on.

const TEXTS: readonly (readonly [RegExp, string])[] = [
  [/class(?:name)?$/i, "java.lang.Object"],
  [/(?:file|dir|directory|folder)(?:name|path)?$/i, FILE_NAME],
  // RFC 2606: no such host can exist.
  [/ur[il]$/i, "http://interlint.invalid/a"],
  [/path$/i, "/a"],
  [/(?:charset|encoding)(?:name)?$/i, "UTF-8"],
  [/^mode$/, "rw"],
];
const COMPLAINTS: readonly (readonly [RegExp, string])[] = [
  [/ClassNotFound|\bclass\b.*not found/i, "java.lang.Object"],
  [/NumberFormat/, "1"],
  [/Unsupported(?:Charset|Encoding)/, "UTF-8"],
  [/\bfile (?:path|name)/i, FILE_NAME],
];
const NUMBERS: readonly (readonly [RegExp, number])[] = [
  [/^(?:off|offset|index|pos|position|start|from|port)$|(?:Offset|Index|Port)$/, 0],
  [/memory|bytes$/i, 100_000],
  [/^max|Max|(?:limit|capacity)$/i, 16],
];

export function isQuery(name: string): boolean {
  return /^(?:get|is|has|to|contains|find|size|length|peek|count|list|equals|hashCode|compareTo)(?![a-z]|And)/.test(
    name,
  );
}

export function usualValueOf(name: string | undefined, type: string): Literal | undefined {
  const table = type === STRING ? TEXTS : type === "I" || type === "J" ? NUMBERS : [];
  const value = table.find(([pattern]) => pattern.test(name ?? ""))?.[1];
  return value === undefined ? undefined : constant(type, type === "J" ? String(value) : value);
}

/** For the message of an exception. */
export function textFor(complaint = ""): Literal | undefined {
  const text = COMPLAINTS.find(([pattern]) => pattern.test(complaint))?.[1];
  return text === undefined ? undefined : constant(STRING, text);
}

/** As far as the class file tells. */
export function parameterNamesOf({ member, owner, isStatic, type }: JMethod): (string | undefined)[] | undefined {
  const pool = owner.file?.pool;
  if (member === undefined || pool === undefined || owner.origin.kind === "platform") return undefined;
  return unlessDamaged(() => {
    if (member.code === undefined || type.parameters.length === 0) return readParameterNames(member, pool);
    const variables = readVariables(member.code, pool);
    let slot = isStatic ? 0 : 1;
    return type.parameters.map((parameter) => {
      const name = variables.at(slot)?.find(({ start }) => start === 0)?.name;
      slot += parameter === "J" || parameter === "D" ? 2 : 1;
      return name;
    });
  });
}
