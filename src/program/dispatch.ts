import type { DynamicRef, MemberRef } from "../classfile/constant-pool.js";
import { isReference, parseMethodType } from "../classfile/descriptor.js";
import type { CallRef, Invoke, InvokeDynamic } from "../ir/instruction.js";
import type { JavaClass, Method } from "./declarations.js";
import { type Hierarchy, OBJECT } from "./hierarchy.js";
import { memo } from "./memo.js";
import platformMethods from "./platform-methods.json" with { type: "json" };

const MAX_SEARCHED_TARGETS = 16;
const NO_METHODS: readonly Method[] = [];
const PLATFORM_METHODS: Readonly<Record<string, string | undefined>> = Object.setPrototypeOf(
  platformMethods,
  null,
) as typeof platformMethods;

/** Call resolution by class hierarchy analysis. */
export class Dispatch {
  private readonly targetSets = memo((targets: readonly Method[]) => new Set(targets));

  constructor(private readonly hierarchy: Hierarchy) {}

  /** The method that the compiler saw, if its class file is at hand. */
  readonly resolve = memo((ref: MemberRef): Method | undefined => {
    const method = this.hierarchy.findMethod(ref.owner, ref.name, ref.descriptor);
    return method?.isConstructor && method.owner.name !== ref.owner ? undefined : method;
  });

  /**
   * The methods with code that a call may run. A call through a type whose class file is not at hand, such as
   * `Runnable.run`, has none: the few implementations among the inputs say nothing about the object that is called.
   */
  targets(call: CallRef): readonly Method[] {
    const isBound = call.dispatch === "static" || call.dispatch === "special";
    return isBound ? this.boundTargets(call.method) : this.openTargets(call.method);
  }

  private readonly boundTargets = memo((ref: MemberRef): readonly Method[] => {
    const declared = this.resolve(ref);
    return declared?.hasCode ? [declared] : NO_METHODS;
  });

  private readonly openTargets = memo((ref: MemberRef): readonly Method[] => {
    const declared = this.resolve(ref);
    if (declared === undefined) return NO_METHODS;
    if (!isOverridable(declared) || declared.owner.name === OBJECT) return declared.hasCode ? [declared] : NO_METHODS;
    return this.virtualTargets(declared)(ref.owner);
  });

  isAmong(method: Method, targets: readonly Method[]): boolean {
    return targets.length <= MAX_SEARCHED_TARGETS ? targets.includes(method) : this.targetSets(targets).has(method);
  }

  /** The declarations in supertypes that a method overrides, as far as their class files are at hand. */
  overridden(method: Method): Method[] {
    if (method.isStatic || method.visibility === "private" || method.isConstructor) return [];
    const found: Method[] = [];
    for (const type of this.hierarchy.lineage(method.owner.name).slice(1)) {
      const above = type.method(method.name, method.descriptor);
      if (above && isOverridable(above)) found.push(above);
    }
    return found;
  }

  /** Code that is not at hand may call it through a supertype. Without that type's class file, this is a guess. */
  mayOverrideUnseen(method: Method): boolean {
    return this.isDeclaredAbove(method, !method.name.includes("$"));
  }

  /** A type of the platform's, whose class file is not at hand, declares a method of its name. */
  overridesPlatform(method: Method): boolean {
    return this.isDeclaredAbove(method, false);
  }

  private isDeclaredAbove(method: Method, ifMissing: boolean): boolean {
    if (method.isStatic || method.isConstructor) return false;
    if (method.visibility !== "public" && method.visibility !== "protected") return false;
    return this.unseenAbove(method.owner).some((names) => names?.has(method.name) ?? ifMissing);
  }

  /** For `Object` and each supertype without a class file, the names of its methods if it is the platform's. */
  private readonly unseenAbove = memo(({ name }: JavaClass) =>
    [...this.hierarchy.supertypes(name)]
      .filter((type) => type !== OBJECT && this.hierarchy.classNamed(type) === undefined)
      .concat(OBJECT)
      .map(this.platformMethodsOf),
  );

  private readonly platformMethodsOf = memo((type: string): ReadonlySet<string> | undefined => {
    const names = PLATFORM_METHODS[type];
    return names === undefined ? undefined : new Set(names.split(" "));
  });

  private readonly virtualTargets = memo((declared: Method) =>
    memo((receiver: string): readonly Method[] => this.overriders(declared, receiver)),
  );

  private overriders(declared: Method, receiver: string): Method[] {
    const { name, descriptor } = declared;
    const targets = new Set([declared]);
    for (const subclass of this.hierarchy.subclasses(receiver)) {
      const found = declared.owner.isInterface
        ? this.hierarchy.findMethod(subclass.name, name, descriptor)
        : subclass.method(name, descriptor);
      if (found && !found.isStatic) targets.add(found);
    }
    return [...targets].filter((target) => target.hasCode);
  }
}

function isOverridable(method: Method): boolean {
  return !method.isStatic && !method.isFinal && !method.owner.isFinal && method.visibility !== "private";
}

export function calledBy(call: Invoke | InvokeDynamic): CallRef | undefined {
  return call.op === "invoke" ? call.operand : lambdaTarget(call.operand);
}

/** What a lambda or method reference calls. The values that it captures are that call's first arguments. */
export function lambdaTarget(site: DynamicRef): CallRef | undefined {
  const handle = site.arguments.at(1);
  if (site.bootstrap.member.owner !== "java/lang/invoke/LambdaMetafactory" || handle?.kind !== "methodHandle") {
    return undefined;
  }
  if (!isReference(parseMethodType(site.descriptor).returns)) return undefined;
  const { kind, member: method } = handle.value;
  if (kind === "invokeStatic") return { dispatch: "static", method };
  if (kind === "invokeSpecial" || kind === "newInvokeSpecial") return { dispatch: "special", method };
  return kind === "invokeVirtual" || kind === "invokeInterface" ? { dispatch: "virtual", method } : undefined;
}
