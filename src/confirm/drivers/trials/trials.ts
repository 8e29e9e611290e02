import { causeOf } from "../../../classpath/problem.js";
import { describeThrowable } from "../../../vm/boot.js";
import { InitState, type JClass } from "../../../vm/classes/runtime-class.js";
import { NativeFrame } from "../../../vm/engine/frames.js";
import type { Scheduler } from "../../../vm/events.js";
import type { Milestone } from "../../../vm/heap/journal.js";
import type { JObject, JValue } from "../../../vm/heap/values.js";
import { FairScheduler } from "../../../vm/threads/fair-scheduler.js";
import type { Vm } from "../../../vm/vm.js";
import type { Statement } from "../../driver.js";
import { Results } from "../../running/results.js";
import { runStatements } from "../../running/statements.js";
import { Stubs } from "../../running/stubs.js";
import type { Comparison } from "./comparisons.js";
import { forgetLibrary } from "./forgetting.js";
import type { Goal } from "./goal.js";
import { Trace } from "./trace.js";
import type { Tracer } from "./tracer.js";
import { watchdog } from "./watchdog.js";

/** What the JDK has loaded for a statement of so many steps is kept, and so many such steps in all are not charged. */
const WORTH_KEEPING = 100_000;
const FREE_STEPS = 16_000_000;
/** The steps that threads get after the call that started them has returned. */
const AFTERMATH_STEPS = 5_000;
/** What a statement is charged besides its steps, for choosing it and for the rollback. */
const OVERHEAD = 150;
/** Classes are initialised ahead once that would have saved so many steps. */
const WORTH_WARMING = 10_000;
const SLICE = 2_000;

/** Why a statement did not return. */
export interface Mishap {
  readonly kind: "thrown" | "blocked" | "endless" | "exit" | "fault";
  readonly message: string;
  readonly exception?: JObject;
}

/** A statement of the last setup. */
interface Done {
  readonly key: string;
  readonly after: Milestone;
  readonly cost: number;
  readonly comparisons: readonly Comparison[];
}

/** Whether nothing more can be run until a rollback. */
export function isStuck(mishap: Mishap | undefined): boolean {
  return mishap !== undefined && mishap.kind !== "thrown";
}

export interface Called {
  readonly trace: Trace;
  readonly results: Results;
  readonly mishap: Mishap | undefined;
  readonly startsThreads: boolean;
}

/**
 * Runs statements by themselves, between `open` and `close`. It keeps a milestone after each statement of the last
 * setup, so the next one runs only from where it differs.
 */
export class Trials {
  /** The work so far, which no rollback takes back. */
  steps = 0;
  /** Goes up when the setup has been run anew in the middle of a trial, so that its objects are others. */
  generation = 0;
  /** Whether a thread's call has made the JDK load much. */
  hasCostlyFirstUse = false;
  /** Of the last setup. */
  readonly results = new Results();
  private session: { readonly cold: Milestone; readonly scheduler: Scheduler } | undefined = undefined;
  private base: Milestone | undefined = undefined;
  private done: Done[] = [];
  private readonly warm = new Set<JClass>();
  private readonly keptCold = new Set<JClass>();
  private warmable = 0;
  private freeSteps = FREE_STEPS;
  private setup: readonly Statement[] = [];

  constructor(
    private readonly vm: Vm,
    private readonly tracer: Tracer,
  ) {}

  open(): void {
    const { dispatcher, journal } = this.vm;
    const fair = new FairScheduler(this.vm);
    const scheduler = dispatcher.use({
      slice: SLICE,
      stepsPerSwitch: 100,
      next: () => fair.next(),
      continues: () => false,
    });
    this.session = { cold: (this.base = journal.setMilestone()), scheduler };
    this.done = [];
    this.tracer.initialised.push(...this.warm);
    this.warmable = this.warm.size > 0 ? Infinity : 0;
    this.listen();
  }

  /** Leaves the VM as `open` found it. */
  close(): void {
    const { dispatcher, journal, probe } = this.vm;
    if (this.session === undefined) return;
    journal.rollBack(this.session.cold);
    journal.release(this.session.cold);
    probe.listen([]);
    dispatcher.use(this.session.scheduler);
    this.session = undefined;
  }

  /** Call it when a goal has been widened. */
  listen(): void {
    this.vm.probe.listen([this.tracer]);
  }

  /** Brings the VM to the state after the statements, or gives the first that does not return. */
  setUp(statements: readonly Statement[]): (Mishap & { readonly index: number }) | undefined {
    const { journal } = this.vm;
    this.steps += OVERHEAD;
    if (this.warmable > WORTH_WARMING) this.warmUp();
    this.setup = statements;
    const { generation } = this;
    const keys = statements.map((statement) => JSON.stringify(statement));
    const shared = this.done.findIndex(({ key }, index) => key !== keys[index]);
    if (shared >= 0) this.done.length = shared;
    this.rewind();
    for (let index = this.done.length; index < statements.length; index++) {
      const mishap = this.run([statements[index]], this.results);
      if (this.generation !== generation) return this.setUp(statements);
      if (mishap !== undefined) return { ...mishap, index };
      this.done.push({
        key: keys[index],
        after: journal.setMilestone(),
        cost: this.tracer.accesses,
        comparisons: this.tracer.comparisons,
      });
    }
    return undefined;
  }

  /** The accesses that the library made for a statement of the last setup, outside initialisers. */
  costOf(index: number): number {
    return this.done.at(index)?.cost ?? 0;
  }

