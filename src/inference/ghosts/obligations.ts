import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import type { Context } from "../../analysis/contexts.js";
import type { Call, Origin } from "../../analysis/entrances.js";
import { isFresh } from "../../analysis/escape.js";
import { holding } from "../../analysis/guard.js";
import type { Lock } from "../../analysis/lock.js";
import { isSingleThreaded } from "../../analysis/occurrences.js";
import { type Marks, nest } from "../../analysis/ordering.js";
import type { Value } from "../../ir/instruction.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { Formula, type Literal, TRUE } from "../../sat/formula.js";
import type { Scope } from "./scope.js";
import { ACCESS, GhostTypes, type Option } from "./types.js";

/** A place where the ghost argument of an object must be held: an access, or a call of a method that requires it. */
export interface Obligation extends Site {
  readonly object: Value;
  /** It arises only if this holds. */
  readonly when: Literal;
  /** The access that it leads to, and the calls after this instruction on the way there. */
  readonly access: Access;
  readonly calls: readonly Site[];
  /** The contexts in which another thread may have the object. */
  readonly contexts: readonly { readonly context: Context; readonly marks: Marks }[];
  readonly options: readonly Option[];
}

/** A member of a method's requires-set: the ghost of one of its parameters, for reading or for writing. */
export interface Requirement {
  readonly method: Method;
  readonly ghost: Lock;
  readonly isWrite: boolean;
  readonly when: Literal;
}

type Caller = Pick<Call, "method" | "instruction" | "args">;

const SHARING_ORIGINS: readonly Origin[] = ["entry", "thread", "main"];

/** A field whose objects pass through more methods than this is not confined to an owner. */
const MAX_METHODS = 120;

/**
 * The constraints that type one field as guarded by a ghost parameter of its class. As in section 4.2 of Flanagan and
 * Freund's paper, each field is typed on its own, so a class has as many ghost parameters as its fields need.
 */
export class GhostConstraints {
  readonly formula = new Formula();
  readonly obligations: Obligation[] = [];
  readonly requirements: Requirement[] = [];
  private readonly types: GhostTypes;
  private readonly methods = new Set<Method>();
  private readonly calls = new Map<Method, readonly Caller[]>();
  private readonly pending: Omit<Obligation, "contexts" | "options">[];

  constructor(
    private readonly analysis: Analysis,
    private readonly scope: Scope,
    readonly field: Field,
    accesses: readonly Access[],
    /** The source files whose code is typed. Code elsewhere has instances of its own, with other ghost arguments. */
    private readonly files: ReadonlySet<JavaClass>,
  ) {
    this.types = new GhostTypes(analysis, scope, this.formula, (method) => this.includes(method));
    this.pending = accesses
      .filter(({ method }) => this.includes(method))
      .map((access) => ({
        method: access.method,
        instruction: access.instruction,
        object: access.object,
        when: TRUE,
        access,
        calls: [],
      }));
    for (const obligation of this.pending) if (!this.isTooLarge) this.impose(obligation);
  }

  /** Adds the equalities of assignments, which are most of the formula. */
  complete(): void {
    if (!this.isTooLarge) this.types.checkAssignments();
  }

  /** Under some solution, a use holds the real lock that guards its object. */
  mayHold(): boolean {
    return this.obligations.some((each) => each.options.some(({ lock }) => this.isHeld(each, lock)));
  }

  /** Under some solution, the lock of the objects in some field is held at one use and missed at one. */
  mayBlame(): boolean {
    const uses = this.obligations.flatMap((obligation) =>
      obligation.options.flatMap((option) => ("method" in option.slot ? [] : { obligation, option })),
    );
    return groupBy(uses, ({ option }) => option.slot)
      .flatMap((ofSlot) => groupBy(ofSlot, ({ option }) => option.declared))
      .some(
        (alike) =>
          alike.some(({ obligation, option }) => this.isHeld(obligation, option.lock)) &&
          alike.some(({ obligation, option }) => this.missesOf(obligation, option.lock).length > 0),
      );
  }

  private isHeld(obligation: Obligation, lock: Lock): boolean {
    return this.scope.isReal(lock) && this.missesOf(obligation, lock).length < obligation.contexts.length;
  }

  get isTooLarge(): boolean {
    return this.methods.size > MAX_METHODS;
  }

