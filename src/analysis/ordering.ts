import type { MemberRef } from "../classfile/constant-pool.js";
import { dominatorsOf } from "../ir/dominators.js";
import type { Instruction, Value } from "../ir/instruction.js";
import { canReach } from "../ir/reachability.js";
import { usesOf } from "../ir/uses.js";
import type { Method } from "../program/declarations.js";
import type { Ordering } from "../program/models/threads.js";
import type { Program, Site } from "../program/program.js";
import { boundedMemo, memo, memoWith } from "../program/memo.js";

/** Where an instruction stands among the operations that order threads without a lock: a set of the bits below. */
export type Marks = number;
export const BEFORE_SPAWN = 1;
/** A thread was started, and nothing has waited since. */
export const AFTER_SPAWN = 2;
export const AFTER_AWAIT = 4;
const BEFORE_SIGNAL = 8;
export const AFTER_OBSERVE = 16;
export const BEFORE_PUBLISH = 32;
export const AFTER_CLAIM = 64;
/** The method asks which thread runs it. */
export const TESTS_THREAD = 128;
/** Comes with `AFTER_AWAIT`: what was awaited is the end of a task. */
export const AFTER_JOIN = 256;
const AFTER_SIGNAL = 512;

type EventKind = Ordering | "spawns" | "tests-thread";

interface Event {
  readonly kind: EventKind;
  readonly instruction: Instruction;
}

/** One side of a possible race. */
export interface Ordered {
  readonly marks: Marks;
  /** It runs on a thread that the program starts. */
  readonly isInTask: boolean;
}

const MAX_HELPER_DEPTH = 3;
/** A method with more is judged by its first ones, which keeps the work linear in its size. */
const MAX_EVENTS = 64;
/** With more, marks are worth remembering. */
const FEW_EVENTS = 4;

/** The marks of a callee's code, given those of the call and its own. */
export function nest(outer: Marks, inner: Marks): Marks {
  let marks = outer | inner;
  if (inner & AFTER_AWAIT) marks &= ~AFTER_SPAWN;
  if (inner & AFTER_SPAWN) marks &= ~(AFTER_AWAIT | AFTER_JOIN);
  return marks & AFTER_SPAWN ? marks & ~BEFORE_SPAWN : marks;
}

/** Start, join, a latch, a queue, a future, a volatile flag or a won compare-and-set puts one before the other. */
export function areOrdered(a: Ordered, b: Ordered): boolean {
  return comesFirst(a, b) || comesFirst(b, a) || (a.marks & b.marks & AFTER_CLAIM) !== 0;
}

function comesFirst(first: Ordered, second: Ordered): boolean {
  if (first.marks & BEFORE_SPAWN && second.isInTask) return true;
  const isAwaitedTask =
    first.isInTask && !second.isInTask && (second.marks & AFTER_JOIN || !(first.marks & AFTER_SIGNAL));
  if (second.marks & AFTER_AWAIT && (first.marks & BEFORE_SIGNAL || isAwaitedTask)) return true;
  return (first.marks & BEFORE_PUBLISH) !== 0 && (second.marks & AFTER_OBSERVE) !== 0;
}

/** Finds marks. It does not ask which latch or thread an operation is on: that errs on the quiet side. */
export class Orderings {
  constructor(private readonly program: Program) {}

  marksAt({ method, instruction }: Site): Marks {
    const events = this.eventsIn(method);
    if (events.length === 0) return 0;
    if (events.length <= FEW_EVENTS) return this.marksAmong(events, method, instruction);
    return this.rememberedMarks(instruction, method);
  }

  private readonly rememberedMarks = memoWith((instruction: Instruction, method: Method) =>
    this.marksAmong(this.eventsIn(method), method, instruction),
  );

