import type { MemberRef } from "../classfile/constant-pool.js";
import type { ClassPath, LoadedClass } from "../classpath/class-path.js";
import { type Field, JavaClass, type Method } from "./declarations.js";
import { input, memo } from "./memo.js";
import platformHierarchy from "./platform-hierarchy.json" with { type: "json" };

export const OBJECT = "java/lang/Object";

const PLATFORM: ReadonlyMap<string, readonly string[]> = new Map(Object.entries<string[]>(platformHierarchy));
const PLATFORM_PACKAGE = /^(?:java|jdk|sun)\//;

/** Past this many, a class's supertypes count as missing. The sets of a chain of classes grow with its square. */
const MAX_SUPERTYPES = 256;
const NONE: readonly never[] = [];

/** The classes of a run and how they relate. Every walk ends even if a hierarchy is cyclic. */
export class Hierarchy {
  private declared: readonly JavaClass[] = [];
  private byName = new Map<string, JavaClass>();
  /** A class that is loaded as it was before keeps its declarations, and so the facts about them stand. */
  private readonly declarations = new WeakMap<LoadedClass, JavaClass>();
  private readonly inputList = input<void, readonly JavaClass[]>(() => this.declared);

  constructor(private classPath: ClassPath) {
    this.update(classPath);
  }

  update(classPath: ClassPath): void {
    this.classPath = classPath;
    this.declared = classPath.inputs.map((loaded) => this.declare(loaded, true));
    this.byName = new Map(this.declared.map((type) => [type.name, type]));
  }

  /** The classes that are reported on, in the order of their names. */
  get inputs(): readonly JavaClass[] {
    return this.inputList();
  }

  readonly classNamed = input((name: string): JavaClass | undefined => {
    const loaded = this.byName.has(name) ? undefined : this.classPath.dependency(name);
    return loaded ? this.declare(loaded, false) : this.byName.get(name);
  });

  /** Loads no dependency. */
  readonly isInput = input((name: string): boolean => this.byName.has(name));

  readonly isPlatform = memo(
    (name: string): boolean => PLATFORM.has(name) || PLATFORM_PACKAGE.test(name) || name.startsWith("["),
  );

  /** Neither its class file nor the platform data is at hand, so nothing is known of it. */
  isMissing(name: string): boolean {
    return !this.isPlatform(name) && this.classNamed(name) === undefined;
  }

  /** The type itself, then its superclasses from the nearest, then its interfaces. */
  readonly supertypes = memo((name: string): ReadonlySet<string> => {
    const found = new Set([name]);
    const add = (type: string | undefined): boolean =>
      type !== undefined && found.size < MAX_SUPERTYPES && !found.has(type) && Boolean(found.add(type));
    for (let at = this.superName(name); add(at);) at = this.superName(at!);
    for (const type of found) for (const direct of this.directSupertypes(type)) add(direct);
    return found;
  });

  isSubtype(name: string, of: string): boolean {
    return name === of || of === OBJECT || this.supertypes(name).has(of);
  }

  areRelated(a: string, b: string): boolean {
    return this.isSubtype(a, b) || this.isSubtype(b, a);
  }

  /** The supertypes whose class files are at hand, the class itself first. */
  readonly lineage = memo((name: string): readonly JavaClass[] => {
    const classes: JavaClass[] = [];
    for (const type of this.supertypes(name)) {
      const found = this.classNamed(type);
      if (found) classes.push(found);
    }
    return classes.slice();
  });

  /** The input classes below a type, without the type itself. */
  readonly subclasses = memo((name: string): readonly JavaClass[] => {
    const found = new Set(this.directSubclasses(name));
    for (const subclass of found) for (const below of this.directSubclasses(subclass.name)) found.add(below);
    return [...found].filter((subclass) => subclass.isInput && subclass.name !== name);
  });

  /** The class in whose source text this one is declared. */
  outer(inner: JavaClass): JavaClass | undefined {
    const { nesting, enclosing } = inner.file;
    // Before Java 5, only the name tells where a local class belongs.
    const name = nesting?.outer ?? enclosing?.className ?? (nesting && inner.name.replace(/\$[^$]*$/, ""));
    return name !== undefined && name.length < inner.name.length ? this.classNamed(name) : undefined;
  }

