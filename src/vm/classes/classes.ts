import { ACC_ABSTRACT, ACC_FINAL, ACC_PUBLIC } from "../../classfile/access-flags.js";
import { type ClassFile, parseClassFile } from "../../classfile/class-file.js";
import { javaTypeOf, typeNameOf } from "../../classfile/descriptor.js";
import { FormatError } from "../../classfile/format-error.js";
import { causeOf } from "../../classpath/problem.js";
import { Detour, Fault, JavaError } from "../engine/interruptions.js";
import type { JObject, JValue, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { isTrusted } from "./access.js";
import type { FoundClass } from "./class-source.js";
import { checkSupertypes } from "./inheritance.js";
import { LoaderCalls, notFound } from "./loader-calls.js";
import { type ClassDefinition, JClass, type Origin } from "./runtime-class.js";
import { nameOfLoader, whereIs } from "./whereabouts.js";

const JAVA_BASE: Origin = { kind: "platform", module: "java.base" };
const APPLICATION: Origin = { kind: "application" };
const PRIMITIVES = [..."ZBCSIJFDV"];
const MAX_DIMENSIONS = 255;

/**
 * Finds and makes classes (JVMS 5.3). Those of the JDK and of the class path are read by the VM itself: that runs no
 * Java code, so they stay loaded through rollbacks. What the program's own loaders define or find is state.
 */
export class Classes {
  /** Counts the look-ups whose answer a rollback may change, so that a linker can tell whether it made one. */
  transientLookups = 0;
  private readonly builtIn = new Map<string, JClass | undefined>();
  private readonly loading = new Set<string>();
  private readonly byLoader = new Map<Ref, Map<string, JClass>>();
  private readonly hiddenClasses = new Map<JClass, true>();
  /** By class and name: a resolution that has failed, fails in the same way again (JVMS 5.4.3). */
  private readonly failures = new Map<JClass, ReadonlyMap<string, JavaError>>();
  private readonly primitives = new Map<string, JClass>();

  constructor(private readonly vm: Vm) {
    for (const primitive of PRIMITIVES) {
      const name = javaTypeOf(primitive, String);
      const access = ACC_PUBLIC | ACC_FINAL | ACC_ABSTRACT;
      this.primitives.set(
        primitive,
        new JClass({ name, access, origin: JAVA_BASE, superclass: undefined, interfaces: [], primitive }),
      );
    }
  }

  *all(): Generator<JClass> {
    for (const type of this.builtIn.values()) if (type !== undefined) yield type;
    for (const table of this.byLoader.values()) yield* table.values();
    yield* this.hiddenClasses.keys();
  }

  /** A class that the VM relies on the JDK to have. */
  platform(name: string): JClass {
    const type = this.findBuiltIn(name);
    if (type === undefined) throw new Fault(`this JDK is not supported: it has no ${name.replaceAll("/", ".")}`);
    return type;
  }

  primitiveNamed(name: string): JClass | undefined {
    return [...this.primitives.values()].find((type) => type.name === name);
  }

  arrayOf(component: JClass): JClass {
    component.arrayType ??= new JClass({
      name: `[${component.descriptor}`,
      access: (component.access & ACC_PUBLIC) | ACC_FINAL | ACC_ABSTRACT,
      origin: component.origin,
      superclass: this.platform("java/lang/Object"),
      interfaces: [this.platform("java/lang/Cloneable"), this.platform("java/io/Serializable")],
      component,
    });
    return component.arrayType;
  }

  /** The class that `name` means in the code of `from`. It may take a detour through a class loader. */
  resolve(name: string, from: JClass): JClass {
    if (name === from.name) return from;
    if (from.file === undefined && name === from.hidden?.host?.name) return from.hidden.host;
    if (name[0] === "[") return this.arrayOf(this.resolveType(name.slice(1), from));
    const failure = this.failures.get(from)?.get(name);
    if (failure !== undefined) {
      this.transientLookups++;
      throw failure;
    }
    return this.require(name, from.origin, from);
  }

  /** As `resolve`, for a field descriptor or `V`. */
  resolveType(descriptor: string, from: JClass): JClass {
    return this.primitives.get(descriptor) ?? this.resolve(typeNameOf(descriptor), from);
  }

  /** What `loader` gives for the name, as `Class.forName` asks it. A loader of the program may throw instead. */
  load(name: string, loader: Ref, fail?: (reason: JObject | JavaError) => JValue): JClass | undefined {
    if (name[0] === "[") return this.findArray(name, (element) => this.load(element, loader, fail));
    const known = this.findLoaded(name, loader);
    if (known !== undefined || loader === null || this.vm.mirrors.isBuiltInLoader(loader)) return known;
    throw new Detour(() => this.vm.part(LoaderCalls).ask(loader, name, fail ?? ((reason) => this.rethrow(reason))));
  }

  /** What `loader` is known to give for the name, without calling it. */
  findLoaded(name: string, loader: Ref): JClass | undefined {
    const { mirrors } = this.vm;
    if (loader === null || mirrors.isBuiltInLoader(loader)) {
      const type = this.findBuiltIn(name);
      if (type !== undefined && mirrors.delegatesTo(loader, mirrors.loaderOf(type))) return type;
    }
    this.transientLookups++;
    const type = this.byLoader.get(loader)?.get(name);
    return (
      type ?? (loader !== null && mirrors.isBuiltInLoader(loader) ? this.byLoader.get(null)?.get(name) : undefined)
    );
  }

  /** A class of the JDK, or else of the class path. */
  findBuiltIn(name: string): JClass | undefined {
    const known = this.builtIn.get(name);
    if (known !== undefined || this.builtIn.has(name)) return known;
    const type = name[0] === "[" ? this.findArray(name, (element) => this.findBuiltIn(element)) : this.read(name);
    this.builtIn.set(name, type);
    return type;
  }

  /** Defines a class from bytes that the program gave. */
  define(bytes: Buffer, loader: Ref, expected: string | undefined, hidden?: ClassDefinition["hidden"]): JClass {
    let file: ClassFile;
    try {
      file = parseClassFile(bytes);
    } catch (error) {
      if (error instanceof FormatError) throw new JavaError("java/lang/ClassFormatError", error.message);
      throw error;
    }
    const existing = hidden ? undefined : this.byLoader.get(loader)?.get(file.name);
    if (existing !== undefined) throw duplicate(this.vm, loader, existing);
    const isBuiltIn = loader === null || this.vm.mirrors.isBuiltInLoader(loader);
    const origin: Origin = { kind: "defined", loader, isBuiltIn };
    const type = this.derive(file, hidden ? file.name : (expected ?? file.name), origin, hidden);
    if (hidden === undefined) this.record(loader, type);
    else this.vm.journal.put(this.hiddenClasses, type, true);
    return type;
  }

  /** Notes that `loader` gives this class for its name. */
  record(loader: Ref, type: JClass): void {
    const { journal } = this.vm;
    const table = this.byLoader.get(loader) ?? new Map<string, JClass>();
    if (table.size === 0) journal.put(this.byLoader, loader, table);
    journal.put(table, type.name, type);
  }

  private require(name: string, origin: Origin, from?: JClass): JClass {
    const type =
      origin.kind === "defined"
        ? this.load(name, origin.loader, (reason) => this.failResolution(name, from, reason))
        : (this.findBuiltIn(name) ?? this.findLoaded(name, this.vm.mirrors.loaderFor(origin)));
    if (type === undefined) throw new JavaError("java/lang/NoClassDefFoundError", name, notFound(name));
    return type;
  }

  private failResolution(name: string, from: JClass | undefined, reason: JObject | JavaError): undefined {
    const isMissing =
      reason instanceof JavaError || reason.type.isSubtypeOf(this.platform("java/lang/ClassNotFoundException"));
    if (!isMissing) return this.rethrow(reason);
    const failure = new JavaError("java/lang/NoClassDefFoundError", name, reason);
    if (from === undefined) throw failure;
    // The operation that took the detour starts again, and finds this.
    this.vm.journal.put(this.failures, from, new Map(this.failures.get(from)).set(name, failure));
    return undefined;
  }

  private rethrow(reason: JObject | JavaError): undefined {
    if (reason instanceof JavaError) throw reason;
    return this.vm.control.throwObject(reason);
  }

  private findArray(name: string, find: (element: string) => JClass | undefined): JClass | undefined {
    const [, brackets, primitive, element] = /^(\[+)(?:([ZBCSIJFD])|L([^[;]+);)$/.exec(name) ?? [];
    if (brackets === undefined || brackets.length > MAX_DIMENSIONS) return undefined;
    const base = primitive === undefined ? find(element) : this.primitives.get(primitive);
    return base && [...brackets].reduce((type) => this.arrayOf(type), base);
  }

  private read(name: string): JClass | undefined {
    const found: FoundClass | undefined = this.vm.jdk.findClass(name) ?? this.vm.classPath.findClass(name);
    if (found === undefined) return undefined;
    if (this.loading.has(name)) throw new JavaError("java/lang/ClassCircularityError", name);
    let file: ClassFile;
    try {
      file = parseClassFile(found.read());
    } catch (error) {
      throw new Fault(`${found.origin}: ${causeOf(error)}`);
    }
    const { module } = found;
    this.loading.add(name);
    try {
      return this.derive(file, name, module === undefined ? APPLICATION : { kind: "platform", module }, undefined);
    } finally {
      this.loading.delete(name);
    }
  }

  private derive(file: ClassFile, name: string, origin: Origin, hidden: ClassDefinition["hidden"]): JClass {
    const newest = this.vm.jdk.feature + 44;
    const shown = name.replaceAll("/", ".");
    if (file.name !== name) throw new JavaError("java/lang/NoClassDefFoundError", `${name} (wrong name: ${file.name})`);
    if (file.version > newest) {
      const cause = `${shown} was compiled for Java ${file.version - 44}, and this JDK is version ${newest - 44}`;
      throw new JavaError("java/lang/UnsupportedClassVersionError", cause);
    }
    const names = file.superName === undefined ? file.interfaces : [file.superName, ...file.interfaces];
    const find = (): JClass[] => names.map((supertype) => this.require(supertype, origin));
    const interfaces =
      origin.kind === "defined" ? this.vm.part(LoaderCalls).findSupertypes(origin.loader, name, find) : find();
    const superclass = file.superName === undefined ? undefined : interfaces.shift();
    const type = new JClass({ name, access: file.access, origin, superclass, interfaces, file, hidden });
    if (!isTrusted(type)) checkSupertypes(this.vm, type);
    return type;
  }
}

function duplicate(vm: Vm, loader: Ref, type: JClass): JavaError {
  const kind = type.isInterface ? "interface" : type.access & ACC_ABSTRACT ? "abstract class" : "class";
  const parent = loader === null ? "" : `, parent loader ${nameOfLoader(vm, vm.heap.get(loader, "parent"))}`;
  const attempt = `loader ${nameOfLoader(vm, loader)} attempted duplicate ${kind} definition for ${type.javaName}.`;
  return new JavaError("java/lang/LinkageError", `${attempt} (${whereIs(vm, type)}${parent})`);
}
