import type { Body, Instruction, Invoke, Value } from "../ir/instruction.js";
import { usesOf } from "../ir/uses.js";
import type { Method } from "../program/declarations.js";
import type { LockOperation } from "../program/models/locks.js";
import type { Aliases } from "./aliases.js";
import { constantTruth, leadsToThrow, type Truth, truthOnEdge } from "./conditions.js";
import { solveForward } from "./dataflow.js";
import { constructorCall } from "./field-values.js";
import type { Lock, LockIdentity } from "./lock.js";
import {
  acquire,
  assume,
  equalStates,
  type Hold,
  holdOf,
  joinStates,
  type LockState,
  NOTHING_HELD,
  release,
  releaseAll,
  tryAcquire,
} from "./lock-state.js";

/** What a call does to its caller's locks when it returns, in the callee's terms. */
export interface LockEffect {
  readonly acquires: readonly Lock[];
  /** Held if the result is true. */
  readonly tries: readonly Lock[];
  /** Held on some paths, which the result does not tell apart. */
  readonly mayAcquire: readonly Lock[];
  readonly releases: readonly Lock[];
  /** The callee only checks that these are held. */
  readonly asserts: readonly Lock[];
}

export const NO_EFFECT: LockEffect = { acquires: [], tries: [], mayAcquire: [], releases: [], asserts: [] };

export interface LockKnowledge {
  readonly aliases: Aliases;
  readonly identity: LockIdentity;
  operationOf(call: Invoke): LockOperation | undefined;
  effectOf(call: Invoke): LockEffect;
}

/** Any other method that asserts a lock needs it, which does not show that its callers hold it. */
const CHECKS = /^(?:assert|check|ensure|verify|require)(?![a-z])/;
const STAMP_MODES = ["read", "exclusive"] as const;
const CLOSERS = new Set(["close", "unlock", "release"]);

/** The locks that one method takes and releases, at each of its instructions. */
export class LockFlow {
  /** Locks that the method's callers must hold, since it asserts or releases them. */
  readonly presumed = new Set<Lock>();
  private readonly asserted = new Set<Lock>();
  private readonly released = new Set<Lock>();
  private readonly entry: LockState;
  private readonly states: readonly (LockState | undefined)[];

  constructor(
    private readonly method: Method,
    private readonly body: Body,
    private readonly knowledge: LockKnowledge,
  ) {
    this.entry = method.isSynchronized
      ? acquire(NOTHING_HELD, knowledge.identity.monitorOf(method), undefined)
      : NOTHING_HELD;
    this.states = solveForward<LockState>(body, {
      entry: this.entry,
      transfer: (instruction, state) => this.transfer(instruction, state),
      branch: (from, index, state) => {
        const truth = state.holds.length > 0 ? truthOnEdge(body, from, index) : undefined;
        return truth ? this.skipClosing(assume(state, truth), truth) : state;
      },
      onThrow: (instruction, state) => this.onThrow(instruction, state),
      join: (block, edges) => joinStates(body, block, edges),
      equal: equalStates,
    });
    for (const lock of this.asserted) this.presumed.add(lock);
    for (const state of new Set(this.states)) {
      for (const { lock, max } of state?.holds ?? []) if (max < 0) this.presumed.add(lock);
    }
  }

  /** Undefined where only the failure of an unlock leads. */
  before(instruction: Instruction): LockState | undefined {
    return this.states[instruction.id];
  }

  /** The locks that the method takes itself. */
  taken(): Lock[] {
    return [
      ...new Set(
        [...new Set(this.states)].flatMap(
          (state) => state?.holds.flatMap(({ lock, max }) => (max > 0 ? lock : [])) ?? [],
        ),
      ),
    ];
  }

