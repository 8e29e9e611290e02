import { ACC_SYNTHETIC } from "./access-flags.js";
import { type Annotation, readAnnotations, readFieldTypeAnnotations } from "./annotations.js";
import { ByteReader } from "./byte-reader.js";
import { ConstantPool } from "./constant-pool.js";
import { checkFieldDescriptor, checkMethodDescriptor } from "./descriptor.js";
import { FormatError } from "./format-error.js";

export const OLDEST_VERSION = 45;
export const NEWEST_VERSION = 69;

/** A field or method. Its larger attributes stay undecoded until someone asks for them. */
export interface Member {
  access: number;
  readonly name: string;
  readonly descriptor: string;
  /** Where its table of attributes starts, for `findAttribute`. */
  readonly attributesAt: number;
  annotations: readonly Annotation[];
  code: ByteReader | undefined;
  parameterNames: ByteReader | undefined;
}

/** What the InnerClasses attribute (JVMS 4.7.6) says of the class that holds it. */
export interface Nesting {
  /** Absent for local and anonymous classes. */
  readonly outer: string | undefined;
  /** Absent for anonymous classes. */
  readonly simpleName: string | undefined;
  readonly access: number;
}

export interface ClassFile {
  readonly version: number;
  readonly pool: ConstantPool;
  access: number;
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaces: readonly string[];
  readonly fields: readonly Member[];
  readonly methods: readonly Member[];
  readonly attributesAt: number;
  annotations: readonly Annotation[];
  sourceFile: string | undefined;
  /** The SourceDebugExtension attribute, where Kotlin maps the lines of inlined code. */
  sourceMap: ByteReader | undefined;
  nesting: Nesting | undefined;
  /** For a local or anonymous class, where it is declared. */
  enclosing: { readonly className: string; readonly methodName: string | undefined } | undefined;
}

const MAGIC = 0xcafebabe;
const NO_ANNOTATIONS: readonly Annotation[] = [];

export function hasClassMagic(bytes: Buffer): boolean {
  return bytes.length >= 4 && bytes.readUInt32BE(0) === MAGIC;
}

/** Reads the structure of a class file (JVMS 4.1). */
export function parseClassFile(bytes: Buffer): ClassFile {
  if (bytes.length === 0) throw new FormatError("not a class file: it is empty");
  if (!hasClassMagic(bytes)) throw new FormatError("not a class file: it does not start with 0xCAFEBABE");
  const reader = new ByteReader(bytes, 4);
  reader.u2();
  const version = reader.u2();
  if (version < OLDEST_VERSION) throw new FormatError(`not a class file: there is no version ${version}`);
  const pool = new ConstantPool(reader);
  const access = reader.u2();
  const name = pool.className(reader.u2());
  const superIndex = reader.u2();
  const file: ClassFile = {
    version,
    pool,
    access,
    name,
    superName: superIndex === 0 ? undefined : pool.className(superIndex),
    interfaces: reader.list(() => pool.className(reader.u2())),
    fields: reader.list(() => readMember(reader, pool, true)),
    methods: reader.list(() => readMember(reader, pool, false)),
    attributesAt: reader.offset,
    annotations: NO_ANNOTATIONS,
    sourceFile: undefined,
    sourceMap: undefined,
    nesting: undefined,
    enclosing: undefined,
  };
  forEachAttribute(reader, pool, (attribute, data) => readClassAttribute(file, attribute, data));
  if (reader.offset < bytes.length) throw new FormatError("extra bytes follow the end of the class");
  return file;
}

export function forEachAttribute(
  reader: ByteReader,
  pool: ConstantPool,
  visit: (name: string, data: ByteReader) => void,
): void {
  for (let count = reader.u2(); count > 0; count--) visit(pool.utf8(reader.u2()), reader.slice(reader.u4()));
}

/** The contents of an attribute of a class or a member that parsing passes over. */
export function findAttribute(
  pool: ConstantPool,
  owner: { attributesAt: number },
  name: string,
): ByteReader | undefined {
  let found: ByteReader | undefined;
  forEachAttribute(new ByteReader(pool.bytes, owner.attributesAt), pool, (attribute, data) => {
    if (attribute === name) found = data;
  });
  return found;
}

/** The names in a MethodParameters attribute (JVMS 4.7.24), which `javac -parameters` writes. */
export function readParameterNames(method: Member, pool: ConstantPool): (string | undefined)[] {
  const reader = method.parameterNames?.copy();
  if (reader === undefined) return [];
  return Array.from({ length: reader.u1() }, () => {
    const index = reader.u2();
    reader.skip(2);
    return index === 0 ? undefined : pool.utf8(index);
  });
}

function readMember(reader: ByteReader, pool: ConstantPool, isField: boolean): Member {
  const member: Member = {
    access: reader.u2(),
    name: pool.utf8(reader.u2()),
    descriptor: (isField ? checkFieldDescriptor : checkMethodDescriptor)(pool.utf8(reader.u2())),
    attributesAt: reader.offset,
    annotations: NO_ANNOTATIONS,
    code: undefined,
    parameterNames: undefined,
  };
  forEachAttribute(reader, pool, (name, data) => {
    if (name === "Code") member.code = data;
    else if (name === "MethodParameters") member.parameterNames = data;
    else if (isField && (name === "RuntimeVisibleTypeAnnotations" || name === "RuntimeInvisibleTypeAnnotations")) {
      member.annotations = [...member.annotations, ...readFieldTypeAnnotations(data, pool)];
    } else readDeclarationAttribute(member, name, data, pool);
  });
  return member;
}

function readDeclarationAttribute(owner: Member | ClassFile, name: string, data: ByteReader, pool: ConstantPool): void {
  if (name === "Synthetic") owner.access |= ACC_SYNTHETIC;
  else if (name === "RuntimeVisibleAnnotations" || name === "RuntimeInvisibleAnnotations") {
    owner.annotations = [...owner.annotations, ...readAnnotations(data, pool)];
  }
}

function readClassAttribute(file: ClassFile, name: string, data: ByteReader): void {
  const { pool } = file;
  switch (name) {
    case "SourceFile":
      file.sourceFile = pool.utf8(data.u2());
      break;
    case "SourceDebugExtension":
      file.sourceMap = data;
      break;
    case "BootstrapMethods":
      pool.bootstrapMethods = data.list(() => ({ handle: data.u2(), arguments: data.list(() => data.u2()) }));
      break;
    case "EnclosingMethod": {
      const className = pool.className(data.u2());
      const method = data.u2();
      file.enclosing = { className, methodName: method === 0 ? undefined : pool.nameAndType(method).name };
      break;
    }
    case "InnerClasses":
      for (let count = data.u2(); count > 0; count--) {
        const inner = data.u2();
        const outer = data.u2();
        const simpleName = data.u2();
        const access = data.u2();
        if (inner === 0 || pool.className(inner) !== file.name) continue;
        file.nesting = {
          outer: outer === 0 ? undefined : pool.className(outer),
          simpleName: simpleName === 0 ? undefined : pool.utf8(simpleName) || undefined,
          access,
        };
      }
      break;
    default:
      readDeclarationAttribute(file, name, data, pool);
  }
}
