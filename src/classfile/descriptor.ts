import { FormatError } from "./format-error.js";
import { interned } from "./shared-strings.js";

/** A method descriptor (JVMS 4.3.3) split into field descriptors. `returns` is `V` for void. */
export interface MethodType {
  readonly parameters: readonly string[];
  readonly returns: string;
}

const FIELD_TYPE = String.raw`\[*(?:[BCDFIJSZ]|L[^;]+;)`;
const FIELD_DESCRIPTOR = new RegExp(`^${FIELD_TYPE}$`);
const METHOD_DESCRIPTOR = new RegExp(String.raw`^\((?:${FIELD_TYPE})*\)(?:V|${FIELD_TYPE})$`);

const PRIMITIVE_NAMES: Readonly<Record<string, string>> = {
  B: "byte",
  C: "char",
  D: "double",
  F: "float",
  I: "int",
  J: "long",
  S: "short",
  V: "void",
  Z: "boolean",
};

export function checkFieldDescriptor(descriptor: string): string {
  if (!FIELD_DESCRIPTOR.test(descriptor)) throw new FormatError(`"${descriptor}" is not a field descriptor`);
  return descriptor;
}

export function checkMethodDescriptor(descriptor: string): string {
  if (!METHOD_DESCRIPTOR.test(descriptor)) throw new FormatError(`"${descriptor}" is not a method descriptor`);
  return descriptor;
}

const MAX_REMEMBERED_TYPES = 50_000;
const methodTypes = new Map<string, MethodType>();
const typeNames = new Map<string, string>();

export function parseMethodType(descriptor: string): MethodType {
  let type = methodTypes.get(descriptor);
  if (type === undefined) {
    type = splitMethodType(checkMethodDescriptor(descriptor));
    if (methodTypes.size >= MAX_REMEMBERED_TYPES) methodTypes.clear();
    methodTypes.set(descriptor, type);
  }
  return type;
}

function splitMethodType(descriptor: string): MethodType {
  const parameters: string[] = [];
  let start = 1;
  while (descriptor[start] !== ")") {
    let last = start;
    while (descriptor[last] === "[") last++;
    if (descriptor[last] === "L") last = descriptor.indexOf(";", last);
    parameters.push(partOf(descriptor, start, (start = last + 1)));
  }
  return { returns: partOf(descriptor, start + 1, descriptor.length), parameters: parameters.slice() };
}

function partOf(descriptor: string, start: number, end: number): string {
  return end - start === 1 ? descriptor[start] : interned(descriptor.slice(start, end));
}

export function isReference(descriptor: string): boolean {
  return descriptor.length > 1;
}

/** The name that a class constant would use for a reference type: `a/B` for a class, the descriptor for an array. */
export function typeNameOf(descriptor: string): string {
  if (descriptor[0] !== "L") return descriptor;
  // A new string would be hashed anew by each table that it is looked up in.
  let name = typeNames.get(descriptor);
  if (name === undefined) {
    if (typeNames.size >= MAX_REMEMBERED_TYPES) typeNames.clear();
    typeNames.set(descriptor, (name = interned(descriptor.slice(1, -1))));
  }
  return name;
}

/** A field descriptor as Java spells it, with `className` spelling the class in it. */
export function javaTypeOf(descriptor: string, className: (name: string) => string): string {
  const element = descriptor.replace(/^\[+/, "");
  return (PRIMITIVE_NAMES[element] ?? className(typeNameOf(element))) + "[]".repeat(descriptor.length - element.length);
}