  effect(): LockEffect {
    const { aliases, identity } = this.knowledge;
    const exits = this.body.instructions.flatMap((exit) => {
      const state = exit.op === "return" ? this.before(exit) : undefined;
      return state ? { state, result: exit.args.at(0) } : [];
    });
    const effect = { acquires: [] as Lock[], tries: [] as Lock[], mayAcquire: [] as Lock[], releases: [] as Lock[] };
    for (const lock of new Set(exits.flatMap(({ state }) => state.holds.map((hold) => hold.lock)))) {
      const kind = lock.mode === "monitor" ? undefined : this.kindOfEffect(lock, exits);
      if (kind === undefined) continue;
      const fromResult = exits.flatMap(({ result }) =>
        result === undefined || this.body.kinds[result] !== "ref"
          ? []
          : (lock.path.rebase(aliases.pathOf(this.method, result), aliases.roots.result) ?? []),
      );
      if (lock.path.isVisibleToCallers) effect[kind].push(lock);
      else
        effect[kind].push(
          fromResult.length > 0 ? identity.lock(fromResult[0], lock.mode) : identity.foreign(lock, this.method),
        );
    }
    const onlyChecks = this.method.returnType === "V" && CHECKS.test(this.method.name);
    return { ...effect, asserts: onlyChecks ? [...this.asserted].filter(({ path }) => path.isVisibleToCallers) : [] };
  }

  private kindOfEffect(
    lock: Lock,
    exits: readonly { state: LockState; result: Value | undefined }[],
  ): Exclude<keyof LockEffect, "asserts"> | undefined {
    const holds = exits.map(({ state }) => holdOf(state, lock));
    if (holds.every(({ min }) => min > 0)) return "acquires";
    if (holds.every(({ max }) => max <= 0)) return "releases";
    // What is left of a lock that the method also releases is an imprecision, which must not spread to its callers.
    if (holds.some(({ min }) => min < 0)) return undefined;
    const isToldByResult = exits.every(({ state, result }, index) => {
      if (result === undefined) return false;
      if (state.conditions.some((each) => each.lock === lock && each.value === result && each.isTrue)) return true;
      const known = constantTruth(this.body, result);
      return holds[index].min > 0 ? known !== false : holds[index].max === 0 && known === false;
    });
    if (isToldByResult) return "tries";
    const isTakenHere = holds.some(({ at }) => at?.op === "invoke" && this.knowledge.operationOf(at) !== undefined);
    return isTakenHere && !this.released.has(lock) ? "mayAcquire" : undefined;
  }

  private transfer(instruction: Instruction, state: LockState): LockState {
    if (instruction.op === "monitorenter") return acquire(state, this.lockIn(instruction, "monitor"), instruction);
    if (instruction.op === "monitorexit") return this.release(state, this.lockIn(instruction, "monitor"));
    if (instruction.op !== "invoke") return state;
    const { name } = instruction.operand.method;
    const closed = CLOSERS.has(name) && instruction.args.length > 0 ? this.holdsBehind(instruction.args[0], state) : [];
    if (closed.length > 0) return closed.reduce((rest, { lock }) => this.release(rest, lock), state);
    const operation = this.knowledge.operationOf(instruction);
    return operation ? this.operate(operation, instruction, state) : this.call(instruction, state);
  }

  /** A try-with-resources does not close a null. No handle that holds a lock is one, so that path keeps no hold. */
  private skipClosing(state: LockState, { value, isTrue }: Truth): LockState {
    if (isTrue || this.body.kinds[value] !== "ref") return state;
    return this.holdsBehind(value, state).reduce((rest, { lock }) => release(rest, lock), state);
  }

  private onThrow(instruction: Instruction, state: LockState): LockState | undefined {
    if (instruction.op === "monitorexit") return undefined;
    if (instruction.op !== "invoke") return state;
    if (this.knowledge.operationOf(instruction)?.does.startsWith("release")) return undefined;
    const after = this.transfer(instruction, state);
    return state.holds.some(({ lock, max }) => holdOf(after, lock).max < max) ? after : state;
  }

