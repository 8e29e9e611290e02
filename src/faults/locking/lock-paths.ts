import { constantTruth, truthOnEdge } from "../../analysis/conditions.js";
import { mayThrow } from "../../ir/effects.js";
import type { Block, Body, Instruction, Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import { indexBy } from "../../program/group-by.js";
import { isCallOn, type LockEvent, type Side, takes } from "./lock-events.js";
import { isRethrow, type Throwing } from "./throwing.js";

/** The paths that reach a point with the same holds, counted from the method's entry. */
export interface Way {
  readonly read: number;
  readonly exclusive: number;
  /** What all of them know of the values that the method tests. */
  readonly truths: ReadonlyMap<Value, boolean>;
  /** The events that began the holds of each side, from the first. */
  readonly taken: Readonly<Record<Side, readonly LockEvent[]>>;
  /** On one of them: the last event that took, tried or released the lock. */
  readonly last: LockEvent | undefined;
  /** On that one: what threw last, since that event. */
  readonly thrower: Instruction | undefined;
}

export interface Exit {
  readonly way: Way;
  /** A `return`, or what throws. */
  readonly at: Instruction;
}

/** A test is taken to go to this successor exactly if this side of the lock is held. */
export interface Flag {
  readonly to: Block;
  readonly side: Side | "any";
}

export interface PathOptions {
  readonly throwing: Throwing;
  /** Whatever the JVM lets throw counts, and not only what can fail in a working program. */
  readonly isStrict: boolean;
  /** By the block that ends in the test. */
  readonly flags?: ReadonlyMap<Block, readonly Flag[]>;
}

const MAX_COUNT = 4;
const MAX_WAYS = 64;
const MAX_TRUTHS = 24;
const MAX_VISITS_PER_BLOCK = 64;
const START: Way = {
  read: 0,
  exclusive: 0,
  truths: new Map(),
  taken: { read: [], exclusive: [] },
  last: undefined,
  thrower: undefined,
};

export function holds(way: Way, side: Side | "any"): boolean {
  return side === "any" ? way.read > 0 || way.exclusive > 0 : way[side] > 0;
}

/**
 * Follows one lock along a method's paths. A lockset joins all paths, and so cannot name one that goes wrong. Here only
 * paths with equal holds are joined, as in Das, Lerner and Seigle's property simulation, which keeps the work linear.
 */
export class LockPaths {
  readonly exits: Exit[] = [];
  /** A loop changes a count without bound. */
  isUnbounded = false;
  private readonly eventsAt: ReadonlyMap<Instruction, readonly LockEvent[]>;
  private readonly naming: ReadonlySet<Instruction>;
  private readonly tested: ReadonlySet<Value>;
  private readonly arrivals = new Map<Block, Map<string, Way>>();
  private readonly pending: (readonly [Block, Way])[] = [];

  constructor(
    private readonly body: Body,
    events: readonly LockEvent[],
    private readonly options: PathOptions,
  ) {
    this.eventsAt = indexBy(events, ({ call }): Instruction => call);
    this.naming = namingInstructions(body, events);
    this.tested = testedValues(body);
    this.arrive(undefined, body.blocks[0], START);
    let budget = MAX_VISITS_PER_BLOCK * body.blocks.length;
    for (const [block, way] of this.pending) {
      // Ways that are not final know too much, so none is kept.
      if (budget-- === 0) {
        this.arrivals.clear();
        break;
      }
      if (this.arrivals.get(block)!.get(keyOf(way)) === way) this.walk(block, way, block.instructions.length, true);
    }
    for (const [block, ways] of this.arrivals)
      for (const way of ways.values()) this.walk(block, way, block.instructions.length, false, this.exits);
    this.exits.sort((a, b) => a.at.id - b.at.id);
  }

  before({ block, id }: Instruction): Way[] {
    const ways = [...(this.arrivals.get(block)?.values() ?? [])];
    return ways.flatMap((way) => this.walk(block, way, id - block.instructions[0].id, false));
  }

  /** The ways after the block's first instructions. If it `spreads`, they go on to other blocks. */
  private walk(block: Block, start: Way, count: number, spreads: boolean, exits?: Exit[]): Way[] {
    let ways = [start];
    for (let index = 0; index < count; index++) {
      const instruction = block.instructions[index];
      if (instruction.op === "phi") continue;
      const events = this.eventsAt.get(instruction);
      if (instruction.op === "return") exits?.push(...ways.map((way) => ({ way, at: instruction })));
      else if (
        (spreads ? block.handlers.length > 0 : exits && ways.some((way) => holds(way, "any"))) &&
        this.canThrow(instruction, events, ways)
      )
        for (const way of ways) this.throwFrom(instruction, way, spreads, exits);
      if (instruction.op === "invoke" && this.options.throwing.neverReturns(instruction)) return [];
      if (this.tested.has(instruction.result)) ways = ways.map((way) => knowing(way, instruction.result, undefined));
      for (const event of events ?? []) ways = ways.flatMap((way) => this.after(event, way));
      if (ways.length > 1 && events)
        ways = [...indexBy(ways, keyOf).values()].slice(0, MAX_WAYS).map((same) => same.reduce(joined));
    }
    if (spreads) for (const way of ways) this.branch(block, way);
    return ways;
  }

  private canThrow(instruction: Instruction, events: readonly LockEvent[] | undefined, ways: readonly Way[]): boolean {
    const { throwing, isStrict } = this.options;
    if (instruction.op === "monitorexit" || this.naming.has(instruction)) return false;
    if (events?.every((event) => !takes(event))) return false;
    // If `lock()` may fail, no change of sides can be written rightly. It counts only as the first use of the lock.
    if (events && ways.some(({ last }) => last !== undefined)) return throwing.canFail(this.body, instruction);
    // To read a field of `this` cannot fail.
    const isOwnField = (instruction.op === "getfield" || instruction.op === "putfield") && instruction.args[0] === 0;
    return (isStrict && !isOwnField && mayThrow(instruction, this.body)) || throwing.canFail(this.body, instruction);
  }

  private throwFrom(instruction: Instruction, before: Way, spreads: boolean, exits: Exit[] | undefined): void {
    const { throwing } = this.options;
    const { block } = instruction;
    const thrower = isRethrow(this.body, instruction) ? (before.thrower ?? instruction) : instruction;
    const way = { ...before, thrower };
    for (const handler of block.instructions.at(-1) === instruction ? block.handlers : []) {
      if (spreads && throwing.mayReach(handler.type, this.body, instruction)) this.arrive(block, handler.block, way);
      if (throwing.stops(handler.type, this.body, instruction)) return;
    }
    if (holds(way, "any")) exits?.push({ way, at: thrower });
  }

  private after(event: LockEvent, way: Way): Way[] {
    const { does, side, call } = event;
    const result = (next: Way, truth: boolean): Way =>
      this.tested.has(call.result) ? knowing(next, call.result, truth) : next;
    const held = side !== "any" ? side : way.exclusive > 0 || way.read === 0 ? "exclusive" : "read";
    const counted = (from: Way, which: Side, change: number): Way => ({
      ...from,
      [which]: from[which] + change,
      taken: {
        ...from.taken,
        [which]: change > 0 && from[which] >= 0 ? [...from.taken[which], event] : from.taken[which].slice(0, -1),
      },
      last: event,
      thrower: change > 0 ? undefined : from.thrower,
    });
    switch (does) {
      case "acquire": {
        const isOnTested = call.operand.dispatch !== "static" && this.tested.has(call.args[0]);
        // What a method has been called on is not null.
        const next = counted(isOnTested ? knowing(way, call.args[0], true) : way, held, 1);
        // A wrapper's boolean or int says something else, and a stamp or a handle is never zero or null.
        return [this.body.kinds[call.result] === "int" ? next : result(next, true)];
      }
      case "try":
        return [result(counted(way, held, 1), true), result({ ...way, last: event, thrower: undefined }, false)];
      case "convert": {
        if (way[held] > 0) return [result(way, true)];
        const other = held === "read" ? "exclusive" : "read";
        const converted = result(counted(way[other] > 0 ? counted(way, other, -1) : way, held, 1), true);
        return way.exclusive > 0 ? [converted] : [converted, result(way, false)];
      }
      case "release":
        return [counted(way, held, -1)];
      case "release-if-held":
        return [way[held] > 0 || (event.isWrapped && way.last === undefined) ? counted(way, held, -1) : way];
      case "test":
        return [result(way, holds(way, side))];
      case "validate":
        return [holds(way, "any") ? result(way, true) : way];
      case "obscure":
        return [way];
    }
  }

  private branch(block: Block, way: Way): void {
    const flags = this.options.flags?.get(block) ?? [];
    const raised = flags.filter(({ side }) => holds(way, side));
    const isOpen = (next: Block): boolean =>
      raised.length > 0 ? raised.some(({ to }) => to === next) : flags.every(({ to }) => to !== next);
    const isAnyOpen = block.successors.some(isOpen);
    block.successors.forEach((to, index) => {
      const truth = truthOnEdge(this.body, block, index);
      const known = truth && this.truthOf(way, truth.value);
      if (known !== undefined ? known !== truth!.isTrue : isAnyOpen && !isOpen(to)) return;
      this.arrive(block, to, truth && known === undefined ? knowing(way, truth.value, truth.isTrue) : way);
    });
  }

  truthOf(way: Way, value: Value): boolean | undefined {
    if (this.body.definitions[value]?.op === "new") return true;
    return constantTruth(this.body, value) ?? way.truths.get(value);
  }

  private arrive(from: Block | undefined, to: Block, leaving: Way): void {
    if (Math.max(Math.abs(leaving.read), Math.abs(leaving.exclusive)) > MAX_COUNT) {
      this.isUnbounded = true;
      return;
    }
    let way = leaving;
    for (const phi of to.instructions) {
      if (phi.op !== "phi") break;
      if (this.tested.has(phi.result))
        way = knowing(way, phi.result, this.truthOf(leaving, phi.args[to.predecessors.indexOf(from!)]));
    }
    let ways = this.arrivals.get(to);
    if (ways === undefined) this.arrivals.set(to, (ways = new Map<string, Way>()));
    const known = ways.get(keyOf(way));
    const next = known ? joined(known, way) : way;
    if (next === known) return;
    ways.set(keyOf(way), next);
    this.pending.push([to, next]);
  }
}

function keyOf({ read, exclusive, taken }: Way): string {
  return `${read} ${exclusive} ${[...taken.read, ...taken.exclusive].map(({ call }) => call.id).join()}`;
}

function joined(first: Way, second: Way): Way {
  if (first.truths === second.truths) return first;
  const common = [...first.truths].filter(([value, truth]) => second.truths.get(value) === truth);
  return common.length === first.truths.size ? first : { ...first, truths: new Map(common) };
}

function knowing(way: Way, value: Value, truth: boolean | undefined): Way {
  if (way.truths.get(value) === truth) return way;
  const truths = new Map(way.truths);
  truths.delete(value);
  if (truth !== undefined) truths.set(value, truth);
  if (truths.size > MAX_TRUTHS) truths.delete(truths.keys().next().value!);
  return { ...way, truths };
}

/** The values that a branch or a `return` depends on for their truth. */
function testedValues(body: Body): Set<Value> {
  const values = new Set(
    body.blocks.flatMap((block) => {
      const last = block.instructions.at(-1);
      return last?.op === "return" ? last.args : (truthOnEdge(body, block, 0)?.value ?? []);
    }),
  );
  for (const value of values) {
    const definition = body.definitions[value];
    if (definition?.op === "phi") for (const arg of definition.args) values.add(arg);
  }
  return values;
}

/** What finds the lock, as `locks.get(key)` does, is taken to work: by the `unlock`, it has done so once. */
function namingInstructions(body: Body, events: readonly LockEvent[]): Set<Instruction> {
  const naming = new Set<Instruction>();
  const calls = new Set<Instruction>(events.map(({ call }) => call));
  for (const { call, isWrapped } of events) {
    const values = new Set(call.args.slice(0, 1));
    // A further call on a lock's wrapper checks for no more than that it is held.
    if (isWrapped && call.args[0] > 0)
      for (const use of usesOf(body)[call.args[0]])
        if (isCallOn(use, call.args[0]) && !calls.has(use) && /lock/i.test(use.operand.method.owner)) naming.add(use);
    for (const value of values) {
      const definition = body.definitions[value];
      if (definition === undefined || definition.op === "phi") continue;
      if (naming.has(definition) || calls.has(definition)) continue;
      naming.add(definition);
      for (const arg of definition.args) values.add(arg);
    }
  }
  return naming;
}
