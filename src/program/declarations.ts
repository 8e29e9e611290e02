import {
  ACC_ABSTRACT,
  ACC_BRIDGE,
  ACC_FINAL,
  ACC_INTERFACE,
  ACC_PRIVATE,
  ACC_PROTECTED,
  ACC_PUBLIC,
  ACC_STATIC,
  ACC_SYNCHRONIZED,
  ACC_SYNTHETIC,
  ACC_VOLATILE,
} from "../classfile/access-flags.js";
import type { Annotation } from "../classfile/annotations.js";
import type { ClassFile, Member } from "../classfile/class-file.js";
import { codeLength } from "../classfile/code.js";
import { parseMethodType, typeNameOf } from "../classfile/descriptor.js";
import { Numbered } from "../classfile/numbered.js";
import { interned } from "../classfile/shared-strings.js";
import type { LoadedClass } from "../classpath/class-path.js";
import { KeyedList } from "./keyed-list.js";

/** A null check of the argument, and a store. */
const MAX_ACCESSOR_BYTES = 13;

export type Visibility = "public" | "protected" | "package" | "private";

abstract class Declaration extends Numbered {
  constructor(
    readonly name: string,
    protected readonly access: number,
    readonly annotations: readonly Annotation[],
  ) {
    super();
  }

  get isStatic(): boolean {
    return (this.access & ACC_STATIC) !== 0;
  }

  get isFinal(): boolean {
    return (this.access & ACC_FINAL) !== 0;
  }

  get isSynthetic(): boolean {
    return (this.access & ACC_SYNTHETIC) !== 0;
  }

  get isAbstract(): boolean {
    return (this.access & ACC_ABSTRACT) !== 0;
  }

  get visibility(): Visibility {
    if (this.access & ACC_PUBLIC) return "public";
    if (this.access & ACC_PRIVATE) return "private";
    return this.access & ACC_PROTECTED ? "protected" : "package";
  }

  /** Annotations match by simple name, since many libraries declare the same ones. */
  annotation(simpleName: string): Annotation | undefined {
    if (this.annotations.length === 0) return undefined;
    return this.annotations.find(({ type }) => type.endsWith(simpleName) && simpleNameOf(type) === simpleName);
  }
}

function simpleNameOf(type: string): string {
  return type.slice(Math.max(type.lastIndexOf("/"), type.lastIndexOf("$")) + 1);
}

export class JavaClass extends Declaration {
  readonly file: ClassFile;
  readonly fields: readonly Field[];
  readonly methods: readonly Method[];
  readonly packageName: string;
  readonly isKotlin: boolean;
  private spelled: string | undefined;
  private fieldsByName: KeyedList<string, Field> | undefined;
  private methodsByName: KeyedList<string, Method> | undefined;

  constructor(
    readonly loaded: LoadedClass,
    /** It is reported on, and is not just a dependency. */
    readonly isInput: boolean,
  ) {
    const { file } = loaded;
    super(file.name, (file.nesting?.access ?? file.access) | (file.access & ACC_SYNTHETIC), file.annotations);
    this.file = file;
    this.packageName = interned(file.name.slice(0, Math.max(0, file.name.lastIndexOf("/"))));
    this.isKotlin = file.annotations.some(({ type }) => type === "kotlin/Metadata");
    this.fields = file.fields.map((member) => new Field(this, member));
    this.methods = file.methods.map((member) => new Method(this, member));
  }

  get descriptor(): string {
    return (this.spelled ??= interned(`L${this.name};`));
  }

  get isInterface(): boolean {
    return (this.access & ACC_INTERFACE) !== 0;
  }

  /** Anonymous, or declared inside a method. */
  get isLocal(): boolean {
    return this.file.enclosing !== undefined || (this.file.nesting !== undefined && !this.file.nesting.outer);
  }

  fieldsNamed(name: string): readonly Field[] {
    return (this.fieldsByName ??= new KeyedList(this.fields, (field) => field.name)).get(name);
  }

