import type { JClass, JField } from "../../vm/classes/runtime-class.js";
import { NativeFrame } from "../../vm/engine/frames.js";
import type { Listener, Operation, Scheduler, Synchronisation } from "../../vm/events.js";
import type { Milestone } from "../../vm/heap/journal.js";
import type { JValue, Stamped } from "../../vm/heap/values.js";
import { hasFinished } from "../../vm/launcher.js";
import type { Outcome } from "../../vm/outcome.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import type { Detector, DetectorContext, DetectorListener } from "../detector.js";
import { exit, uncaught } from "./failures.js";
import { Monitor } from "./monitor.js";
import type { Failure, Observation, Schedule } from "../results.js";
import { isOwnClass } from "../scope.js";
import { StartUp } from "./start-up.js";
import { type Driver, type Move, segmentsOf, type Stop, type Trail } from "./transition.js";

/** A thread that runs so many steps without a scheduling point is taken to yield. */
export const SLICE = 20_000;
const DEFAULT_PATIENCE_MILLIS = 1000;

export interface ExecutionOptions {
  readonly detectors?: readonly Detector[];
  /** Whether `wait` and `park` in the program's own code may return for no reason. They may by default. */
  readonly wakesSpuriously?: boolean;
  /** See `MonitorOptions.patienceNanos`. */
  readonly patienceMillis?: number;
  readonly isProved?: (field: JField) => boolean;
  /** The run is over once the main thread is, as for a test. Otherwise it waits for all but daemons. */
  readonly endsWithMain?: boolean;
  /** Whether the program's own classes count among `lateClasses`, and `warmUp` takes them. */
  readonly warmsOwnClasses?: boolean;
}

/** How a run ended: by itself, in a failure, because the search gave it up, or because the VM could not go on. */
export type Ending =
  | { readonly kind: "done" | "cut" }
  | { readonly kind: "failure"; readonly failure: Failure }
  | { readonly kind: "fault"; readonly outcome: Exclude<Outcome, { kind: "exit" }> };

export interface Progress extends Stamped {
  trail: Trail | undefined;
  /** The number of transitions. */
  depth: number;
  preemptions: number;
  spuriousWakes: number;
  last: JThread | undefined;
  /** For how many transitions in a row `last` has run. */
  streak: number;
  /** How often a spinning thread has been run since anything changed. */
  idleRounds: number;
  /** The transitions since the program's own end. */
  overtime: number;
  ending: Ending | undefined;
}

/** One program on one VM, run a transition at a time. A transition is what a thread does between two stops. */
export class Execution implements Scheduler {
  slice = SLICE;
  readonly monitor: Monitor;
  readonly progress: Progress = {
    epoch: 0,
    trail: undefined,
    depth: 0,
    preemptions: 0,
    spuriousWakes: 0,
    last: undefined,
    streak: 0,
    idleRounds: 0,
    overtime: 0,
    ending: undefined,
  };
  /** The work that has been done, which no rollback takes back. It does not depend on the machine. */
  effort = 0;
  /** A run is given up once `effort` is past this. */
  effortLimit = Infinity;
  /** Whose milestones are open. */
  owner: unknown = undefined;
  /** The classes of the JDK that runs have had to initialise. */
  readonly lateClasses = new Set<string>();
  onObservation: (observation: Observation) => void = () => undefined;
  isNew: DetectorContext["isNew"] = () => true;
  readonly startUp: StartUp;
  private readonly detectors: readonly DetectorListener[];
  private initialised: readonly string[] = [];
  private cold: Milestone | undefined = undefined;
  private root: Milestone | undefined = undefined;
  private driver: Driver | undefined = undefined;
  private hasStopped = false;
  private choices: number[] = [];

  constructor(
    readonly vm: Vm,
    readonly options: ExecutionOptions = {},
  ) {
    this.startUp = new StartUp(vm);
    const { patienceMillis = DEFAULT_PATIENCE_MILLIS, isProved = () => false } = options;
    // The JDK reads the clock between working a deadline out and waiting for it.
    const patienceNanos = BigInt(patienceMillis) * 990_000n;
    this.monitor = new Monitor(vm, { patienceNanos, isProved }, (event, thread) => this.onEvent(event, thread));
    const context: DetectorContext = {
      vm,
      isProved,
      report: (observation) => this.onObservation(observation),
      isNew: (rule, subject) => this.isNew(rule, subject),
      choose: (count) => this.choose(count, 1),
    };
    this.detectors = (options.detectors ?? []).map((detector) => detector(context));
  }

  /**
   * Runs `action` as the main thread's life, up to its first start of a thread. That state is the root of every run.
   * The VM's main thread must be idle, and whoever wants it so again must have set a milestone.
   */
  start(action: () => JValue): void {
    const { clock, dispatcher, journal } = this.vm;
    this.startUp.run(action, {
      listeners: this.detectors.flatMap(({ prelude }) => prelude ?? []),
      onEvent: (event, thread) => this.onEvent(event, thread),
      hasFailed: () => this.progress.ending !== undefined,
      hasFinished: () => this.hasFinished,
    });
    dispatcher.use(this);
    if (this.progress.ending === undefined) this.startUp.settle();
    this.noteOutcome();
    clock.makeStepsFree();
    journal.touch(this.progress).last = this.startUp.starter;
    this.cold = journal.setMilestone();
    this.warmUp([]);
  }

