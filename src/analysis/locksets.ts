import type { MemberRef } from "../classfile/constant-pool.js";
import { parseMethodType, typeNameOf } from "../classfile/descriptor.js";
import type { Invoke } from "../ir/instruction.js";
import { compact } from "../program/compact.js";
import type { JavaClass, Method } from "../program/declarations.js";
import type { LockOperation } from "../program/models/locks.js";
import type { Program, Site } from "../program/program.js";
import type { Aliases } from "./aliases.js";
import { truthsOnWayTo } from "./conditions.js";
import type { Lock, LockIdentity } from "./lock.js";
import { type LockEffect, LockFlow, type LockKnowledge, NO_EFFECT } from "./lock-flow.js";
import { holdOf, type LockState } from "./lock-state.js";
import { boundedMemo, memo } from "../program/memo.js";
import { Ledger } from "../program/state.js";

/** The locks at an instruction, as far as its own method tells. */
export interface Lockset {
  /** On every path, from the outermost. */
  readonly held: readonly Lock[];
  /** On some paths only. */
  readonly maybe: readonly Lock[];
  /** Held by the caller, and released here. */
  readonly dropped: readonly Lock[];
}

const EMPTY: Lockset = { held: [], maybe: [], dropped: [] };
const EFFECT_KINDS = ["acquires", "tries", "mayAcquire", "releases", "asserts"] as const;
/** Dependencies are not scanned, so only their methods with such a name are searched for an effect on locks. */
const LOCKING_NAME = /[lL]ock(?![a-z])|acquire|^enter|^leave|^release|^close$/;
const TAKES_HANDLE = /^(?:acquire|(?:read|write|shared|exclusive)Lock$|lock(?:Read|Write|Shared|Exclusive)$)/;
const HANDLE = /\)L[^;]*Lock[^/;]*;$/;
const HOME_MADE: ReadonlyMap<string, LockOperation> = new Map<string, LockOperation>([
  ["lock", { does: "acquire", mode: "exclusive" }],
  ["lockInterruptibly", { does: "acquire", mode: "exclusive" }],
  ["tryLock", { does: "try", mode: "exclusive" }],
  ["unlock", { does: "release", mode: "exclusive" }],
]);
const MAX_WRAPPER_DEPTH = 4;
const MAX_ROUNDS = 3 * MAX_WRAPPER_DEPTH;
const MAX_DEPENDENCY_DEPTH = 4;
const MAX_TARGETS = 16;

/** Which locks each method holds where, with summaries of the methods that return holding one, or release one. */
export class Locksets implements LockKnowledge {
  private readonly effects = new Ledger<Method, LockEffect>();
  private readonly namesWithEffect = new Ledger<string, true>();
  /** The methods that take or release an explicit lock, themselves or through a call. */
  private readonly explicit = new Ledger<Method, LockFlow | undefined>();
  private readonly locksets = new WeakMap<LockState, Lockset>();

  constructor(
    private readonly program: Program,
    readonly aliases: Aliases,
    readonly identity: LockIdentity,
  ) {
    this.summarise();
  }

  /** It may hold a lock of its own somewhere. Builds no SSA. */
  takesLocks(method: Method): boolean {
    return method.isSynchronized || this.program.usage.withMonitorBlocks.has(method) || this.explicit.has(method);
  }

  /** The methods among the inputs that take locks. */
  readonly lockers = memo<void, readonly Method[]>(() => this.program.hierarchy.inputs.flatMap(this.lockersIn));

  readonly lockersIn = memo((type: JavaClass): readonly Method[] =>
    type.methods.filter((method) => this.takesLocks(method)),
  );

  readonly flowOf = memo((method: Method): LockFlow | undefined =>
    this.takesLocks(method) || !method.owner.isInput ? (this.explicit.get(method) ?? this.solve(method)) : undefined,
  );

  /** Undefined where the instruction cannot be reached. */
  at({ method, instruction }: Site): Lockset | undefined {
    const flow = this.flowOf(method);
    if (flow === undefined) return EMPTY;
    const state = flow.before(instruction);
    if (state === undefined) return undefined;
    if (flow.presumed.size > 0) return locksetOf(state, flow.presumed);
    if (state.holds.length === 0) return EMPTY;
    let lockset = this.locksets.get(state);
    if (lockset === undefined) this.locksets.set(state, (lockset = locksetOf(state, flow.presumed)));
    return lockset;
  }

  /** The locks that are held on at least one path. */
  mayHold(site: Site): readonly Lock[] {
    const { held, maybe } = this.at(site) ?? EMPTY;
    return maybe.length === 0 ? held : [...held, ...maybe];
  }

