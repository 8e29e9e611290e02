import { ACC_PRIVATE, ACC_PROTECTED, ACC_PUBLIC } from "../../../classfile/access-flags.js";
import { parseClassFile } from "../../../classfile/class-file.js";
import type { MemberRef } from "../../../classfile/constant-pool.js";
import { typeNameOf } from "../../../classfile/descriptor.js";
import { FormatError } from "../../../classfile/format-error.js";
import { lookUpField, lookUpMethod } from "../../../vm/classes/members.js";
import type { JClass, JField, JMethod } from "../../../vm/classes/runtime-class.js";
import { Interruption } from "../../../vm/engine/interruptions.js";
import type { Vm } from "../../../vm/vm.js";
import { mentionsOf } from "./mentions.js";

/**
 * Who uses what on a VM's class path. It reads a class only when a question needs it, and runs nothing, so its answers
 * hold through rollbacks. Each list is in the order of the classes' names.
 */
export class Library {
  private names: readonly string[] | undefined = undefined;
  private directSubtypes: Map<string, string[]> | undefined = undefined;
  private readonly bytes = new Map<string, Buffer | undefined>();
  private readonly unloadable = new Set<string>();
  private readonly users = new Map<JMethod | JField, readonly JMethod[]>();
  private readonly namers = new Map<JClass, readonly JClass[]>();

  constructor(private readonly vm: Vm) {}

  /** Undefined if the class, or a supertype of it, is missing or damaged. */
  find(name: string): JClass | undefined {
    if (this.unloadable.has(name)) return undefined;
    try {
      return this.vm.classes.findBuiltIn(name);
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      this.unloadable.add(name);
      return undefined;
    }
  }

  /** Undefined for a primitive type too. */
  findType(descriptor: string): JClass | undefined {
    return descriptor.length === 1 ? undefined : this.find(typeNameOf(descriptor));
  }

  fieldOf(ref: MemberRef): JField | undefined {
    const owner = this.find(ref.owner);
    return owner && lookUpField(owner, ref);
  }

  /** The proper ones on the class path, the nearest first. */
  subtypesOf(type: JClass): JClass[] {
    const direct = (this.directSubtypes ??= this.readHierarchy());
    const names = new Set(direct.get(type.name));
    for (const name of names) for (const subtype of direct.get(name) ?? []) names.add(subtype);
    return [...names].flatMap((name) => this.find(name) ?? []);
  }

  /** The methods with a call that may run this one. A call through a type of the JDK counts only in its own package. */
  callersOf(method: JMethod): readonly JMethod[] {
    const { owner, name, descriptor } = method;
    return this.usersOf(method, (caller) =>
      mentionsOf(caller).calls.some((ref) => {
        const named = ref.name === name && ref.descriptor === descriptor ? this.find(ref.owner) : undefined;
        if (named === undefined || lookUpMethod(named, ref) === method) return named !== undefined;
        if (name === "<init>" || method.isStatic || !owner.isSubtypeOf(named)) return false;
        return (
          named.origin.kind !== "platform" || (named.isInterface && caller.owner.packageName === owner.packageName)
        );
      }),
    );
  }

  /** The methods that read or write the field. */
  accessorsOf(field: JField): readonly JMethod[] {
    const isIt = (ref: MemberRef): boolean => ref.name === field.name && this.fieldOf(ref) === field;
    return this.usersOf(field, (method) => mentionsOf(method).reads.some(isIt) || mentionsOf(method).writes.some(isIt));
  }

  /** The classes that have the type in a descriptor. */
  classesNaming(type: JClass): readonly JClass[] {
    let found = this.namers.get(type);
    if (found === undefined) this.namers.set(type, (found = this.classesWith([type.descriptor], this.all)));
    return found;
  }

  private get all(): readonly string[] {
    return (this.names ??= this.vm.classPath.classNames());
  }

  private usersOf(member: JMethod | JField, isUser: (method: JMethod) => boolean): readonly JMethod[] {
    let users = this.users.get(member);
    if (users !== undefined) return users;
    const { owner, name, descriptor } = member;
    const others = this.classesWith([name === "<init>" ? owner.name : name, descriptor], this.audienceOf(member));
    users = [...new Set([owner, ...others])].flatMap((type) => type.methods.filter(isUser));
    this.users.set(member, users);
    return users;
  }

  /** The classes that may name a member. */
  private audienceOf({ owner, name, access, isStatic }: JMethod | JField): readonly string[] {
    if (access & ACC_PRIVATE) {
      const outermost = owner.name.replace(/(?<=[^/])\$[^/]*$/, "");
      return this.all.filter((other) => other === outermost || other.startsWith(`${outermost}$`));
    }
    const isSeenOutside = owner.access & ACC_PUBLIC || (name !== "<init>" && !isStatic);
    if (access & (ACC_PUBLIC | ACC_PROTECTED) && isSeenOutside) return this.all;
    const prefix = owner.packageName && `${owner.packageName}/`;
    return this.all.filter((other) => other.startsWith(prefix) && !other.includes("/", prefix.length));
  }

  private classesWith(texts: readonly string[], names: readonly string[]): JClass[] {
    const needles = texts.map((text) => Buffer.from(text));
    return names.flatMap((name) => {
      const bytes = this.bytesOf(name);
      return bytes !== undefined && needles.every((needle) => bytes.includes(needle)) ? (this.find(name) ?? []) : [];
    });
  }

  private readHierarchy(): Map<string, string[]> {
    const direct = new Map<string, string[]>();
    for (const name of this.all) {
      const bytes = this.bytesOf(name);
      const file = bytes && unlessDamaged(() => parseClassFile(bytes));
      for (const supertype of file ? [file.superName ?? "", ...file.interfaces] : []) {
        if (direct.get(supertype)?.push(name) === undefined) direct.set(supertype, [name]);
      }
    }
    return direct;
  }

  private bytesOf(name: string): Buffer | undefined {
    if (!this.bytes.has(name))
      this.bytes.set(
        name,
        unlessDamaged(() => this.vm.classPath.findClass(name)?.read()),
      );
    return this.bytes.get(name);
  }
}

export function unlessDamaged<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}