  /** Moves the root to a state in which these classes of the JDK are initialised, so that no run has to do that. */
  warmUp(names: readonly string[]): void {
    const { classes, journal, threads } = this.vm;
    journal.rollBack(this.cold as Milestone);
    this.initialised = names;
    const types = names.flatMap((name) => classes.findBuiltIn(name) ?? []).filter((type) => this.mayWarm(type));
    if (this.progress.ending === undefined && !this.startUp.warm(types)) return this.warmUp([]);
    for (const thread of threads.all)
      journal.touch(this.monitor.runnerOf(thread)).isBackground = thread.isDaemon && this.startUp.isBystander(thread);
    this.root = journal.setMilestone();
    this.owner = undefined;
    this.listen([]);
  }

  /** Sets the listeners that get what the detectors get, after them. */
  listen(listeners: readonly Listener[]): void {
    this.monitor.listeners = [...this.detectors, ...listeners];
    this.vm.probe.listen([this.monitor]);
  }

  /** Goes back to the root, for `owner` to run from. */
  restart(owner: unknown): void {
    this.vm.journal.rollBack(this.root as Milestone);
    this.owner = owner;
  }

  get hasFinished(): boolean {
    return this.options.endsWithMain ? !this.vm.main.isAlive : hasFinished(this.vm);
  }

  get isSpent(): boolean {
    return this.effort > this.effortLimit;
  }

  /** Why the last transition ended. */
  get lastStop(): Stop | undefined {
    return this.progress.trail?.stop;
  }

  end(ending: Ending): void {
    this.vm.journal.touch(this.progress).ending ??= ending;
  }

  take(move: Move, driver: Driver): void {
    if (move.fails !== undefined) return this.end({ kind: "failure", failure: move.fails() });
    const { monitor, vm } = this;
    const { clock, dispatcher, journal, threads } = vm;
    const progress = journal.touch(this.progress);
    const thread = threads.all.find(({ id }) => id === move.thread) as JThread;
    const [operationsBefore, changesBefore, stepsBefore] = [monitor.operations, monitor.changes, clock.steps];
    const isSame = thread === progress.last && move.wakes === undefined;
    const runner = (monitor.runner = journal.touch(monitor.runnerOf(thread)));
    const wasSpinning = runner.isSpinning;
    if (!wasSpinning || move.delay !== undefined) runner.leaveSpin();
    if (move.delay !== undefined) clock.advanceBy(BigInt(move.delay));
    if (move.wakes === "spurious") journal.touch(thread).blocker = undefined;
    runner.hasLeftBlock = false;
    this.driver = driver;
    this.hasStopped = false;
    this.choices = [];
    this.slice = move.steps ?? SLICE;
    monitor.dependence.begin(progress.depth, thread);
    dispatcher.step(thread);
    this.driver = undefined;
    const [operations, steps] = [monitor.operations - operationsBefore, clock.steps - stepsBefore];
    const stop = this.hasStopped
      ? "point"
      : thread.blocker === undefined && thread.top !== undefined && !(thread.top instanceof NativeFrame)
        ? "slice"
        : "itself";
    if (thread.top !== undefined) runner.noteStop(thread.top, thread.pending?.kind, clock.now);
    this.effort += steps + operations + 30;
    progress.trail = { earlier: progress.trail, move, stop, operations, steps, choices: this.choices };
    progress.depth++;
    progress.preemptions += move.cost;
    progress.spuriousWakes += +(move.wakes === "spurious");
    progress.streak = isSame ? progress.streak + 1 : 0;
    progress.idleRounds = monitor.changes !== changesBefore ? 0 : progress.idleRounds + +wasSpinning;
    progress.overtime += +this.hasFinished;
    progress.last = thread;
    this.noteOutcome();
  }

  /** The run so far. */
  get schedule(): Schedule {
    const { trail, preemptions } = this.progress;
    return { initialised: this.initialised, segments: segmentsOf(trail), preemptions };
  }

  next(): undefined {
    return undefined;
  }

  continues(): boolean {
    return false;
  }

  preempts(operation: Operation, thread: JThread): boolean {
    if (this.driver === undefined) return false;
    return (this.hasStopped = this.driver.stopsAt(operation, this.monitor.keyOf(operation, thread), thread));
  }

  chooseWaiter(waiters: readonly JThread[]): JThread {
    return waiters[this.choose(waiters.length, 0)];
  }

  private choose(count: number, cost: 0 | 1): number {
    if (count < 2 || this.driver === undefined) return 0;
    const choice = this.driver.choose(count, cost);
    this.choices.push(choice);
    if (choice > 0) this.progress.preemptions += cost;
    // A turn of a loop that was given a stale value may go otherwise the next time, so it is no spin.
    if (choice > 0) this.monitor.runner.noteProgress();
    return choice;
  }

  private mayWarm(type: JClass): boolean {
    return !isOwnClass(type) || this.options.warmsOwnClasses === true;
  }

  private onEvent(event: Synchronisation, thread: JThread): void {
    if (event.kind === "initialise" && this.driver !== undefined && this.mayWarm(event.type))
      this.lateClasses.add(event.type.name);
    if (event.kind !== "uncaught") return;
    this.end({ kind: "failure", failure: uncaught(this.vm, event.exception, thread) });
    this.vm.cpu.endSlice();
  }

  private noteOutcome(): void {
    const { outcome } = this.vm.dispatcher;
    if (outcome === undefined) return;
    if (outcome.kind === "exit")
      this.end(outcome.status === 0 ? { kind: "done" } : { kind: "failure", failure: exit(this.vm, outcome.status) });
    else if (outcome.kind !== "deadlock") this.end({ kind: "fault", outcome });
    else this.end({ kind: "failure", failure: { ...outcome, kind: "deadlock", signature: outcome.message } });
  }
}
