import type { Analysis } from "../../analysis/analysis.js";
import type { Lock } from "../../analysis/lock.js";
import type { Origin } from "../../analysis/origins.js";
import type { Instruction, Invoke, Value } from "../../ir/instruction.js";
import type { JavaClass, Method } from "../../program/declarations.js";
import { memo, part } from "../../program/memo.js";
import type { Site } from "../../program/program.js";

/** A method that runs before an instruction is over. */
export interface Callee {
  readonly instruction: Instruction;
  readonly method: Method;
  /** The caller's value for each of the first parameters. */
  readonly args: readonly Value[];
  /** Locks that the code in between takes, in the caller's terms. */
  readonly locks: readonly Lock[];
  readonly isOneOfSeveral: boolean;
  /** It runs only if the receiver is of this class. */
  readonly needsReceiver: JavaClass | undefined;
}

/** No lock that is more calls away than this is seen. */
export const MAX_CALL_DEPTH = 7;
const MAX_TARGETS = 24;
const MAX_STORED_CALLBACKS = 6;
const NONE: readonly never[] = [];
const NO_CALLBACKS: ReadonlyMap<Instruction, Callee[]> = new Map();

/** The part of the call graph that leads to locks, with the callbacks that run at once. */
export class Callees {
  constructor(private readonly analysis: Analysis) {}

  /** The methods among the inputs that take a lock themselves. */
  get lockers(): readonly Method[] {
    return this.analysis.locksets.lockers();
  }

  private readonly distances = memo<void, ReadonlyMap<Method, number>>(() => {
    const distances = new Map(this.lockers.map((method) => [method, 0]));
    for (const [method, distance] of distances) {
      if (distance === MAX_CALL_DEPTH) break;
      for (const caller of this.analysis.program.callers(method))
        if (!distances.has(caller)) distances.set(caller, distance + 1);
    }
    return distances;
  });

  private readonly distanceOf = part(this.distances, (distances, method: Method) => distances.get(method) ?? Infinity);

  /** Whether a lock may be within `calls` further calls of the callee. Builds no SSA. */
  private mayLock(caller: Method, callee: Method, calls: number): boolean {
    if (this.distanceOf(callee) <= calls) return true;
    const { hierarchy } = this.analysis.program;
    // The index of callers knows neither dependencies nor stored callbacks, so these get a short look of their own.
    if (!callee.owner.isInput) return calls >= MAX_CALL_DEPTH - 4 && !hierarchy.isPlatform(callee.owner.name);
    return calls >= MAX_CALL_DEPTH - 2 && callee.owner === caller.owner;
  }

  /** Those that may have a lock within `calls` further calls. */
  at({ method, instruction }: Site, calls: number): readonly Callee[] {
    // What an interrupt runs under locks, it runs for the sake of a thread that is blocked, and so not for this one.
    if (instruction.op !== "invoke" || this.interruptsItself(method, instruction)) return NONE;
    const passed = this.runAtOnce(method).get(instruction) ?? NONE;
    const targets = this.analysis.program.targets(instruction);
    const { dispatch } = instruction.operand;
    const isOpen = dispatch === "interface" || (dispatch === "virtual" && targets.length === 0);
    const direct = targets.length > MAX_TARGETS || this.isFallback(method, instruction) ? NONE : targets;
    const indirect = isOpen && passed.length === 0 ? this.stored(method, instruction, direct) : passed;
    const isOneOfSeveral = targets.length > 1 || isOpen;
    const found: Callee[] = [];
    for (const target of direct) {
      if (!this.mayLock(method, target, calls)) continue;
      const needsReceiver = isOneOfSeveral ? target.owner : undefined;
      found.push({ instruction, method: target, args: instruction.args, locks: NONE, isOneOfSeveral, needsReceiver });
    }
    for (const callee of indirect) if (this.mayLock(method, callee.method, calls)) found.push(callee);
    return found;
  }

  /** The locks under which a callee runs the callback that it is given here. */
  locksLentAt({ method, instruction }: Site): readonly Lock[] {
    return this.runAtOnce(method).get(instruction)?.[0].locks ?? NONE;
  }

  isCallback({ method, instruction }: Site, callee: Method): boolean {
    return (
      this.runAtOnce(method)
        .get(instruction)
        ?.some((each) => each.method === callee) ?? false
    );
  }

  /** Whether the program puts an object of this class into the value. `possible` if it may come from elsewhere. */
  flowsInto(type: JavaClass, method: Method, value: Value): "certain" | "possible" | "no" {
    const { hierarchy } = this.analysis.program;
    const { classes, givers, isOpen } = this.analysis.origins.of(method, value);
    // What many kinds of object pass through, as a future's listeners do, holds different ones in each instance.
    if (classes.size + givers.size > MAX_STORED_CALLBACKS && type.isLocal) return "possible";
    for (const name of classes) if (hierarchy.isSubtype(name, type.name)) return "certain";
    for (const { owner } of givers) if (hierarchy.areRelated(owner.name, type.name)) return "certain";
    return !isOpen ? "no" : this.pointsBack(type, method.owner) ? "certain" : "possible";
  }

