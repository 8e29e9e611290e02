import type { ByteReader } from "./byte-reader.js";
import type { ConstantPool } from "./constant-pool.js";
import { typeNameOf } from "./descriptor.js";
import { FormatError } from "./format-error.js";

export interface Annotation {
  /** The annotation's class, such as `net/jcip/annotations/GuardedBy`. */
  readonly type: string;
  /** The strings in its `value` element, which may be one string or an array. Other elements are skipped. */
  readonly values: readonly string[];
  /** The classes that its elements name, if any do. Primitives and arrays are left out. */
  readonly classes?: readonly string[];
  /** It annotates the field's type rather than its declaration, as the Checker Framework's annotations do. */
  readonly onType: boolean;
}

const MAX_NESTING = 64;
const FIELD_TYPE_TARGET = 0x13;

/** Reads a Runtime(In)VisibleAnnotations attribute (JVMS 4.7.16). */
export function readAnnotations(reader: ByteReader, pool: ConstantPool): Annotation[] {
  return reader.list(() => readAnnotation(reader, pool, false, 0));
}

/** Reads a field's Runtime(In)VisibleTypeAnnotations (JVMS 4.7.20), keeping those on the type as a whole. */
export function readFieldTypeAnnotations(reader: ByteReader, pool: ConstantPool): Annotation[] {
  const annotations: Annotation[] = [];
  for (let count = reader.u2(); count > 0 && reader.u1() === FIELD_TYPE_TARGET; count--) {
    const pathLength = reader.u1();
    reader.skip(2 * pathLength);
    const annotation = readAnnotation(reader, pool, true, 0);
    if (pathLength === 0) annotations.push(annotation);
  }
  return annotations;
}

function readAnnotation(reader: ByteReader, pool: ConstantPool, onType: boolean, depth: number): Annotation {
  const type = typeNameOf(pool.utf8(reader.u2()));
  const values: string[] = [];
  const classes: string[] = [];
  for (let count = reader.u2(); count > 0; count--) {
    const isValue = pool.utf8(reader.u2()) === "value";
    readElement(reader, pool, isValue ? values : undefined, classes, depth);
  }
  return classes.length > 0 ? { type, values, classes, onType } : { type, values, onType };
}

function readElement(
  reader: ByteReader,
  pool: ConstantPool,
  strings: string[] | undefined,
  classes: string[],
  depth: number,
): void {
  if (depth > MAX_NESTING) throw new FormatError(`annotations nest more than ${MAX_NESTING} deep`);
  const tag = String.fromCharCode(reader.u1());
  if (tag === "s" && strings) strings.push(pool.utf8(reader.u2()));
  else if (tag === "c") classes.push(...(/^L(.*);$/s.exec(pool.utf8(reader.u2()))?.slice(1) ?? []));
  else if (tag === "e") reader.skip(4);
  else if (tag === "@") readAnnotation(reader, pool, false, depth + 1);
  else if (tag === "[") reader.list(() => readElement(reader, pool, strings, classes, depth + 1));
  else if ("BCDFIJSZs".includes(tag)) reader.skip(2);
  else throw new FormatError("an annotation has an element of an unknown kind");
}
