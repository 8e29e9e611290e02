import type { Analysis } from "../../analysis/analysis.js";
import type { Lock } from "../../analysis/lock.js";
import type { Path } from "../../analysis/path.js";
import type { Field, Method } from "../../program/declarations.js";
import { OBJECT } from "../../program/hierarchy.js";
import { boundedMemo, memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";

/** A lock as any method would know it. */
export interface LockName {
  /** Locks of different kinds are different. A kind is a field, a class object, or the instances of a class. */
  readonly kind: string;
  /** Tells apart the locks of one kind, where the static field, owning field or `new` that they come from is known. */
  readonly instance: string | undefined;
  /** The class of the object that is the lock, or that has it in a field. */
  readonly type: string;
  /** There is one such lock in the whole program. */
  readonly isSingle: boolean;
  readonly isRead: boolean;
  /** For a sentence: `'Ledger.lock'`, or `the monitor of an Account`. */
  readonly text: string;
}

/** A path of one method, as a method that calls it or makes its object would spell it. */
export interface Lifted extends Site {
  readonly path: Path;
}

const MAX_LIFTS = 16;
const MAX_GIVING_DEPTH = 4;
const MAX_WRAPPER_FIELDS = 3;
const WRAPPER_METHOD = /lock|acquire|enter/i;

export class LockNames {
  constructor(private readonly analysis: Analysis) {}

  /** Undefined where nothing tells it from other locks. `type` is what is known of the class of the path's root. */
  of(method: Method, lock: Lock, rootType?: string): LockName | undefined {
    const name = this.ofPath(method, lock.path, rootType);
    if (name === undefined) return undefined;
    const kind = lock.mode === "monitor" ? name.kind : `${name.kind} explicit`;
    return { ...name, kind, isRead: lock.mode === "read" };
  }

  /** Two names that may be those of one lock. */
  mayBeSame(a: LockName, b: LockName): boolean {
    if (a.kind !== b.kind || !this.analysis.program.hierarchy.areRelated(a.type, b.type)) return false;
    return a.instance === undefined || b.instance === undefined || a.instance === b.instance;
  }

  /** It is a plain object or lock that was passed in, so only the code that passes it can say which it is. */
  isGiven(method: Method, path: Path): boolean {
    const { program, aliases, values } = this.analysis;
    if (path.isGlobal || !program.hierarchy.isPlatform(aliases.typeOf(method, path))) return false;
    return path.field ? !values.isOwned(path.field) : path.kind === "parameter";
  }

  /** For `this.f.g`, where constructors copy a parameter into `f`: that parameter's `g`, in each of them. */
  inConstructors(path: Path): { method: Method; path: Path }[] {
    const { aliases, values } = this.analysis;
    const first = path.root.kind === "this" ? path.steps.at(0) : undefined;
    const stores = first?.field ? values.storesTo(first.field) : [];
    const lifted = stores.flatMap(({ method, value, object }) => {
      const given = method.isConstructor && object === 0 ? aliases.pathOf(method, value) : undefined;
      const whole = given?.root.kind === "parameter" ? path.rebase(first!, given) : undefined;
      return whole ? { method, path: whole } : [];
    });
    return lifted.length === stores.length ? lifted : [];
  }

  inCallers(method: Method, path: Path): Lifted[] {
    const { program, aliases } = this.analysis;
    const calls = program.callers(method).length > MAX_LIFTS ? [] : program.callsOf(method).slice(0, MAX_LIFTS);
    return calls.flatMap((call) => {
      const lifted = aliases.inCaller(path, call.method, call.instruction);
      return lifted ? { ...call, path: lifted } : [];
    });
  }

  private ofPath(method: Method, path: Path, rootType?: string): Omit<LockName, "isRead"> | undefined {
    const { program, aliases, values } = this.analysis;
    const { hierarchy, names } = program;
    const typeOf = (each: Path): string =>
      (each.field && values.exactType(each.field)) ??
      (each === path.root ? rootType : undefined) ??
      aliases.typeOf(method, each);
    const type = typeOf(path);
    const isSingle = path.isGlobal && path.steps.every(({ kind }) => kind === "field");
    if (path.kind === "class")
      return {
        kind: `class ${path.name}`,
        instance: undefined,
        type,
        isSingle,
        text: `'${names.type(path.name)}.class'`,
      };
    const isOwnClass = !hierarchy.isPlatform(type) || hierarchy.classNamed(type)?.isInput === true;
    if (
      isOwnClass &&
      type !== OBJECT &&
      (path.kind === "this" || !this.isPlainLock(type)) &&
      !hierarchy.isMissing(type)
    ) {
      const text = isSingle ? `'${names.field(path.field!)}'` : `the lock of ${article(names.type(type))}`;
      return { kind: this.familyOf(type), instance: this.instanceOf(method, path), type, isSingle, text };
    }
    if (path.kind === "value") return this.ofLocal(method, path, type);
    let owned = path.kind === "element" ? path.parent! : path;
    const given = owned.field && this.givenTo(owned.field);
    if (given) return given;
    // The lock in a wrapper goes by the field that holds the wrapper.
    while (owned.parent?.field && owned.field && this.isWrapper(owned.field.owner.name)) owned = owned.parent;
    if (owned.field === undefined) return undefined;
    return {
      kind: keyOf(owned.field) + (path.kind === "element" ? "[]" : ""),
      instance: owned.parent && this.instanceOf(method, owned.parent),
      type: owned.parent ? this.moreSpecific(typeOf(owned.parent), owned.field.owner.name) : OBJECT,
      isSingle,
      text: `'${names.field(owned.field)}${path.kind === "element" ? "[…]" : ""}'`,
    };
  }

  moreSpecific(a: string, b: string): string {
    const { hierarchy } = this.analysis.program;
    return hierarchy.isSubtype(a, b) || (hierarchy.classNamed(b)?.isInterface && a !== OBJECT) ? a : b;
  }

  private ofLocal(method: Method, path: Path, type: string): Omit<LockName, "isRead"> | undefined {
    const kind = this.instanceOf(method, path);
    const name = this.analysis.program.body(method)!.nameOf(path.index);
    const text = name ? `'${name}'` : `a lock made in ${this.analysis.program.names.method(method)}`;
    return kind === undefined ? undefined : { kind, instance: undefined, type, isSingle: true, text };
  }

  private instanceOf(method: Method, path: Path): string | undefined {
    const { program, values } = this.analysis;
    if (path.field) return values.isOwned(path.field) ? keyOf(path.field) : undefined;
    if (path.kind !== "value") return undefined;
    const made = program.body(method)!.definitions[path.index];
    if (made?.op !== "new") return undefined;
    const ordinal = program.creationsIn(method, made.operand).indexOf(made);
    return `${method.owner.name}.${method.name} ${made.operand} ${ordinal}`;
  }

  /** The one lock that all the code passes in for a field. */
  private readonly givenTo = boundedMemo<Field, Omit<LockName, "isRead"> | undefined>(
    MAX_GIVING_DEPTH,
    undefined,
    (field) => {
      if (field.isStatic || this.analysis.values.isOwned(field)) return undefined;
      const given = this.inConstructors(this.analysis.aliases.roots.this.dot(field))
        .flatMap(({ method, path }) => this.inCallers(method, path))
        .map(({ method, path }) => this.ofPath(method, path));
      const [first] = given;
      return first && given.every((name) => name?.kind === first.kind && name.instance === first.instance)
        ? first
        : undefined;
    },
  );

  /** Classes that share a monitor with their superclass go by the highest one that uses it. */
  private readonly familyOf = memo((type: string): string => {
    const { program, locksets } = this.analysis;
    const users = program.hierarchy
      .lineage(type)
      .filter(
        ({ isInterface, isInput, name }) =>
          !isInterface && name !== OBJECT && (isInput || !program.hierarchy.isPlatform(name)),
      )
      .filter(({ methods }) => methods.some((method) => !method.isStatic && locksets.takesLocks(method)));
    return users.at(-1)?.name ?? type;
  });

  /** A class that is there to be a lock, which is known by the field that holds it. */
  private readonly isPlainLock = memo(
    (type: string): boolean =>
      (this.analysis.program.hierarchy.isPlatform(type) && /^java\/util\//.test(type)) ||
      this.analysis.program.models.isCustomLock(type) ||
      this.isWrapper(type),
  );

  private readonly isWrapper = memo((type: string): boolean => {
    const { program, locksets } = this.analysis;
    const fields = program.hierarchy.lineage(type).flatMap(({ fields }) => fields.filter(({ isStatic }) => !isStatic));
    return (
      fields.length <= MAX_WRAPPER_FIELDS &&
      !program.hierarchy.classNamed(type)?.methods.some(({ isSynchronized }) => isSynchronized) &&
      program.hierarchy
        .lineage(type)
        .flatMap(({ methods }) => methods.filter(({ name }) => WRAPPER_METHOD.test(name)))
        .some((method) => (locksets.flowOf(method)?.effect().acquires.length ?? 0) > 0)
    );
  });
}

function keyOf({ owner, name }: Field): string {
  return `${owner.name}.${name}`;
}

function article(name: string): string {
  return `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}`;
}
