import type { Block, Body, Instruction, Value } from "../ir/instruction.js";
import { constantTruth, type Truth, truthsOnWayTo } from "./conditions.js";
import type { Edge } from "./dataflow.js";
import type { Lock } from "./lock.js";

/** How often a lock is held on the paths to a point, counted from the method's entry: -1 is a caller's hold, released. */
export interface Hold {
  readonly lock: Lock;
  readonly min: number;
  readonly max: number;
  /** Where it was first taken. Absent for the monitor of a `synchronized` method, and for a caller's hold. */
  readonly at: Instruction | undefined;
}

/** The lock is held once more exactly if the value has this truth, as after `tryLock`. */
export interface Condition extends Truth {
  readonly lock: Lock;
}

export interface LockState {
  /** From the outermost. */
  readonly holds: readonly Hold[];
  readonly conditions: readonly Condition[];
}

interface Way extends Edge<LockState> {
  readonly truths: readonly Truth[];
}

/** Where more edges than this meet, no condition is sought. */
const MAX_WAYS = 64;
/** Each step costs as much as there are holds, so further locks are not counted. */
const MAX_HOLDS = 256;
/** Likewise for the locks that are held on some paths only, for each of which a join seeks conditions. */
const MAX_UNSURE_HOLDS = 16;

export const NOTHING_HELD: LockState = { holds: [], conditions: [] };

/** Counts saturate, so that a loop that keeps taking a lock has a fixpoint. */
const MAX_COUNT = 4;
const MIN_COUNT = -1;

export function holdOf(state: LockState, lock: Lock): Hold {
  return state.holds.find((hold) => hold.lock === lock) ?? { lock, min: 0, max: 0, at: undefined };
}

function withCounts(state: LockState, lock: Lock, min: number, max: number, at?: Instruction): LockState {
  const clamp = (count: number): number => Math.max(MIN_COUNT, Math.min(MAX_COUNT, count));
  const old = holdOf(state, lock);
  if (state.holds.length >= MAX_HOLDS && !state.holds.includes(old)) return state;
  const hold = { lock, min: clamp(min), max: clamp(max), at: old.max > 0 ? old.at : at };
  const holds = state.holds.includes(old)
    ? state.holds.map((each) => (each === old ? hold : each))
    : [...state.holds, hold];
  return {
    holds: holds.filter((each) => each.min !== 0 || each.max !== 0),
    conditions: hold.min === hold.max ? state.conditions.filter((each) => each.lock !== lock) : state.conditions,
  };
}

export function acquire(state: LockState, lock: Lock, at: Instruction | undefined): LockState {
  const { min, max } = holdOf(state, lock);
  return withCounts(state, lock, min + 1, max + 1, at);
}

/** Takes the lock on some paths: on those where `value` is true, if there is one. */
export function tryAcquire(state: LockState, lock: Lock, at: Instruction, value: Value | undefined): LockState {
  const { min, max } = holdOf(state, lock);
  const { holds, conditions } = withCounts(state, lock, min, max + 1, at);
  if (value === undefined) return { holds, conditions };
  const others = conditions.filter((each) => each.value !== value || each.lock !== lock);
  return { holds, conditions: [...others.slice(-MAX_HOLDS), { value, isTrue: true, lock }] };
}

export function release(state: LockState, lock: Lock): LockState {
  const { min, max } = holdOf(state, lock);
  return withCounts(state, lock, min === 0 && max > 0 ? 0 : min - 1, max - 1);
}

export function releaseAll(state: LockState, lock: Lock): LockState {
  return holdOf(state, lock).max > 0 ? withCounts(state, lock, 0, 0) : state;
}

