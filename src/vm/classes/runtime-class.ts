import {
  ACC_ABSTRACT,
  ACC_FINAL,
  ACC_INTERFACE,
  ACC_PUBLIC,
  ACC_STATIC,
  ACC_VOLATILE,
} from "../../classfile/access-flags.js";
import type { ClassFile, Member } from "../../classfile/class-file.js";
import { packageOf } from "../../classfile/class-names.js";
import { type MethodType, parseMethodType } from "../../classfile/descriptor.js";
import type { Body } from "../../ir/instruction.js";
import type { Code } from "../engine/code.js";
import { Fault } from "../engine/interruptions.js";
import { keyOfSlot, type Shape, shapeFor } from "../heap/shapes.js";
import type { JObject, JValue, Ref, SlotKey, Stamped } from "../heap/values.js";
import type { Native } from "../natives/native.js";
import type { JThread } from "../threads/thread.js";

/** JVMS 5.5. */
export const enum InitState {
  Pending,
  Running,
  Done,
  Failed,
}

export interface Initialisation extends Stamped {
  state: InitState;
  thread: JThread | null;
  /** What the initialiser threw. */
  failure: Ref;
}

/** Where a class came from: the JDK's image, the class path, or a class loader that the program called. */
export type Origin =
  | { readonly kind: "platform"; readonly module: string }
  | { readonly kind: "application" }
  /** `isBuiltIn` if the loader is one of the JDK's three, as it is for `Lookup.defineClass`. */
  | { readonly kind: "defined"; readonly loader: Ref; readonly isBuiltIn?: boolean };

/** What a class is made from. Arrays, primitives and the classes that the VM spins have no file. */
export interface ClassDefinition {
  readonly name: string;
  readonly access: number;
  readonly origin: Origin;
  readonly superclass: JClass | undefined;
  readonly interfaces: readonly JClass[];
  readonly file?: ClassFile;
  readonly fields?: readonly Declaration[];
  readonly component?: JClass;
  /** The descriptor of a primitive type, or `V`. */
  readonly primitive?: string;
  /** Of a hidden class: the class whose nest it joins, or null for its own, and what follows the slash in its name. */
  readonly hidden?: { readonly host: JClass | null; readonly suffix: string };
}

export type Declaration = Pick<Member, "access" | "name" | "descriptor">;

/** What `JMethod.run` is called with: the arguments, and then the depth of the new frame. */
export type Entry = (...argsAndDepth: JValue[]) => JValue;

const ELEMENT_BYTES: Readonly<Record<string, number>> = { Z: 1, B: 1, C: 2, S: 2, I: 4, F: 4 };
const OBJECT_OVERHEAD = 48;

export class JField {
  readonly name: string;
  readonly descriptor: string;
  readonly access: number;
  readonly key: SlotKey;
  readonly isStatic: boolean;
  readonly isVolatile: boolean;
  readonly isFinal: boolean;

  constructor(
    readonly owner: JClass,
    { access, name, descriptor }: Declaration,
    /** Among the statics of its class, or among the fields of an instance. */
    readonly slot: number,
    readonly member: Member | undefined,
  ) {
    this.name = name;
    this.descriptor = descriptor;
    this.access = access;
    this.key = keyOfSlot(slot);
    this.isStatic = (access & ACC_STATIC) !== 0;
    this.isVolatile = (access & ACC_VOLATILE) !== 0;
    this.isFinal = (access & ACC_FINAL) !== 0;
  }
}

export class JMethod {
  readonly name: string;
  readonly descriptor: string;
  readonly access: number;
  readonly isStatic: boolean;
  /** Set by `Engine.prepare`, and again when the method is compiled. */
  run: Entry | undefined = undefined;
  /** Absent for natives, and until the method is prepared. */
  code: Code | undefined = undefined;
  /** What a method that the VM made does. Such a method is left out of stack traces. */
  synthetic: Body | Native | undefined = undefined;

  constructor(
    readonly owner: JClass,
    { access, name, descriptor }: Declaration,
    readonly member?: Member,
  ) {
    this.name = name;
    this.descriptor = descriptor;
    this.access = access;
    this.isStatic = (access & ACC_STATIC) !== 0;
  }

  get type(): MethodType {
    return parseMethodType(this.descriptor);
  }

  get isAbstract(): boolean {
    return (this.access & ACC_ABSTRACT) !== 0;
  }

  hasAnnotation(type: string): boolean {
    return this.member?.annotations.some((annotation) => annotation.type === type) ?? false;
  }
}

/** A loaded class. Only `initialisation`, `statics` and `mirror` hold state; the rest never changes or is a cache. */
export class JClass {
  /** Such as `java/lang/String`, `[I` or `int`. */
  readonly name: string;
  readonly access: number;
  readonly origin: Origin;
  readonly superclass: JClass | undefined;
  readonly interfaces: readonly JClass[];
  readonly file: ClassFile | undefined;
  readonly component: JClass | undefined;
  readonly primitive: string | undefined;
  readonly hidden: ClassDefinition["hidden"];
  readonly isInterface: boolean;
  /** The superclasses from `Object` down, and the class itself. */
  readonly ancestors: readonly JClass[];
  /** Those that it declares. */
  readonly fields: readonly JField[];
  /** By slot, inherited ones included. */
  readonly instanceFields: readonly JField[];
  readonly instanceBytes: number;
  /** Of an array: the first letter of its elements' descriptor, and their size. */
  readonly elementCode: string;
  readonly elementBytes: number;
  readonly initialisation: Initialisation;
  /** It is initialised, and no rollback can change that. */
  isSettled = false;
  mirror: JObject | undefined = undefined;
  /** What its loader passed when it defined the class. */
  protectionDomain: Ref = null;
  arrayType: JClass | undefined = undefined;
  /** By resolved method, the one that a virtual call on this class selects. */
  readonly selected = new Map<JMethod, JMethod>();
  private declared: JMethod[] | undefined = undefined;
  private supertypes: Set<JClass> | undefined = undefined;
  private instanceShape: Shape | undefined = undefined;
  private staticValues: JObject | undefined = undefined;

