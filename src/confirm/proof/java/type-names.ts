import { ACC_PRIVATE, ACC_PUBLIC } from "../../../classfile/access-flags.js";
import { unqualified } from "../../../classfile/class-names.js";
import { javaTypeOf } from "../../../classfile/descriptor.js";
import type { JClass } from "../../../vm/classes/runtime-class.js";
import type { Vm } from "../../../vm/vm.js";
import { identifier, Inexpressible } from "./syntax.js";

/** Names types in one source file of the unnamed package, and gathers its imports. */
export class TypeNames {
  /** By simple name, the top-level class that it stands for. */
  private readonly bound = new Map<string, string>();

  constructor(
    private readonly vm: Vm,
    /** The names that the file declares itself. */
    declared: readonly string[],
  ) {
    for (const name of declared) this.bound.set(name, "");
  }

  get imports(): string[] {
    return [...this.bound.values()]
      .filter((name) => name.includes("/") && !/^java\/lang\/[^/]+$/.test(name))
      .sort()
      .map(qualified);
  }

  resolve(descriptor: string): JClass {
    const { classes } = this.vm;
    return classes.resolveType(descriptor, classes.platform("java/lang/Object"));
  }

  isAccessible(type: JClass): boolean {
    if (type.component) return this.isAccessible(type.component);
    const { nesting } = type.file ?? {};
    const isVisible = type.modifiers & ACC_PUBLIC || (type.packageName === "" && !(type.modifiers & ACC_PRIVATE));
    if (!isVisible || nesting === undefined) return Boolean(isVisible);
    return nesting.outer !== undefined && this.isAccessible(this.resolve(`L${nesting.outer};`));
  }

  /** The type itself, or else its nearest superclass that can be named. */
  nearest(type: JClass): JClass {
    return type.ancestors.findLast((ancestor) => this.isAccessible(ancestor)) ?? type;
  }

  /** @throws Inexpressible */
  of(type: JClass): string {
    if (type.primitive) return javaTypeOf(type.primitive, String);
    if (type.component) return `${this.of(type.component)}[]`;
    if (!this.isAccessible(type)) throw new Inexpressible(type.javaName);
    const { outer, simpleName } = type.file?.nesting ?? {};
    if (outer === undefined) return this.topLevel(type.name);
    return `${this.of(this.resolve(`L${outer};`))}.${identifier(simpleName ?? "")}`;
  }

  /** By its name with slashes. A class of the unnamed package has no other name than its simple one, so it comes first. */
  topLevel(name: string): string {
    const simple = unqualified(name);
    if (!this.bound.has(simple)) this.bound.set(simple, this.vm.classPath.findClass(simple) ? simple : name);
    if (this.bound.get(simple) === name) return identifier(simple);
    if (simple === name) throw new Inexpressible(name);
    return qualified(name);
  }
}

function qualified(name: string): string {
  return name.split("/").map(identifier).join(".");
}