/** The state on a branch that shows `truth`. */
export function assume(state: LockState, truth: Truth): LockState {
  let result = state;
  for (const condition of state.conditions) {
    if (condition.value !== truth.value) continue;
    const { lock, min, max, at } = holdOf(result, condition.lock);
    if (min === max) continue;
    const isHeld = condition.isTrue === truth.isTrue;
    const { holds, conditions } = withCounts(result, lock, isHeld ? min + 1 : min, isHeld ? max : max - 1, at);
    result = { holds, conditions: conditions.filter((each) => each !== condition) };
  }
  return result;
}

export function joinStates(body: Body, block: Block, edges: readonly Edge<LockState>[]): LockState {
  const first = edges[0].state;
  if (edges.length === 1 || edges.every(({ state }) => state.conditions.length === 0 && equalStates(state, first)))
    return first;
  const locks = new Set(edges.flatMap(({ state }) => state.holds.map((hold) => hold.lock)));
  const joined = [...locks].map((lock): Hold => {
    const each = edges.map(({ state }) => holdOf(state, lock));
    return each.reduce((a, b) => ({
      lock,
      min: Math.min(a.min, b.min),
      max: Math.max(a.max, b.max),
      at: a.at ?? b.at,
    }));
  });
  const holds = withFewUnsure(joined);
  const unsure = edges.length > MAX_WAYS ? [] : holds.filter(({ min, max }) => min < max);
  const ways =
    unsure.length === 0 ? [] : edges.map((edge) => ({ ...edge, truths: truthsOnWayTo(body, edge.from, block) }));
  return { holds, conditions: unsure.flatMap((hold) => conditionsFor(body, block, ways, hold)) };
}

/** Choosing by id, and not by order, keeps the choice the same each time round a loop. */
function withFewUnsure(holds: Hold[]): Hold[] {
  if (holds.length <= MAX_UNSURE_HOLDS) return holds;
  const unsure = holds.filter(({ min, max }) => min < max).sort((a, b) => (a.lock.id < b.lock.id ? -1 : 1));
  const forgotten = new Set(unsure.slice(MAX_UNSURE_HOLDS));
  return holds.filter((hold) => !forgotten.has(hold));
}

/** The values that tell, after a join, whether a lock is held: flags, stamps, and tests that are made twice. */
function conditionsFor(body: Body, block: Block, ways: readonly Way[], joined: Hold): Condition[] {
  const { lock } = joined;
  const candidates = new Set([
    ...block.instructions.flatMap(({ op, result }) => (op === "phi" ? result : [])),
    ...ways.flatMap(({ state, truths }) => [...state.conditions, ...truths].map(({ value }) => value)),
  ]);
  const holdsOnAllWays = (value: Value, isTrue: boolean): boolean =>
    ways.every(({ from, state, truths }) => {
      const phi = body.definitions[value];
      const index = phi?.op === "phi" && phi.block === block ? block.predecessors.indexOf(from) : -1;
      const incoming = index >= 0 ? phi!.args[index] : value;
      if (state.conditions.some((each) => each.lock === lock && each.value === incoming && each.isTrue === isTrue))
        return true;
      const known = constantTruth(body, incoming) ?? truths.find((truth) => truth.value === incoming)?.isTrue;
      const { min, max } = holdOf(state, lock);
      return min > joined.min ? known !== !isTrue : max < joined.max && known === !isTrue;
    });
  return [...candidates].flatMap((value) =>
    [true, false].flatMap((isTrue) => (holdsOnAllWays(value, isTrue) ? { value, isTrue, lock } : [])),
  );
}

export function equalStates(a: LockState, b: LockState): boolean {
  if (a === b) return true;
  if (a.holds.length !== b.holds.length || a.conditions.length !== b.conditions.length) return false;
  return (
    a.holds.every(
      ({ lock, min, max }, index) =>
        a.holds[index] === b.holds[index] ||
        b.holds.some((hold) => hold.lock === lock && hold.min === min && hold.max === max),
    ) &&
    a.conditions.every(({ lock, value, isTrue }) =>
      b.conditions.some((other) => other.lock === lock && other.value === value && other.isTrue === isTrue),
    )
  );
}
