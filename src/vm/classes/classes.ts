import { ACC_ABSTRACT, ACC_FINAL, ACC_PUBLIC } from "../../classfile/access-flags.js";
import { type ClassFile, parseClassFile } from "../../classfile/class-file.js";
import { javaTypeOf, typeNameOf } from "../../classfile/descriptor.js";
import { FormatError } from "../../classfile/format-error.js";
import { causeOf } from "../../classpath/problem.js";
import { Detour, Fault, JavaError } from "../engine/interruptions.js";
import type { JObject, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";
import type { FoundClass } from "./class-source.js";
import { type ClassDefinition, JClass, type Origin } from "./runtime-class.js";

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
    if (name[0] === "[") return this.arrayOf(this.resolveType(name.slice(1), from));
    return this.require(name, from.origin);
  }

  /** As `resolve`, for a field descriptor or `V`. */
  resolveType(descriptor: string, from: JClass): JClass {
    return this.primitives.get(descriptor) ?? this.resolve(typeNameOf(descriptor), from);
  }

  /** What `loader` gives for the name, as `Class.forName` asks it. A loader of the program may throw instead. */
  load(name: string, loader: Ref, asLinker = false): JClass | undefined {
    if (name[0] === "[") return this.findArray(name, (element) => this.load(element, loader, asLinker));
    const known = this.findLoaded(name, loader);
    if (known !== undefined || loader === null || this.vm.mirrors.isBuiltInLoader(loader)) return known;
    throw new Detour(() => this.askLoader(loader, name, asLinker));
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
    if (hidden === undefined && this.byLoader.get(loader)?.has(file.name)) {
      throw new JavaError(
        "java/lang/LinkageError",
        `attempted duplicate class definition for ${file.name.replaceAll("/", ".")}`,
      );
    }
    const type = this.derive(file, hidden ? file.name : (expected ?? file.name), { kind: "defined", loader }, hidden);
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

  private require(name: string, origin: Origin): JClass {
    const type =
      origin.kind === "defined"
        ? this.load(name, origin.loader, true)
        : (this.findBuiltIn(name) ?? this.findLoaded(name, this.vm.mirrors.loaderFor(origin)));
    if (type === undefined) throw new JavaError("java/lang/NoClassDefFoundError", name, notFound(name));
    return type;
  }

  private askLoader(loader: JObject, name: string, asLinker: boolean): undefined {
    const { control, mirrors, strings } = this.vm;
    const missing = this.platform("java/lang/ClassNotFoundException");
    const fail = (cause: JObject | JavaError): never => {
      throw new JavaError("java/lang/NoClassDefFoundError", name, cause);
    };
    return control.callVirtual(
      loader,
      "loadClass",
      "(Ljava/lang/String;)Ljava/lang/Class;",
      [strings.make(name.replaceAll("/", "."))],
      (mirror) => {
        const type = mirror === null ? undefined : mirrors.classOf(mirror as JObject);
        if (type?.name === name) return void this.record(loader, type);
        if (asLinker) fail(notFound(name));
        throw notFound(name);
      },
      (thrown) => (asLinker && thrown.type.isSubtypeOf(missing) ? fail(thrown) : control.throwObject(thrown)),
    );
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
    const superclass = file.superName === undefined ? undefined : this.require(file.superName, origin);
    const interfaces = file.interfaces.map((supertype) => this.require(supertype, origin));
    const misused =
      superclass && (superclass.isInterface || superclass.access & ACC_FINAL)
        ? superclass
        : interfaces.find(({ isInterface }) => !isInterface);
    if (misused) {
      throw new JavaError(
        "java/lang/IncompatibleClassChangeError",
        `class ${shown} cannot inherit from ${misused.javaName}`,
      );
    }
    return new JClass({ name, access: file.access, origin, superclass, interfaces, file, hidden });
  }
}

export function notFound(name: string): JavaError {
  return new JavaError("java/lang/ClassNotFoundException", name.replaceAll("/", "."));
}