  /** Code in the same source file as `callback` calls, under a lock, a method that may be this one. */
  isCalledBackUnderLock(callback: Method, from: Site | undefined): boolean {
    const { hierarchy, usage } = this.program;
    const made =
      from &&
      this.program
        .instructions(from.method)
        .find((each) => each.op === "invokedynamic" && this.program.targets(each).includes(callback));
    const name = made?.op === "invokedynamic" ? made.operand.name : callback.name;
    const type =
      made?.op === "invokedynamic" ? typeNameOf(parseMethodType(made.operand.descriptor).returns) : callback.owner.name;
    const home = hierarchy.topLevel(callback.owner);
    const mayBeIt = (ref: MemberRef): boolean => ref.name === name && hierarchy.isSubtype(type, ref.owner);
    return usage
      .mentioning(name, mayBeIt)
      .filter(({ owner }) => hierarchy.topLevel(owner) === home || hierarchy.isSubtype(home.name, owner.name))
      .some((method) =>
        this.program
          .instructions(method)
          .some(
            (instruction) =>
              instruction.op === "invoke" &&
              mayBeIt(instruction.operand.method) &&
              this.mayHold({ method, instruction }).length > 0,
          ),
      );
  }

  /** The locks that are held on some paths only, because the method itself takes them on some paths only. */
  doubtfulAt(site: Site): readonly Lock[] {
    const state = this.flowOf(site.method)?.before(site.instruction);
    const { held, maybe } = this.at(site) ?? EMPTY;
    const isTakenOnSomePaths = (lock: Lock): boolean => {
      const { at } = holdOf(state!, lock);
      return at?.op === "invoke" && this.operationOf(at) !== undefined && !this.isDecidedByField(site);
    };
    return [
      ...maybe.filter(isTakenOnSomePaths),
      ...held.filter((lock) => this.identity.isOneOfSeveral(site.method, lock)),
    ];
  }

  /** The method tests one field twice, as in `if (shared) lock()` and then `if (shared) use()`. */
  private isDecidedByField({ method, instruction }: Site): boolean {
    const body = this.program.body(method)!;
    const { block } = instruction;
    return truthsOnWayTo(body, block, block).some(({ value }) => {
      const field = body.definitions[value] && this.program.fieldOf(body.definitions[value]);
      return field !== undefined && field.descriptor === "Z";
    });
  }

  operationOf(call: Invoke): LockOperation | undefined {
    const ref = call.operand.method;
    if (call.args.length === 0) return undefined;
    const known = this.program.models.lockOperations.get(ref);
    if (known !== undefined) return known;
    if (this.givesUnseenHandle(ref))
      return { does: "acquire", mode: /^read|Read/.test(ref.name) ? "read" : "exclusive" };
    if (call.operand.dispatch === "static") return undefined;
    return this.isHomeMade(ref) && this.effectOf(call) === NO_EFFECT ? HOME_MADE.get(ref.name) : undefined;
  }

  effectOf(call: Invoke): LockEffect {
    const ref = call.operand.method;
    if (!this.namesWithEffect.has(ref.name) && !this.mayLockInDependency(ref)) return NO_EFFECT;
    const targets = this.program.targets(call);
    // A call through `AutoCloseable` is no unlock just because one implementation is.
    if (targets.length === 0 || targets.length > MAX_TARGETS) return NO_EFFECT;
    const effects = targets.map((target) =>
      target.owner.isInput ? (this.effects.get(target) ?? NO_EFFECT) : this.effectOfDependency(target),
    );
    const [first, ...others] = effects.filter((effect) => effect !== NO_EFFECT);
    // Implementations name their locks differently, and some do nothing. If most do something, the first stands for all.
    return first !== undefined && 2 * (others.length + 1) >= effects.length ? first : NO_EFFECT;
  }

  /** A type with `lock` and `unlock`, or one that is missing, is taken at its word. */
  private isHomeMade(ref: MemberRef): boolean {
    const { hierarchy } = this.program;
    if (!HOME_MADE.has(ref.name) || hierarchy.isPlatform(ref.owner)) return false;
    if (this.program.dispatch.resolve(ref) === undefined) return true;
    const declares = (name: string): boolean =>
      hierarchy.lineage(ref.owner).some((type) => type.methodsNamed(name).length > 0);
    return ref.descriptor.startsWith("()") && declares("unlock") && (declares("lock") || declares("tryLock"));
  }

  /** A missing class's method takes a lock, by its name, and gives a lock of a class that the program closes. */
  private givesUnseenHandle(ref: MemberRef): boolean {
    const { hierarchy, usage } = this.program;
    if (!HANDLE.test(ref.descriptor) || !TAKES_HANDLE.test(ref.name) || !hierarchy.isMissing(ref.owner)) return false;
    const handle = typeNameOf(parseMethodType(ref.descriptor).returns);
    return hierarchy.isMissing(handle) && usage.mentioning("close", ({ owner }) => owner === handle).length > 0;
  }