  /** The contexts of an obligation in which a lock is not held. Requires-sets of real locks come from propagation. */
  missesOf(site: Obligation, lock: Lock): Obligation["contexts"] {
    const { contexts, access } = site;
    const { scope, analysis } = this;
    if (lock === scope.threadLocal) return [];
    if (!scope.isReal(lock)) return contexts.filter(({ context }) => lock !== scope.main || context.origin !== "main");
    const guard = { text: "", locks: [lock] };
    return contexts.filter(({ context }) => {
      const locks = analysis.contexts.locksAt(site, context);
      const hold = holding(analysis.identity, site.method, locks, guard, undefined, site.method.owner);
      return hold === "none" || (hold === "read" && access.isWrite);
    });
  }

  /** Whether the method can leave a ghost to its callers. A thread's own fields are under its thread-local lock. */
  canRequire(method: Method, ghost: Lock): boolean {
    const { starts } = this.analysis.entrances.of(method);
    if (ghost.path.root.kind !== "this") return !starts.some(({ origin }) => origin === "thread");
    return !(
      this.scope.locksItself(method.owner) &&
      starts.some(({ origin }) => origin === "entry") &&
      this.callsOf(method).length === 0
    );
  }

  private includes(method: Method): boolean {
    return this.isTyped(method.owner) && (this.methods.has(method) || this.methods.add(method).size <= MAX_METHODS);
  }

  private readonly isTyped = memo((type: JavaClass): boolean => {
    const { hierarchy } = this.analysis.program;
    return (
      this.files.has(hierarchy.topLevel(type)) ||
      (type.isInput && hierarchy.areRelated(type.name, this.field.owner.name))
    );
  });

  private impose(pending: Omit<Obligation, "contexts" | "options">): void {
    const { formula, scope } = this;
    const { method, instruction, object, when, access, calls } = pending;
    const contexts = this.sharedContexts(pending, object);
    if (contexts === undefined) return;
    const options = this.types.of(method, object);
    const obligation = { method, instruction, object, when, access, calls, contexts, options };
    this.obligations.push(obligation);
    const unmet: Literal[] = [];
    for (const option of obligation.options) {
      if (scope.isGhost(option.lock) && this.canRequire(method, option.lock)) {
        formula.require(-when, -option.when, this.requirement(obligation, option.lock, access.isWrite));
      } else if (this.missesOf(obligation, option.lock).length > 0) unmet.push(option.when);
    }
    if (unmet.length > 0) formula.prefer(ACCESS, -when, -formula.or(...unmet));
  }

  private requirement(cause: Obligation, ghost: Lock, isWrite: boolean): Literal {
    const { method, access } = cause;
    const known = this.requirements.find(
      (each) => each.method === method && each.ghost === ghost && each.isWrite === isWrite,
    );
    if (known) return known.when;
    const when = this.formula.variable();
    // A method requires no more than it must.
    this.formula.prefer(1, -when);
    this.requirements.push({ method, ghost, isWrite, when });
    for (const call of this.callsOf(method)) {
      const object = call.args.at(ghost.path.root.index);
      const calls = cause.instruction === access.instruction ? [] : [cause, ...cause.calls];
      if (object !== undefined)
        this.pending.push({ method: call.method, instruction: call.instruction, object, when, access, calls });
    }
    return when;
  }

  private callsOf(callee: Method): readonly Caller[] {
    let calls = this.calls.get(callee);
    if (calls === undefined) this.calls.set(callee, (calls = this.findCalls(callee)));
    return calls;
  }

  /** The code in between may take a lock around a callback, which is then as good as held. */
  private findCalls(callee: Method): Caller[] {
    const { program, entrances } = this.analysis;
    if (callee.isLambdaBody)
      return entrances
        .of(callee)
        .calls.filter(
          ({ manner, locks, method }) => manner === "at-once" && locks.length === 0 && this.includes(method),
        );
    return program
      .callers(callee)
      .filter((caller) => this.includes(caller))
      .flatMap((method) =>
        program
          .callsFrom(method, callee)
          .flatMap((instruction) =>
            instruction.op === "invoke" && program.targets(instruction).length <= 4
              ? { method, instruction, args: instruction.args }
              : [],
          ),
      );
  }

  /** Undefined if the object is always the current thread's own there. */
  private sharedContexts(site: Site, object: Value): Obligation["contexts"] | undefined {
    const { escape, contexts, orderings, locksets } = this.analysis;
    const freshness = escape.freshness(site, object);
    if (isFresh(freshness, 0) || site.method.isClassInitializer || locksets.at(site) === undefined) return undefined;
    const own = orderings.marksAt(site);
    return contexts
      .of(site.method)
      .filter(({ origin, fresh }) => SHARING_ORIGINS.includes(origin) && !isFresh(freshness, fresh))
      .map((context) => ({ context, marks: nest(context.marks, own) }))
      .filter((each) => !isSingleThreaded(each));
  }
}