  /** Runs a thread's statements straight after the setup, or else after what `call` has run since. */
  call(statements: readonly Statement[], goal: Goal | undefined, goesOn = false): Called {
    const { threads } = this.vm;
    const [trace, results, stubs] = [new Trace(), new Results(), this.vm.part(Stubs)];
    if (!goesOn) this.rewind();
    stubs.onUnanswered = (stub, method) => {
      const isNew = method.type.returns !== "V" && !trace.unanswered.some(([, other]) => other === method);
      if (isNew) trace.unanswered.push([stub, method]);
    };
    try {
      const [{ started }, { generation }] = [threads, this];
      const mishap = this.run(statements, results, trace, goal);
      if (this.generation !== generation) {
        this.hasCostlyFirstUse ||= goal !== undefined;
        const failure = this.setUp(this.setup);
        return failure === undefined
          ? this.call(statements, goal)
          : { trace: new Trace(), results, mishap: failure, startsThreads: false };
      }
      const startsThreads = threads.started > started;
      trace.comparisons.unshift(...this.done.flatMap(({ comparisons }) => comparisons));
      if (mishap === undefined && goal !== undefined && trace.distance > 0 && startsThreads) this.letOthersRun(trace);
      // The copy outlives the rollback.
      return { trace, results: Object.assign(new Results(), results), mishap, startsThreads };
    } finally {
      stubs.onUnanswered = undefined;
      this.tracer.aim(undefined);
    }
  }

  private rewind(): void {
    this.vm.journal.rollBack(this.done.at(-1)?.after ?? (this.base as Milestone));
  }

  private run(statements: readonly Statement[], results: Results, trace?: Trace, goal?: Goal): Mishap | undefined {
    this.tracer.aim(trace, goal);
    const [before, { platformClasses }] = [this.steps, this.tracer];
    const mishap = this.perform(() => runStatements(this.vm, statements, results, { setup: this.results }));
    const exception = results.thrown;
    const cost = this.steps - before;
    if (!mishap && this.tracer.platformClasses > platformClasses && cost > WORTH_KEEPING && cost < this.freeSteps) {
      [this.steps, this.freeSteps] = [before, this.freeSteps - cost];
      this.keepPlatform();
    }
    return mishap ?? (exception && { kind: "thrown", message: describeThrowable(this.vm, exception), exception });
  }

  private perform(action: () => JValue): Mishap | undefined {
    const { clock, dispatcher, journal, main } = this.vm;
    const { tracer } = this;
    const [start, classes] = [clock.steps, tracer.initialised.length];
    const isOver = watchdog(tracer, () => clock.steps);
    journal.touch(main).top = new NativeFrame(action);
    try {
      dispatcher.run(() => main.top === undefined || isOver());
    } catch (error) {
      // The rollback undoes whatever was left half done.
      this.steps += clock.steps - start + OVERHEAD;

      return { kind: "fault", message: causeOf(error) };
    }
    const { outcome } = dispatcher;
    const isFirstUse = tracer.initialised.slice(classes).some((type) => !this.keptCold.has(type));
    if (isFirstUse) this.warmable += clock.steps - start;
    this.steps += clock.steps - start + OVERHEAD;
    if (outcome?.kind === "exit") return { kind: "exit", message: "ends the program" };
    if (outcome?.kind === "deadlock") return { kind: "blocked", message: "waits for ever" };
    if (outcome !== undefined) return { kind: "fault", message: outcome.message };
    return main.top && { kind: "endless", message: "does not return" };
  }

  /** Makes the present state the base, without the library's part in it: the JDK loads locales and the like only once. */
  private keepPlatform(): void {
    const { journal } = this.vm;
    forgetLibrary(
      this.vm,
      this.tracer.goals.map(({ type }) => type),
    );
    Object.assign(journal.touch(this.results), { all: [], begun: 0 });
    this.base = journal.setMilestone();
    this.done = [];
    this.tracer.initialised.unshift(...this.warm);
    this.warmable = Infinity;
    this.generation++;
  }

  private letOthersRun(trace: Trace): void {
    const { clock, dispatcher } = this.vm;
    const start = clock.steps;
    dispatcher.run(() => trace.distance === 0 || clock.steps - start > AFTERMATH_STEPS);
    this.steps += clock.steps - start;
    trace.isReachedLater = trace.distance === 0;
  }

  /**
   * Initialises for good the classes that trials have needed, unless that would pass a goal.
   */
  private warmUp(): void {
    const { control, initialiser, journal } = this.vm;
    const { tracer, steps } = this;
    this.done = [];
    this.rewind();
    for (const type of new Set(tracer.initialised.splice(0))) {
      if (this.keptCold.has(type) || type.initialisation.state !== InitState.Pending) continue;
      tracer.aim(undefined);
      tracer.wasAtGoal = false;
      const mishap = this.perform(() =>
        control.later(
          () => initialiser.initialise(type),
          undefined,
          () => undefined,
        ),
      );
      const isHarmless = mishap === undefined && !(tracer.wasAtGoal as boolean);
      (isHarmless ? this.warm : this.keptCold).add(type);
      if (isHarmless) this.base = journal.setMilestone();
      else this.rewind();
    }
    tracer.initialised.length = this.warmable = 0;
    const refund = Math.min(this.steps - steps, this.freeSteps);
    [this.steps, this.freeSteps] = [this.steps - refund, this.freeSteps - refund];
  }
}
