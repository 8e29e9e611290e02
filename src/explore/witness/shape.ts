import { FormatError } from "../../classfile/format-error.js";

/** Checks a piece of untrusted JSON, and gives a copy that holds nothing else. @throws FormatError */
export type Shape<Value> = (value: unknown, path: string) => Value;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function checked<Value>(expected: string, test: (value: unknown) => boolean): Shape<Value> {
  return (value, path) => {
    if (test(value)) return value as Value;
    throw new FormatError(`${path} ${value === undefined ? "is missing" : `must be ${expected}`}`);
  };
}

export const text: Shape<string> = checked("a string", (value) => typeof value === "string");
export const truth: Shape<boolean> = checked("true or false", (value) => typeof value === "boolean");
const anyRecord: Shape<Record<string, unknown>> = checked("an object", isRecord);

export function matching(pattern: RegExp, expected: string): Shape<string> {
  return checked(expected, (value) => typeof value === "string" && pattern.test(value));
}

export function whole(least = 0, most = Number.MAX_SAFE_INTEGER): Shape<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? "up" : `to ${most}`;
  return checked(
    `a whole number from ${least} ${range}`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  );
}

export function among<const Word extends string>(words: readonly Word[]): Shape<Word> {
  return checked(`one of ${words.join(", ")}`, (value) => words.includes(value as Word));
}

export function optional<Value>(shape: Shape<Value>): Shape<Value | undefined> {
  return (value, path) => (value === undefined ? undefined : shape(value, path));
}

export function list<Value>(shape: Shape<Value>, most = 1_000_000): Shape<Value[]> {
  const array = checked<unknown[]>(
    `a list of at most ${most}`,
    (value) => Array.isArray(value) && value.length <= most,
  );
  return (value, path) => array(value, path).map((item, index) => shape(item, `${path}[${index}]`));
}

export function table<Value>(shape: Shape<Value>): Shape<Record<string, Value>> {
  return (value, path) =>
    Object.fromEntries(
      Object.entries(anyRecord(value, path)).map(([key, item]) => [key, shape(item, `${path}.${key}`)]),
    );
}

export function record<Value>(shapes: { [Key in keyof Value]-?: Shape<Value[Key]> }): Shape<Value> {
  return (value, path) => {
    const members = anyRecord(value, path);
    const read = Object.entries<Shape<unknown>>(shapes).map(([key, shape]) => [
      key,
      shape(members[key], path ? `${path}.${key}` : key),
    ]);
    return Object.fromEntries(read.filter(([, member]) => member !== undefined)) as Value;
  };
}
