import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth } from "../../analysis/conditions.js";
import { chainOf, startOf } from "../../analysis/contexts.js";
import { isSingleThreaded, type Occurrence } from "../../analysis/occurrences.js";
import { BEFORE_PUBLISH, BEFORE_SPAWN, TESTS_THREAD } from "../../analysis/ordering.js";
import type { Inference } from "../races/inference.js";
import { canReach } from "../../ir/reachability.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { loopsIn } from "../../program/loop-scan.js";
import { lasting, memo } from "../../program/memo.js";
import type { Designs } from "./designs.js";
import type { Knowledge } from "./knowledge.js";
import type { LazyValues } from "./lazy-values.js";
import { LoopEffects } from "./loop-effects.js";
import type { Poll, Polls } from "./polls.js";

/** A loop that waits for a write which it need never see (JLS 17.3). */
export interface Spin {
  readonly read: Occurrence;
  readonly write: Occurrence;
  /** The side that a thread root runs. Without one, the evidence is that nothing in the loop can end it. */
  readonly root?: Occurrence;
  /** The loop is all but sure to end anyway. */
  readonly isBackedUp: boolean;
}

const MAX_WRITES = 32;
const MAX_GETTER_CALLERS = 50;
const STOPS =
  /^(?:stop|shut_?down|close|cancel|halt|terminate|kill|quit|abort|finish|dispose|destroy|interrupt|request)/i;

export class Spins {
  private readonly effects: LoopEffects;

  constructor(
    private readonly analysis: Analysis,
    private readonly inference: Inference,
    private readonly knowledge: Knowledge,
    private readonly lazy: LazyValues,
    private readonly polls: Polls,
    private readonly designs: Designs,
  ) {
    this.effects = new LoopEffects(analysis, knowledge, lazy, polls);
  }

  /** By field. */
  readonly all = memo<void, readonly Spin[][]>(() => {
    const spins = this.candidates().flatMap((method) =>
      this.polls.in(method).flatMap((poll) => this.judge(poll) ?? []),
    );
    return groupBy(spins, ({ read }) => read.access.field);
  });

  /** The flag is not all that ends its loops, or they do what makes a JVM read it afresh. */
  isBackedUp(field: Field): boolean {
    return this.backedUp().has(field);
  }

  private readonly backedUp = memo<void, ReadonlySet<Field>>(
    () =>
      new Set(
        this.all().flatMap((spins) => (spins.every(({ isBackedUp }) => isBackedUp) ? spins[0].read.access.field : [])),
      ),
  );

  /** The methods with a loop that read a flag, or read any plain field in or near code that pauses or has threads. */
  private candidates(): Method[] {
    const { program, tasks } = this.analysis;
    const { usage, hierarchy } = program;
    const { pauses } = this.knowledge;
    const pausing = new Set(
      [...pauses.names].flatMap((name) => usage.mentioning(name, (ref) => pauses.get(ref) === true)),
    );
    const threaded = new Set(tasks.flatMap(({ method, body }) => [method.owner, body.owner]));
    const { loops } = this;
    const found = new Set<Method>();
    for (const type of hierarchy.inputs) {
      for (const field of this.plainFieldsOf(type)) {
        const isFlag = field.descriptor === "Z";
        const isNearThreads = (method: Method): boolean =>
          pausing.has(method) || threaded.has(method.owner) || method.name === "run";
        for (const reader of usage.readersOf(field)) {
          if (loops(reader) === "idle" || (loops(reader) === "busy" && (isFlag || isNearThreads(reader))))
            found.add(reader);
          const isGetter =
            loops(reader) === "none" && (reader.descriptor === "()Z" || reader.descriptor === `()${field.descriptor}`);
          const mentions = isGetter ? usage.mentions(reader.name).by : [];
          for (const caller of mentions.slice(0, MAX_GETTER_CALLERS))
            if ((isNearThreads(caller) || (isFlag && caller.owner === type)) && loops(caller) !== "none")
              found.add(caller);
        }
      }
    }
    return [...found];
  }

  private readonly loops = memo((method: Method) => loopsIn(this.analysis.program, method));

  private readonly plainFieldsOf = lasting((type: JavaClass): readonly Field[] =>
    type.fields.filter((field) => !field.isVolatile && this.lazy.laterWriters(field).length > 0),
  );

  private judge(poll: Poll): Spin | undefined {
    const { occurrences, locksets, declared } = this.analysis;
    const { read: access, loop } = poll;
    const { field } = access;
    if (declared.on(field).length > 0 || this.inference.races.isDisclaimed(field.owner)) return undefined;
    if (!field.owner.isInput || this.lazy.laterWriters(field).length === 0 || locksets.mayHold(access).length > 0)
      return undefined;
    if (this.effects.waits(loop) || poll.operands.some((other) => this.effects.mayWrite(loop, other))) return undefined;
    if (!poll.isOnEveryRound && !this.isOnlyExit(poll)) return undefined;
    const reads = occurrences
      .ofAccess(access)
      .filter((each) => each.locks.length === 0 && !(each.marks & TESTS_THREAD) && each.context.origin !== "unknown");
    const isSignal = (write: Occurrence): number => Number(this.analysis.idioms.storesConstant(write.access));
    const writes = this.writesTo(field)
      .filter((write) => this.mayEnd(poll, write) && !this.isOwnStep(poll, write))
      .sort((a, b) => isSignal(b) - isSignal(a));
    if (reads.length === 0 || writes.length === 0) return undefined;
    const isSelfEnded = this.effects.mayWrite(loop, field) || this.effects.lendsObject(poll);
    if (isSelfEnded && field.descriptor !== "Z") return undefined;
    for (const read of reads) {
      const write = writes.find((each) => this.areOnTwoThreads(poll, read, each, isSelfEnded));
      if (write)
        return {
          read,
          write,
          root: this.isAtRoot(read) ? read : write,
          isBackedUp: this.wakes(write, poll) || this.isIdleWorry(poll, writes),
        };
    }
    const isAlone = this.isOnlyExit(poll) && !isSelfEnded && !this.effects.isOpaque(poll);
    const isBackedUp = this.effects.sleeps(loop) && !this.designs.isSmall(field.owner);
    return isAlone ? { read: reads[0], write: writes[0], isBackedUp } : undefined;
  }