  constructor(definition: ClassDefinition) {
    const { superclass, file, component, primitive } = definition;
    this.name = definition.name;
    this.access = definition.access;
    this.origin = definition.origin;
    this.superclass = superclass;
    this.interfaces = definition.interfaces;
    this.file = file;
    this.component = component;
    this.primitive = primitive;
    this.hidden = definition.hidden;
    this.isInterface = (this.access & ACC_INTERFACE) !== 0;
    this.ancestors = [...(superclass?.ancestors ?? []), this];
    const instanceFields = [...(superclass?.instanceFields ?? [])];
    let statics = 0;
    this.fields = (file?.fields ?? definition.fields ?? []).map((declaration, index) => {
      const isStatic = (declaration.access & ACC_STATIC) !== 0;
      const field = new JField(this, declaration, isStatic ? statics++ : instanceFields.length, file?.fields[index]);
      if (!isStatic) instanceFields.push(field);
      return field;
    });
    this.instanceFields = instanceFields;
    this.instanceBytes = OBJECT_OVERHEAD + 8 * instanceFields.length;
    this.elementCode = component === undefined ? "" : (component.primitive ?? "L");
    this.elementBytes = ELEMENT_BYTES[this.elementCode] ?? 8;
    const state = component === undefined && primitive === undefined ? InitState.Pending : InitState.Done;
    this.initialisation = { epoch: 0, state, thread: null, failure: null };
  }

  /** Those that it declares. */
  get methods(): JMethod[] {
    return (this.declared ??= this.file?.methods.map((member) => new JMethod(this, member, member)) ?? []);
  }

  get shape(): Shape {
    return (this.instanceShape ??= shapeFor(this.instanceFields.map(({ descriptor }) => descriptor)));
  }

  /** Holds the static fields as an instance holds its own. The program never gets a reference to it. */
  get statics(): JObject {
    this.staticValues ??= new (shapeFor(this.fields.flatMap((field) => (field.isStatic ? field.descriptor : []))))(
      this,
      0,
    );
    return this.staticValues;
  }

  /** As `Class.getName` gives it. */
  get javaName(): string {
    if (this.component?.hidden) return `[L${this.component.javaName};`;
    return this.name.replaceAll("/", ".") + (this.hidden ? `/${this.hidden.suffix}` : "");
  }

  get descriptor(): string {
    return this.primitive ?? (this.component ? this.name : `L${this.name};`);
  }

  get packageName(): string {
    return this.component?.packageName ?? packageOf(this.name);
  }

  /** As `Class.getModifiers` gives them. */
  get modifiers(): number {
    const superFlag = 0x20;
    if (this.component) return (this.component.modifiers & 7) | ACC_ABSTRACT | ACC_FINAL;
    if (this.primitive) return ACC_PUBLIC | ACC_ABSTRACT | ACC_FINAL;
    return (this.file?.nesting?.access ?? this.access) & ~superFlag & 0x7fff;
  }

  /** Itself and all its superclasses and superinterfaces. */
  get allSupertypes(): ReadonlySet<JClass> {
    this.supertypes ??= new Set([
      this,
      ...(this.superclass?.allSupertypes ?? []),
      ...this.interfaces.flatMap((type) => [...type.allSupertypes]),
    ]);
    return this.supertypes;
  }

  isSubtypeOf(other: JClass): boolean {
    if (this === other) return true;
    if (other.isInterface) return this.allSupertypes.has(other);
    if (other.component !== undefined) return this.component?.isSubtypeOf(other.component) ?? false;
    const depth = other.ancestors.length - 1;
    return depth < this.ancestors.length && this.ancestors[depth] === other;
  }

  declaredMethod(name: string, descriptor?: string): JMethod | undefined {
    return this.methods.find(
      (method) => method.name === name && (descriptor ?? method.descriptor) === method.descriptor,
    );
  }

  /** For the members of the JDK that the VM relies on. It looks from `Object` down, past what subclasses hide. */
  findField(name: string): JField | undefined {
    return this.instanceFields.find((field) => field.name === name) ?? this.fields.find((field) => field.name === name);
  }

  fieldNamed(name: string): JField {
    return this.findField(name) ?? this.lacks(name);
  }

  methodNamed(name: string, descriptor?: string): JMethod {
    const owner = this.ancestors.findLast((type) => type.declaredMethod(name, descriptor));
    return owner?.declaredMethod(name, descriptor) ?? this.lacks(name + (descriptor ?? ""));
  }

  private lacks(member: string): never {
    throw new Fault(`this JDK is not supported: ${this.javaName} has no ${member}`);
  }
}