  private operate(operation: LockOperation, call: Invoke, state: LockState): LockState {
    const isStamped = call.operand.method.descriptor.startsWith("(J)");
    switch (operation.does) {
      case "acquire":
      case "try":
      case "convert": {
        const { descriptor } = call.operand.method;
        const isCertain = operation.does === "acquire" && !descriptor.endsWith("Z");
        // A write stamp is a read stamp too, so that code which trades one for the other always holds the second.
        const modes =
          operation.mode === "exclusive" && operation.does !== "convert" && descriptor.endsWith("J")
            ? STAMP_MODES
            : [operation.mode];
        return modes
          .map((mode) => this.lockIn(call, mode))
          .reduce(
            (rest, lock) => (isCertain ? acquire(rest, lock, call) : tryAcquire(rest, lock, call, call.result)),
            state,
          );
      }
      case "release":
        return isStamped
          ? this.releaseStamp(call, state, operation.mode)
          : this.release(state, this.lockIn(call, operation.mode));
      case "release-any":
        return this.releaseStamp(call, state, "exclusive");
      case "optimistic":
        if (usesOf(this.body)[call.result]?.length > 0) this.presumed.add(this.lockIn(call, "read"));
        return state;
      case "test":
        if (!this.isDenied(call) && holdOf(state, this.lockIn(call, operation.mode)).min <= 0)
          this.asserted.add(this.lockIn(call, operation.mode));
        return state;
      case "view":
        return state;
    }
  }

  /** A stamped lock is not reentrant, and a conversion leaves both modes counted, so a release ends them all. */
  private releaseStamp(call: Invoke, state: LockState, mode: Lock["mode"]): LockState {
    const sides = [this.lockIn(call, "exclusive"), this.lockIn(call, "read")];
    for (const side of sides) this.released.add(side);
    const isOwn = sides.some((side) => holdOf(state, side).max > 0) || this.presumed.has(sides[1]);
    return isOwn ? sides.reduce(releaseAll, state) : sides.slice(mode === "read" ? 1 : 0).reduce(release, state);
  }

  private call(call: Invoke, state: LockState): LockState {
    const effect = this.knowledge.effectOf(call);
    if (effect === NO_EFFECT) return state;
    const here = (locks: readonly Lock[]): Lock[] =>
      locks.flatMap((lock) => this.knowledge.identity.inCaller(lock, this.method, call) ?? []);
    let result = state;
    for (const lock of here(effect.releases)) result = this.release(result, lock);
    for (const lock of here(effect.acquires)) result = acquire(result, lock, call);
    for (const lock of here(effect.tries)) result = tryAcquire(result, lock, call, call.result);
    for (const lock of here(effect.mayAcquire)) result = tryAcquire(result, lock, call, undefined);
    for (const lock of here(effect.asserts)) if (holdOf(state, lock).max === 0) this.asserted.add(lock);
    return result;
  }

  /** Code may name a lock in one way to take it and in another to release it, as with two calls of `lockFor(key)`. */
  private release(state: LockState, named: Lock): LockState {
    const held = state.holds.filter(({ lock, max, at }) => max > 0 && at !== undefined && lock.mode === named.mode);
    const isHeldUnderOtherName = ({ lock }: Hold): boolean =>
      named.mode === "monitor" || this.knowledge.identity.match(this.method, named, lock) !== "distinct";
    const lock = holdOf(state, named).max > 0 ? named : (held.findLast(isHeldUnderOtherName)?.lock ?? named);
    this.released.add(lock);
    return release(state, lock);
  }

  /** The holds that began with the call that gave this object: it is a handle, and closing it ends them. */
  private holdsBehind(handle: Value, state: LockState): Hold[] {
    const definition = this.body.definitions[handle];
    const opener = definition?.op === "new" ? constructorCall(this.body, handle) : definition;
    return opener?.op === "invoke" ? state.holds.filter(({ at, max }) => at === opener && max > 0) : [];
  }

  /** The test is there to make sure that the lock is not held. */
  private isDenied(test: Invoke): boolean {
    return usesOf(this.body)[test.result]?.some((use) => {
      if (use.op !== "if") return false;
      const [ifHeld, ifNot] = truthOnEdge(this.body, use.block, 0)?.isTrue
        ? use.block.successors
        : use.block.successors.toReversed();
      const flag = ifHeld.instructions.find(({ op }) => op === "const");
      const isNegation =
        ifHeld.instructions.length === 1 && flag !== undefined && constantTruth(this.body, flag.result) === false;
      return isNegation || (leadsToThrow(ifHeld) && !leadsToThrow(ifNot));
    });
  }

  private lockIn(instruction: Instruction, mode: Lock["mode"]): Lock {
    return this.knowledge.identity.lock(this.knowledge.aliases.pathOf(this.method, instruction.args[0]), mode);
  }
}