  /** A working loop that takes a lock as it goes, or whose flag has only a setter that nothing at hand calls. */
  private isIdleWorry(poll: Poll, writes: readonly Occurrence[]): boolean {
    const { program, idioms } = this.analysis;
    if (!this.effects.isOpaque(poll) || this.designs.isSmall(poll.read.method.owner)) return false;
    return (
      poll.loop.instructions.some(({ op }) => op === "monitorenter") ||
      writes.every(({ access }) => idioms.isSetter(access) && program.callers(access.method).length === 0)
    );
  }

  private wakes({ access: { method, instruction } }: Occurrence, poll: Poll): boolean {
    const { program } = this.analysis;
    const callsLater = (name: string): boolean =>
      program
        .instructions(method)
        .some((call) => call.op === "invoke" && call.operand.method.name === name && canReach(instruction, call));
    return (
      (callsLater("interrupt") && this.effects.sleeps(poll.loop)) ||
      ((callsLater("interrupt") || callsLater("close")) && this.effects.isOpaque(poll))
    );
  }

  private readonly writesTo = memo((field: Field): readonly Occurrence[] =>
    this.lazy
      .storesIn(this.lazy.laterWriters(field).slice(0, MAX_WRITES), field)
      .slice(0, MAX_WRITES)
      .flatMap(this.analysis.occurrences.ofAccess)
      .filter(
        (write) => !isSingleThreaded(write) && write.context.origin !== "unknown" && !(write.marks & BEFORE_SPAWN),
      ),
  );

  /** The write can make the loop end, and the loop does nothing that is sure to make it visible. */
  private mayEnd({ read, loop, endsWhen }: Poll, { access, locks, marks }: Occurrence): boolean {
    const { program } = this.analysis;
    const stored = constantTruth(program.body(access.method)!, access.instruction.args.at(-1)!);
    if (access.method === read.method || (stored !== undefined && endsWhen !== undefined && stored !== endsWhen))
      return false;
    const [polled, written] = [read, access].map(
      ({ method, path }) => path && this.analysis.aliases.typeOf(method, path),
    );
    if (polled && written && !program.hierarchy.areRelated(polled, written)) return false;
    const { locks: isLocking, observes } = this.effects.synchronisationIn(loop);
    return !(locks.length > 0 && isLocking) && !(marks & BEFORE_PUBLISH && observes);
  }

  /** The loop's own callees make the write as they work. Whoever else gets there is as a rule doing the same work. */
  private isOwnStep({ loop, read }: Poll, { access, context }: Occurrence): boolean {
    const signaller = this.analysis.idioms.isSetter(access) ? startOf(context).method : access.method;
    return (
      !STOPS.test(signaller.name) && this.effects.mayRun(loop, access.method) && !this.designs.isSmall(read.field.owner)
    );
  }

  private areOnTwoThreads(poll: Poll, read: Occurrence, write: Occurrence, isSelfEnded: boolean): boolean {
    const [reader, writer] = [startOf(read.context), startOf(write.context)];
    if (reader.method === writer.method) return false;
    if (!this.isAtRoot(read))
      return (
        this.isAtRoot(write) &&
        !isSelfEnded &&
        (this.isOnlyExit(poll) || this.effects.pauses(poll.loop) || reader.origin === "main")
      );
    const isSignal = write.access.field.descriptor === "Z" || this.analysis.idioms.storesConstant(write.access);
    if (!isSignal && !this.isOnlyExit(poll)) return false;
    if (this.effects.lendsObject(poll)) return STOPS.test(write.access.method.name);
    // The loop may well be what calls a callback.
    if (writer.origin === "callback") return !isSelfEnded && !this.effects.isOpaque(poll);
    // A public method that the loop may call itself says nothing of a second thread, unless it exists to stop it.
    return (
      writer.origin !== "entry" || STOPS.test(writer.method.name) || !this.effects.mayRun(poll.loop, writer.method)
    );
  }

  /** Further from the root, an object is as a rule one that the thread has to itself. */
  private isAtRoot({ context }: Occurrence): boolean {
    const { hierarchy } = this.analysis.program;
    const { origin, method: root } = startOf(context);
    const isTask =
      root.name === "run" && root.descriptor === "()V" && hierarchy.isSubtype(root.owner.name, "java/lang/Runnable");
    const [, ...below] = chainOf(context);
    // A lambda that only calls `worker.work()` leaves the work to that method's class.
    const home = (root.isLambdaBody || root.owner.isLocal) && below.length > 0 ? below[0].method.owner : root.owner;
    return (origin === "thread" || isTask) && below.every(({ method }) => hierarchy.isPartOf(home, method.owner));
  }

  /** No other test lets the loop end by its own work. */
  private isOnlyExit({ loop, read, deciders }: Poll): boolean {
    return deciders?.every((field) => field === read.field || !this.effects.mayWrite(loop, field)) ?? false;
  }
}
