import { nonNull } from "../engine/interruptions.js";
import { headerOf, type JObject, type Ref, type RefArray } from "../heap/values.js";
import type { Vm } from "../vm.js";
import type { JClass, Origin } from "./runtime-class.js";

/** The `Class`, `Module` and `ClassLoader` objects that stand for the VM's classes. */
export class Mirrors {
  /** By name, the modules of the boot layer. These and the three below are set while the JDK boots. */
  readonly modules = new Map<string, JObject>();
  bootUnnamedModule: Ref = null;
  platformLoader: Ref = null;
  applicationLoader: Ref = null;
  /** By loader and package, the modules that the program has defined. */
  private readonly definedModules = new Map<Ref, Map<string, JObject>>();
  /** By module of the boot layer. */
  readonly packageLists = new Map<JObject, RefArray>();
  /** Those that were made before java.base was defined. */
  private early: JObject[] | undefined = [];

  constructor(private readonly vm: Vm) {}

  of(type: JClass): JObject {
    return type.mirror ?? this.make(type);
  }

  array(types: readonly JClass[]): RefArray {
    return this.vm.heap.arrayOf(
      "java/lang/Class",
      types.map((type) => this.of(type)),
    );
  }

  classOf(mirror: Ref): JClass {
    return nonNull(mirror).header?.peer as JClass;
  }

  loaderOf(type: JClass): Ref {
    return this.loaderFor(type.origin);
  }

  loaderFor(origin: Origin): Ref {
    if (origin.kind !== "platform") return origin.kind === "defined" ? origin.loader : this.applicationLoader;
    const module = this.modules.get(origin.module);
    return module === undefined ? null : this.vm.heap.get(module, "loader");
  }

  isBuiltInLoader(loader: JObject): boolean {
    return loader === this.applicationLoader || loader === this.platformLoader;
  }

  /** Among the built-in loaders: whether the first can see the classes of the second. */
  delegatesTo(loader: Ref, other: Ref): boolean {
    return other === null || loader === other || loader === this.applicationLoader;
  }

  moduleOf(type: JClass): Ref {
    const { origin } = type;
    if (origin.kind === "platform") return this.modules.get(origin.module) ?? this.bootUnnamedModule;
    const loader = this.loaderFor(origin);
    const named = this.definedModules.get(loader)?.get(type.packageName);
    if (named !== undefined) return named;
    const [name] =
      origin.kind === "defined" ? this.vm.jdk.modulesOf(type.packageName).filter((name) => this.modules.has(name)) : [];
    if (name !== undefined && this.loaderFor({ kind: "platform", module: name }) === loader)
      return this.modules.get(name) ?? null;
    return loader === null ? this.bootUnnamedModule : this.vm.heap.get(loader, "unnamedModule");
  }

  defineModule(module: JObject, packages: RefArray): void {
    const { heap, journal, strings } = this.vm;
    if (this.vm.isBooted) {
      const loader = heap.get(module, "loader");
      const table = new Map(this.definedModules.get(loader));
      for (const name of this.namesIn(packages)) table.set(name.replaceAll(".", "/"), module);
      return journal.put(this.definedModules, loader, table);
    }
    this.addBootModule(strings.textOf(heap.get<JObject>(module, "name")), module, packages);
  }

  /** The first is java.base. */
  addBootModule(name: string, module: JObject, packages: RefArray): void {
    this.modules.set(name, module);
    this.packageLists.set(module, packages);
    for (const mirror of this.early ?? []) this.vm.heap.set(mirror, "module", module);
    this.early = undefined;
  }

  /** Of a module of the boot layer, with dots. */
  packagesOf(module: JObject): string[] {
    return this.namesIn(this.packageLists.get(module));
  }

  private namesIn(packages: RefArray | undefined): string[] {
    return packages?.elements.map((name) => this.vm.strings.textOf(nonNull(name))) ?? [];
  }

  private make(type: JClass): JObject {
    const { classes, heap } = this.vm;
    const mirror = (type.mirror = heap.allocateTimeless(classes.platform("java/lang/Class")));
    headerOf(mirror).peer = type;
    const fields = {
      classLoader: this.loaderOf(type),
      module: this.moduleOf(type),
      componentType: type.component ? this.of(type.component) : null,
      modifiers: type.modifiers,
      primitive: type.primitive === undefined ? 0 : 1,
    };
    for (const [name, value] of Object.entries(fields)) {
      const field = mirror.type.findField(name);
      if (field !== undefined) mirror[field.key] = value;
    }
    this.early?.push(mirror);
    return mirror;
  }
}