  methodsNamed(name: string): readonly Method[] {
    return (this.methodsByName ??= new KeyedList(this.methods, (method) => method.name)).get(name);
  }

  method(name: string, descriptor: string): Method | undefined {
    for (const method of this.methodsNamed(name)) if (method.descriptor === descriptor) return method;
    return undefined;
  }
}

export class Field extends Declaration {
  readonly descriptor: string;
  private typeName: string | undefined;

  constructor(
    readonly owner: JavaClass,
    member: Pick<Member, "name" | "descriptor" | "access" | "annotations">,
  ) {
    super(member.name, member.access, member.annotations);
    this.descriptor = member.descriptor;
  }

  /** The declared class, or the descriptor of an array or primitive. */
  get type(): string {
    return (this.typeName ??= typeNameOf(this.descriptor));
  }

  get isVolatile(): boolean {
    return (this.access & ACC_VOLATILE) !== 0;
  }

  /** `this$0`, or what Kotlin and Scala call it. */
  get isOuterInstance(): boolean {
    return this.name.startsWith("this$") || this.name === "$outer";
  }

  /** No source declares it. Not every compiler marks such fields, but people do not put `$` in names. */
  get isCompilerMade(): boolean {
    return this.isSynthetic || this.name.includes("$");
  }
}

export class Method extends Declaration {
  readonly descriptor: string;
  /** A method through which a nested class reaches a private member, or that kotlinc writes for a plain property. */
  readonly isAccessor: boolean;
  private parameters: readonly string[] | undefined;

  constructor(
    readonly owner: JavaClass,
    readonly member: Member,
  ) {
    super(member.name, member.access, member.annotations);
    this.descriptor = member.descriptor;
    this.isAccessor = !this.isSynchronized && (this.isNestAccessor() || this.isPropertyAccessor());
  }

  get hasCode(): boolean {
    return this.member.code !== undefined;
  }

  get isSynchronized(): boolean {
    return (this.access & ACC_SYNCHRONIZED) !== 0;
  }

  get isBridge(): boolean {
    return (this.access & ACC_BRIDGE) !== 0;
  }

  get isConstructor(): boolean {
    return this.name === "<init>";
  }

  get isClassInitializer(): boolean {
    return this.name === "<clinit>";
  }

  get isMain(): boolean {
    // Scala's is a method of the one instance of an `object`.
    const isOfModule = this.owner.name.endsWith("$");
    return this.name === "main" && (this.isStatic || isOfModule) && this.descriptor === "([Ljava/lang/String;)V";
  }

  private isNestAccessor(): boolean {
    return this.isSynthetic && this.isStatic && this.name.startsWith("access$");
  }

  private isPropertyAccessor(): boolean {
    const property =
      this.owner.isKotlin && this.isFinal ? /^(?:get|set|(?=is))([^$]+)/.exec(this.name)?.[1] : undefined;
    if (property === undefined || this.member.code === undefined) return false;
    const names = [property, property[0].toLowerCase() + property.slice(1), `is${property}`];
    return (
      names.some((name) => this.owner.fieldsNamed(name).length > 0) &&
      codeLength(this.member.code) <= MAX_ACCESSOR_BYTES
    );
  }

  /** The body of a lambda from javac, ecj, kotlinc or scalac. */
  get isLambdaBody(): boolean {
    return /^lambda\$|\$lambda[$-]|^\$anonfun\$/.test(this.name);
  }

  /** The descriptor of each SSA parameter, `this` included. */
  get parameterTypes(): readonly string[] {
    if (this.parameters) return this.parameters;
    const { parameters } = parseMethodType(this.descriptor);
    return (this.parameters = this.isStatic ? parameters : [this.owner.descriptor].concat(parameters));
  }

  get returnType(): string {
    return parseMethodType(this.descriptor).returns;
  }
}
