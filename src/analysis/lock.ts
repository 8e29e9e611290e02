import type { Instruction } from "../ir/instruction.js";
import type { Method } from "../program/declarations.js";
import { OBJECT } from "../program/hierarchy.js";
import type { LockMode } from "../program/models/locks.js";
import type { Program } from "../program/program.js";
import type { Aliases } from "./aliases.js";
import type { FieldValues } from "./field-values.js";
import type { Lock, Path } from "./path.js";

export type { Lock };

/** `possible` counts as held everywhere: a finding needs locks that are known to differ. */
export type Identity = "same" | "possible" | "distinct";

/** Says which paths name one lock, and translates locks between callers and callees. */
export class LockIdentity {
  constructor(
    private readonly program: Program,
    private readonly aliases: Aliases,
    private readonly values: FieldValues,
  ) {}

  lock(path: Path, mode: LockMode): Lock {
    if (path.kind === "read-view" && mode !== "monitor") return this.lock(path.parent!, "read");
    return path.held(mode);
  }

  /** The monitor that a `synchronized` method holds. */
  monitorOf(method: Method): Lock {
    const { roots } = this.aliases;
    return this.lock(method.isStatic ? roots.class(method.owner.name) : roots.this, "monitor");
  }

  inCaller(lock: Lock, caller: Method, call: Instruction): Lock | undefined {
    const path = this.aliases.inCaller(lock.path, caller, call);
    return path && this.lock(path, lock.mode);
  }

  /**
   * A caller's lock as a callee would spell it. Each binding pairs an object of the caller with its name in the callee.
   * A lock that no binding leads to stays behind as a foreign one, since the callee may reach it by a back pointer.
   */
  inCallee(lock: Lock, caller: Method, bindings: readonly (readonly [Path, Path])[]): Lock[] {
    if (lock.path.isGlobal) return [lock];
    const renamed = bindings.flatMap(([from, to]) => lock.path.rebase(from, to) ?? []);
    if (renamed.length > 0 && lock.path.root.kind !== "foreign")
      return renamed.map((path) => this.lock(path, lock.mode));
    const { hierarchy } = this.program;
    const owner = ownerOf(lock.path);
    const type = this.aliases.typeOf(caller, owner);
    const alike = bindings.filter(([from]) => hierarchy.areRelated(type, this.aliases.typeOf(caller, from)));
    const typed = alike.filter(([from]) => this.aliases.typeOf(caller, from) !== OBJECT);
    const isNoArgument = typed.length > 0 && alike.every(([from]) => this.compare(caller, owner, from) === "distinct");
    return [this.foreign(lock, caller, isNoArgument)];
  }

  /** What is left of a lock where its path means nothing: the class of its owner, and the field that holds it. */
  foreign(lock: Lock, method: Method, isNoArgument = false): Lock {
    if (lock.path.isGlobal) return lock;
    const owner = ownerOf(lock.path);
    const type =
      owner === lock.path
        ? this.aliases.typeOf(method, owner)
        : (lock.path.field?.owner.name ?? this.aliases.typeOf(method, owner));
    return this.lock(lock.path.rebase(owner, this.aliases.roots.foreign(type, isNoArgument))!, lock.mode);
  }

  /** Whether holding `held` is holding `needed`, read or write. `type` is the class of `needed` if more is known of it. */
  match(method: Method, needed: Lock, held: Lock, type?: string): Identity {
    if ((needed.mode === "monitor") !== (held.mode === "monitor")) return "distinct";
    const [a, b] = [needed.path, held.path];
    const identity = this.compare(method, a, b, type);
    // Two explicit locks that are passed in may be the two sides of one read-write lock.
    const mayBeSides = needed.mode !== "monitor" && a.kind === "field" && b.kind === "field" && a.parent === b.parent;
    return identity === "distinct" && mayBeSides && !this.isUnique(a) && !this.isUnique(b) ? "possible" : identity;
  }

  compare(method: Method, a: Path, b: Path, knownTypeOfA?: string): Identity {
    if (a === b) return "same";
    if (a.endsLike(b)) return this.isUnique(a) ? this.compare(method, a.parent!, b.parent!) : "possible";
    if (this.isUnique(a) && this.isUnique(b)) return "distinct";
    const typeOfA = knownTypeOfA ?? this.aliases.typeOf(method, a);
    const typeOfB = this.aliases.typeOf(method, b);
    if (!this.mayBe(a, typeOfA, typeOfB) || !this.mayBe(b, typeOfB, typeOfA)) return "distinct";
    // An inner class and its inner superclass each have their own field for the one object around them.
    if (a.kind === "field" && b.kind === "field" && a.parent === b.parent)
      return a.field!.isCompilerMade || b.field!.isCompilerMade ? "possible" : "distinct";
    if (a.kind === "static" && b.kind === "static") return "distinct";
    if (this.isPartOf(a, b) || this.isPartOf(b, a)) return "distinct";
    const areNamedApart = this.isNamed(method, a, typeOfA) && this.isNamed(method, b, typeOfB);
    return areNamedApart && (a.kind !== b.kind || a.kind === "parameter") ? "distinct" : "possible";
  }

  /** The code chooses it among locks that are known to differ. */
  isOneOfSeveral(method: Method, { path }: Lock): boolean {
    const choice = path.kind === "value" ? this.program.body(method)?.definitions[path.index] : undefined;
    if (choice?.op !== "phi") return false;
    const [first, ...others] = choice.args.map((arg) => this.lock(this.aliases.pathOf(method, arg), "read").path);
    return others.some(
      (other) => this.isUnique(first) && this.isUnique(other) && this.compare(method, first, other) === "distinct",
    );
  }

  /** Something speaks for their being one object, where `compare` only says that nothing speaks against it. */
  areAlike(method: Method, a: Path, b: Path): boolean {
    if (a === b || a.endsLike(b)) return true;
    const isTelling = (path: Path): boolean =>
      !this.program.hierarchy.isPlatform(this.aliases.typeOf(method, path)) || path.kind === "this";
    return isTelling(a) && isTelling(b);
  }

  /** No path that ends otherwise leads to this object, unless someone hands it on. */
  private isUnique(path: Path): boolean {
    return path.kind === "class" || (path.field !== undefined && this.values.isOwned(path.field));
  }

  private mayBe(path: Path, type: string, other: string): boolean {
    const { hierarchy } = this.program;
    const exact = path.field && this.values.exactType(path.field);
    if (hierarchy.isMissing(type) || hierarchy.isMissing(other)) return exact !== OBJECT;
    return exact ? hierarchy.isSubtype(exact, other) : hierarchy.areRelated(type, other);
  }

  /** `part` is a field of `whole`, or an element of one, and is never set to the object that holds it. */
  private isPartOf(part: Path, whole: Path): boolean {
    const step = part.kind === "element" ? part.parent! : part;
    if (step.kind !== "field" || step.parent !== whole) return false;
    return !this.values.sourcesOf(step.field!).some(({ method, value }) => value === 0 && !method.isStatic);
  }

  /** The code holds it in a variable of its own, which it would hardly do if it were one of the others. */
  private isNamed(method: Method, path: Path, type: string): boolean {
    if (path.kind === "foreign") return path.index === 1;
    if (path.kind === "value")
      return type !== OBJECT && this.program.body(method)?.definitions[path.index]?.op !== "phi";
    return path.kind === "this" || (path.kind === "parameter" && type !== OBJECT);
  }
}

function ownerOf(path: Path): Path {
  if (path.kind === "element" && path.length > 1) return path.parent!.parent!;
  return path.parent ?? path;
}