  private marksAmong(events: readonly Event[], method: Method, instruction: Instruction): Marks {
    const dominators = dominatorsOf(this.program.body(method)!);
    const some = (kind: EventKind, test: (event: Instruction) => boolean): boolean =>
      events.some(
        (event) => (event.kind === kind || (kind === "awaits" && event.kind === "joins")) && test(event.instruction),
      );
    // The body of a loop that joins each thread dominates nothing after the loop, and yet comes first.
    const isEarlier = (event: Instruction): boolean =>
      canReach(event, instruction) && (!canReach(instruction, event) || dominators.precedes(event, instruction));
    const isLater = (event: Instruction): boolean => event !== instruction && canReach(instruction, event);
    const isAwaited = (spawn: Instruction): boolean =>
      some("awaits", (wait) => isEarlier(wait) && canReach(spawn, wait));
    let marks = 0;
    if (some("spawns", (spawn) => spawn !== instruction && canReach(spawn, instruction) && !isAwaited(spawn)))
      marks |= AFTER_SPAWN;
    else if (some("spawns", isLater)) marks |= BEFORE_SPAWN;
    if (some("awaits", isEarlier) && !(marks & AFTER_SPAWN)) marks |= AFTER_AWAIT;
    if (some("joins", isEarlier) && !(marks & AFTER_SPAWN)) marks |= AFTER_JOIN;
    if (some("signals", isEarlier)) marks |= AFTER_SIGNAL;
    if (some("signals", isLater)) marks |= BEFORE_SIGNAL | BEFORE_PUBLISH;
    if (some("observes", (event) => dominators.precedes(event, instruction))) marks |= AFTER_OBSERVE;
    if (some("publishes", isLater) || some("claims", isLater)) marks |= BEFORE_PUBLISH;
    if (some("claims", isEarlier)) marks |= AFTER_CLAIM | AFTER_OBSERVE;
    return some("tests-thread", () => true) ? marks | TESTS_THREAD : marks;
  }

  /** Some wait that may be for the task which `start` starts lies on the way from there to an instruction. */
  awaitsBetween(
    method: Method,
    start: Instruction,
    to: Instruction,
    kinds: readonly Ordering[] = ["awaits", "joins"],
  ): boolean {
    const { definitions } = this.program.body(method)!;
    const events = this.eventsIn(method);
    const handleOf = (spawn: Instruction): Value => (spawn.result >= 0 ? spawn.result : spawn.args[0]);
    const isForAnother = ({ kind, instruction: { args } }: Event): boolean =>
      kind === "joins" &&
      args[0] !== handleOf(start) &&
      (definitions[args[0]]?.op === "new" || start.result >= 0) &&
      events.some(
        (other) =>
          other.kind === "spawns" &&
          handleOf(other.instruction) === args[0] &&
          !other.instruction.args.includes(start.result),
      ) &&
      start.args[0] !== args[0];
    return events.some(
      (event) =>
        kinds.includes(event.kind as Ordering) &&
        canReach(start, event.instruction) &&
        canReach(event.instruction, to) &&
        !isForAnother(event),
    );
  }

  private readonly eventsIn = boundedMemo<Method, readonly Event[]>(MAX_HELPER_DEPTH, NONE, (method) => {
    const events: Event[] = [];
    for (const instruction of this.program.instructions(method))
      for (const kind of this.kindsOf(method, instruction)) events.push({ kind, instruction });
    return events.length === 0 ? NONE : events.slice(0, MAX_EVENTS);
  });

  private kindsOf(method: Method, instruction: Instruction): readonly EventKind[] {
    const { dispatch, hierarchy } = this.program;
    if (instruction.op !== "invoke") {
      if (!this.program.fieldOf(instruction)?.isVolatile) return NONE;
      return instruction.op === "getfield" || instruction.op === "getstatic" ? ["observes"] : ["publishes"];
    }
    const ref = instruction.operand.method;
    const modelled = this.modelledKindOf(ref);
    if (modelled) return [modelled];
    if (this.comparesThreads(method, instruction)) return ["tests-thread"];
    const helper = dispatch.resolve(ref);
    if (
      !helper?.hasCode ||
      helper.isConstructor ||
      hierarchy.topLevel(helper.owner) !== hierarchy.topLevel(method.owner)
    )
      return NONE;
    const events = this.eventsIn(helper);
    if (events.length === 0) return NONE;
    const kinds = new Set(events.map(({ kind }) => kind));
    // A helper that starts threads and waits for them leaves none running.
    if (kinds.has("awaits") || kinds.has("joins")) kinds.delete("spawns");
    return [...kinds];
  }

  private readonly modelledKindOf = memo((ref: MemberRef): EventKind | undefined => {
    const { orderings, callbackUses, threadTests } = this.program.models;
    if (callbackUses.get(ref) === "spawns") return orderings.get(ref) ?? "spawns";
    return orderings.get(ref) ?? (threadTests.get(ref) ? "tests-thread" : undefined);
  });

  private comparesThreads(method: Method, call: Instruction): boolean {
    if (call.op !== "invoke" || call.operand.method.name !== "currentThread") return false;
    return call.result >= 0 && usesOf(this.program.body(method)!)[call.result].some(({ op }) => op === "if");
  }
}

const NONE: readonly never[] = [];