  /** A listener that keeps the class which calls it in a field of its own is there to be registered with it. */
  private pointsBack(listener: JavaClass, caller: JavaClass): boolean {
    const { hierarchy } = this.analysis.program;
    return (
      !hierarchy.areRelated(listener.name, caller.name) &&
      listener.fields.some((field) => !field.isStatic && field.type === caller.name)
    );
  }

  private interruptsItself(method: Method, { operand, args }: Invoke): boolean {
    const thread =
      operand.method.name === "interrupt" ? this.analysis.program.body(method)!.definitions[args[0]] : undefined;
    return thread?.op === "invoke" && thread.operand.method.name === "currentThread";
  }

  /** The method gives a task to an executor, and runs it itself only where it has none. */
  private isFallback(method: Method, { operand, args }: Invoke): boolean {
    const isRun = operand.method.name === "run" && operand.dispatch !== "static";
    return isRun && this.analysis.fates.of(method, args[0]).some(({ kind }) => kind === "spawned");
  }

  /** The lambdas that a method makes, by the call during which they run. */
  private readonly runAtOnce = memo((method: Method): ReadonlyMap<Instruction, Callee[]> => {
    const { program, fates } = this.analysis;
    let found: Map<Instruction, Callee[]> | undefined;
    for (const made of program.instructions(method)) {
      if (made.op !== "new" && made.op !== "invokedynamic") continue;
      const bodies = this.bodiesOf(made).filter((body) => this.mayLock(method, body, MAX_CALL_DEPTH - 1));
      const all = bodies.length > 0 ? fates.of(method, made.result) : [];
      // A queue that keeps a task may call other methods of it, or run it at once when it has no thread.
      const keepers = new Set(all.flatMap(({ kind, instruction }) => (kind === "run" ? [] : instruction)));
      for (const { instruction, locks, name } of all) {
        if (keepers.has(instruction) || (made.op === "new" && name !== undefined)) continue;
        const args = made.op === "new" ? [made.result] : made.args;
        const callee = { instruction, method: bodies[0], args, locks, isOneOfSeveral: false, needsReceiver: undefined };
        found ??= new Map();
        found.set(instruction, [...(found.get(instruction) ?? []), callee]);
      }
    }
    return found ?? NO_CALLBACKS;
  });

  /** The code of a lambda, or of an anonymous class that stands for one. */
  private bodiesOf(made: Instruction): readonly Method[] {
    const { program } = this.analysis;
    const type = made.op === "new" ? program.hierarchy.classNamed(made.operand) : undefined;
    const bodies =
      made.op === "invokedynamic"
        ? program.targets(made)
        : type?.isLocal
          ? type.methods.filter(({ visibility, isSynthetic }) => visibility === "public" && !isSynthetic)
          : [];
    return bodies.length === 1 && !bodies[0].isConstructor ? bodies : [];
  }

  /** The listeners and other objects in a field, where the hierarchy of the inputs does not lead to their code. */
  private stored(method: Method, call: Invoke, known: readonly Method[]): Callee[] {
    const { program, origins } = this.analysis;
    const ref = call.operand.method;
    const isCallback = /^java\/(?:lang\/Runnable|util\/function\/|util\/concurrent\/Callable)|Listener$|Observer$/;
    if (program.hierarchy.isPlatform(ref.owner) ? !isCallback.test(ref.owner) : program.hierarchy.isMissing(ref.owner))
      return [];
    if (known.length > 2 || origins.containerOf(method, call.args[0]) === undefined) return [];
    const origin = origins.of(method, call.args[0]);
    const callee = { instruction: call, locks: NONE, isOneOfSeveral: true, needsReceiver: undefined };
    const callees = [
      ...classesIn(origin).flatMap((name) => {
        const target = program.hierarchy.isSubtype(name, ref.owner)
          ? program.hierarchy.findMethod(name, ref.name, ref.descriptor)
          : undefined;
        return target?.hasCode && !known.includes(target) ? { ...callee, method: target, args: call.args } : [];
      }),
      ...origin.lambdas.flatMap(({ instruction }) => {
        const targets = instruction.operand.name === ref.name ? program.targets(instruction) : [];
        return targets.length === 1 ? { ...callee, method: targets[0], args: [] } : [];
      }),
    ];
    return callees.length <= MAX_STORED_CALLBACKS ? callees : [];
  }
}

function classesIn({ classes, givers }: Origin): string[] {
  return [...new Set([...classes, ...[...givers].map(({ owner }) => owner.name)])];
}