  /** The class itself, then the classes around it. */
  enclosingClasses(inner: JavaClass): JavaClass[] {
    const classes: JavaClass[] = [];
    for (let at: JavaClass | undefined = inner; at !== undefined; at = this.outer(at)) classes.push(at);
    return classes;
  }

  readonly topLevel = memo((inner: JavaClass): JavaClass => this.enclosingClasses(inner).at(-1)!);

  /** Code in other packages can name it, and is meant to. */
  readonly isExported = memo(
    (type: JavaClass): boolean =>
      !/\/internals?\//.test(type.name) &&
      this.enclosingClasses(type).every(
        ({ visibility, isLocal }) => !isLocal && (visibility === "public" || visibility === "protected"),
      ),
  );

  /** `part` is written together with `whole`: in its file, in its hierarchy, or hidden in its package. */
  isPartOf(part: JavaClass, whole: JavaClass): boolean {
    if (part === whole) return true;
    const a = this.topLevel(part);
    const b = this.topLevel(whole);
    if (a === b || (a.visibility !== "public" && part.packageName === whole.packageName)) return true;
    return this.areKin(part, whole) || ((a !== part || b !== whole) && this.areKin(a, b));
  }

  /** As `areRelated`, but hashes no name. */
  private areKin(a: JavaClass, b: JavaClass): boolean {
    return a.name === OBJECT || b.name === OBJECT || this.lineageOf(a).includes(b) || this.lineageOf(b).includes(a);
  }

  private readonly lineageOf = memo((type: JavaClass) => this.lineage(type.name));

  /** JVMS 5.4.3.2. */
  readonly resolveField = memo((ref: MemberRef): Field | undefined =>
    this.findField(ref.owner, ref.name, ref.descriptor),
  );

  findField(owner: string, name: string, descriptor?: string): Field | undefined {
    const declaredIn = (type: JavaClass | undefined): Field | undefined =>
      type?.fieldsNamed(name).find((field) => descriptor === undefined || field.descriptor === descriptor);
    let field = declaredIn(this.classNamed(owner));
    if (field === undefined) for (const type of this.lineage(owner)) field ??= declaredIn(type);
    return field;
  }

  /** JVMS 5.4.3.3: a class's method wins over an interface's, and a default method over an abstract one. */
  findMethod(owner: string, name: string, descriptor: string): Method | undefined {
    let abstract: Method | undefined;
    for (const type of this.lineage(owner)) {
      const method = type.method(name, descriptor);
      if (method === undefined) continue;
      if (!method.owner.isInterface || !method.isAbstract || type.name === owner) return method;
      abstract ??= method;
    }
    return abstract;
  }

  private declare(loaded: LoadedClass, isInput: boolean): JavaClass {
    let type = this.declarations.get(loaded);
    if (type?.isInput !== isInput) this.declarations.set(loaded, (type = new JavaClass(loaded, isInput)));
    return type;
  }

  private superName(name: string): string | undefined {
    return this.classNamed(name)?.file.superName;
  }

  private directSupertypes(name: string): readonly string[] {
    const file = this.classNamed(name)?.file;
    if (file === undefined) return PLATFORM.get(name) ?? [];
    return file.superName === undefined ? file.interfaces : [file.superName, ...file.interfaces];
  }

  private readonly directSubclasses = input((name: string) => this.subclassIndex().get(name) ?? NONE);

  private readonly subclassIndex = memo<void, ReadonlyMap<string, readonly JavaClass[]>>(() => {
    const index = new Map<string, JavaClass[]>();
    const classes = new Set(this.inputs);
    for (const subclass of classes) {
      for (const name of this.directSupertypes(subclass.name)) {
        if (name === OBJECT) continue;
        const known = index.get(name);
        if (known) known.push(subclass);
        else index.set(name, [subclass]);
        const supertype = this.classNamed(name);
        if (supertype) classes.add(supertype);
      }
    }
    return index;
  });
}