  private readonly isLockingName = memo((name: string) => LOCKING_NAME.test(name));

  private mayLockInDependency(ref: MemberRef): boolean {
    if (!this.isLockingName(ref.name) || this.program.hierarchy.isPlatform(ref.owner)) return false;
    return this.program.dispatch.resolve(ref)?.owner.isInput === false;
  }

  private readonly effectOfDependency = boundedMemo(MAX_DEPENDENCY_DEPTH, NO_EFFECT, (method: Method) =>
    normalised(this.solve(method)?.effect()),
  );

  private solve(method: Method): LockFlow | undefined {
    const body = this.program.body(method);
    return body && new LockFlow(method, body, this);
  }

  /** A method's flow, by the effects that are known in a round. */
  private readonly inRound = memo<number, (method: Method) => { flow: LockFlow | undefined; effect: LockEffect }>(() =>
    memo((method: Method) => {
      const flow = this.solve(method);
      // What a lock's own methods do inside is their own affair.
      const isModelled = this.program.models.lockOperations.get({ owner: method.owner.name, name: method.name });
      return { flow, effect: isModelled ? NO_EFFECT : normalised(flow?.effect()) };
    }),
  );

  /**
   * Works up from the methods that use an explicit lock, as far as callers keep seeing an effect. It goes in rounds, so
   * that a caller learns of `lock()` and `unlock()` together. Where it does not, it has an effect for a round, and the
   * limit on depth keeps that mistake from spreading. It comes first in each revision of the program.
   */
  summarise(): void {
    const { usage, models } = this.program;
    const names = [...new Set([...models.lockOperations.names, ...[...usage.calledNames].filter(this.isLockingName)])];
    const mentioning = (accepts: (ref: MemberRef) => boolean): Method[] =>
      names.flatMap((name) => usage.mentioning(name, accepts));
    const isModelled = (ref: Pick<MemberRef, "owner" | "name">): boolean =>
      models.lockOperations.get(ref) !== undefined;
    const depths = new Map<LockEffect, number>([[NO_EFFECT, 0]]);
    const effectNow = (method: Method, round: number): LockEffect => {
      const { flow, effect } = this.inRound(round)(method);
      this.explicit.set(method, flow);
      if (effect === NO_EFFECT) return effect;
      const below = this.program
        .instructions(method)
        .map((call) => (call.op === "invoke" ? (depths.get(this.effectOf(call)) ?? 0) : 0));
      depths.set(effect, 1 + below.reduce((a, b) => Math.max(a, b), 0));
      return depths.get(effect)! <= MAX_WRAPPER_DEPTH ? effect : NO_EFFECT;
    };
    let pending = mentioning(isModelled);
    let later = mentioning(
      (ref) =>
        this.isHomeMade(ref) || this.givesUnseenHandle(ref) || (ref.name !== "close" && this.mayLockInDependency(ref)),
    );
    for (let round = 0; round < MAX_ROUNDS && pending.length + later.length > 0; round++) {
      const changed = [...new Set(pending)]
        .map((method) => ({ method, effect: effectNow(method, round) }))
        .filter(({ method, effect }) => !equalEffects(effect, this.effects.get(method) ?? NO_EFFECT));
      for (const { method, effect } of changed) {
        this.effects.set(method, effect);
        this.namesWithEffect.set(method.name, true);
      }
      pending = [...later, ...changed.flatMap(({ method }) => this.program.callers(method))];
      later = [];
    }
  }
}

function locksetOf(state: LockState, presumed: ReadonlySet<Lock>): Lockset {
  const lockset = { held: [] as Lock[], maybe: [] as Lock[], dropped: [] as Lock[] };
  const holds = new Map(state.holds.map((hold) => [hold.lock, hold]));
  for (const lock of new Set([...presumed, ...holds.keys()])) {
    const { min = 0, max = 0 } = holds.get(lock) ?? {};
    const inherited = presumed.has(lock) ? 1 : 0;
    lockset[min + inherited > 0 ? "held" : max + inherited > 0 || min < max ? "maybe" : "dropped"].push(lock);
  }
  return { held: compact(lockset.held), maybe: compact(lockset.maybe), dropped: compact(lockset.dropped) };
}

function normalised(effect: LockEffect | undefined): LockEffect {
  return effect === undefined || equalEffects(effect, NO_EFFECT) ? NO_EFFECT : effect;
}

function equalEffects(a: LockEffect, b: LockEffect): boolean {
  return EFFECT_KINDS.every(
    (kind) => a[kind].length === b[kind].length && a[kind].every((lock) => b[kind].includes(lock)),
  );
}
