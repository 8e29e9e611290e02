import { InitState, type JClass, type JField } from "../../vm/classes/runtime-class.js";
import { NativeFrame } from "../../vm/engine/frames.js";
import { type StackEntry, stackOf } from "../../vm/engine/stack.js";
import type { Listener, Operation, Scheduler, Synchronisation } from "../../vm/events.js";
import type { Milestone } from "../../vm/heap/journal.js";
import type { JValue, Stamped } from "../../vm/heap/values.js";
import { hasFinished } from "../../vm/launcher.js";
import type { Outcome } from "../../vm/outcome.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import type { Key } from "./dependence.js";
import type { Detector, DetectorContext, DetectorListener } from "../detector.js";
import { exit, uncaught } from "./failures.js";
import { Monitor } from "./monitor.js";
import type { Failure, Observation, Schedule, Segment } from "../results.js";
import { isOwnClass, isWatched } from "../scope.js";

/** A thread that runs so many steps without a scheduling point is taken to yield. */
export const SLICE = 20_000;
export const DEFAULT_PATIENCE_MILLIS = 1000;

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

/** Decides for one transition. */
export interface Driver {
  /** Whether the thread stops before the operation. `key` is absent where no search would stop. */
  stopsAt(operation: Operation, key: Key | undefined, thread: JThread): boolean;
  /** One of `count` alternatives, of which all but the first cost `cost` preemptions. */
  choose(count: number, cost: 0 | 1): number;
}

export interface Move {
  readonly thread: number;
  /** The preemptions that it counts as. */
  readonly cost: 0 | 1;
  /** It ends a wait before anything has woken the thread. */
  readonly wakes?: "timeout" | "spurious";
  /** The nanoseconds that pass first. */
  readonly delay?: number;
  /** The most steps that it takes. */
  readonly steps?: number;
  /** In place of a thread's transition, the run ends so. */
  readonly fails?: () => Failure;
}

/** The transitions of a run, the last first. */
interface Trail {
  readonly earlier: Trail | undefined;
  readonly move: Move;
  readonly stop: Stop;
  readonly operations: number;
  readonly steps: number;
  readonly choices: readonly number[];
}

/** Why a transition ended: at a scheduling point, with its slice, or because the thread blocked, yielded or ended. */
export type Stop = "point" | "slice" | "itself";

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
  /** Where the program started its first thread. */
  firstStartStack: readonly StackEntry[] = [];
  private readonly detectors: readonly DetectorListener[];
  private initialised: readonly string[] = [];
  private cold: Milestone | undefined = undefined;
  private root: Milestone | undefined = undefined;
  /** The thread that started the program's first other one, and that one. */
  private firstStart: readonly [JThread, JThread] | undefined = undefined;
  private driver: Driver | undefined = undefined;
  private hasStopped = false;
  private choices: number[] = [];

  constructor(
    readonly vm: Vm,
    readonly options: ExecutionOptions = {},
  ) {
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
    const { clock, dispatcher, journal, probe, threads, main } = this.vm;
    const fair = dispatcher.scheduler;
    const isSettled = (): boolean =>
      !threads.all.some(
        (thread) => thread !== this.firstStart?.[0] && thread !== this.firstStart?.[1] && threads.canRun(thread),
      );
    let initialisers = 0;
    const listeners: Listener[] = [
      ...this.detectors.flatMap(({ prelude }) => prelude ?? []),
      {
        synchronise: (event, thread) => {
          if ("type" in event && !isOwnClass(event.type)) initialisers += event.kind === "initialise" ? 1 : -1;
          else if (event.kind === "start" && !(initialisers > 0 && event.thread.isDaemon) && !this.firstStart) {
            this.firstStart = [thread, event.thread];
            threads.block(undefined, () => undefined);
          }
          this.onEvent(event, thread);
          if (this.firstStart !== undefined) this.vm.cpu.endSlice();
        },
      },
    ];
    probe.listen(listeners);
    const isOver = (): boolean => this.firstStart !== undefined || this.progress.ending !== undefined;
    dispatcher.use({
      slice: fair.slice,
      stepsPerSwitch: fair.stepsPerSwitch,
      next: () => fair.next(),
      continues: (thread) => !isOver() && fair.continues(thread),
    });
    threads.launch(main, action);
    dispatcher.run(() => isOver() || this.hasFinished);
    if (this.firstStart !== undefined) this.leaveStart(this.firstStart[0], listeners);
    probe.listen([]);
    dispatcher.use(this);
    if (this.progress.ending === undefined) this.settle(isSettled);
    this.noteOutcome();
    clock.makeStepsFree();
    journal.touch(this.progress).last = this.firstStart?.[0];
    this.cold = journal.setMilestone();
    this.warmUp([]);
  }

  /** Moves the root to a state in which these classes of the JDK are initialised, so that no run has to do that. */
  warmUp(names: readonly string[]): void {
    const { classes, control, initialiser, journal, probe, threads } = this.vm;
    journal.rollBack(this.cold as Milestone);
    this.initialised = names;
    const [starter, started] = this.firstStart ?? [];
    const types = names.flatMap((name) => classes.findBuiltIn(name) ?? []).filter((type) => this.mayWarm(type));
    if (starter !== undefined && types.length > 0 && this.progress.ending === undefined) {
      let isWarm = false;
      const from = ([type, ...rest]: readonly JClass[]): JValue => {
        if (type === undefined) return ((isWarm = true), threads.block(undefined, () => undefined));
        const next = (): JValue => from(rest);
        return type.initialisation.state === InitState.Pending
          ? control.later(() => initialiser.initialise(type), next, next)
          : next();
      };
      probe.listen([]);
      const frame = Object.assign(new NativeFrame(() => from(types)), {
        caller: starter.top,
        depth: starter.top?.depth ?? 0,
      });
      journal.touch(starter).top = frame;
      while (!isWarm && threads.canRun(starter) && this.vm.dispatcher.outcome === undefined)
        this.vm.dispatcher.step(starter);
      if (!isWarm) return this.warmUp([]);
      this.settle(
        () => !threads.all.some((thread) => thread !== starter && thread !== started && threads.canRun(thread)),
      );
    }
    for (const thread of threads.all)
      journal.touch(this.monitor.runnerOf(thread)).isBackground =
        thread.isDaemon && thread !== started && thread !== starter;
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
    const trails: Trail[] = [];
    for (let trail = this.progress.trail; trail !== undefined; trail = trail.earlier) trails.push(trail);
    const segments: Segment[] = [];
    for (let first = trails.pop(); first !== undefined; first = trails.pop()) {
      let { operations, steps, stop } = first;
      const choices = [...first.choices];
      for (
        let next = trails.at(-1);
        stop !== "itself" && next?.move.thread === first.move.thread && next.move.delay === undefined;
        next = trails.at(-1)
      ) {
        trails.pop();
        [operations, steps, stop] = [operations + next.operations, steps + next.steps, next.stop];
        choices.push(...next.choices);
      }
      while (choices.at(-1) === 0) choices.pop();
      const { thread, delay, wakes } = first.move;
      const limit = stop === "point" ? { operations } : stop === "slice" ? { steps } : {};
      segments.push({
        thread,
        ...limit,
        ...(delay && { delay }),
        ...(wakes && { wakes }),
        ...(choices.length > 0 && { choices }),
      });
    }
    return { initialised: this.initialised, segments, preemptions: this.progress.preemptions };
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

  /** Takes the starter out of `Thread.start`, and no further than its next call, loop or operation. */
  private leaveStart(starter: JThread, listeners: readonly Listener[]): void {
    const { dispatcher, probe } = this.vm;
    this.firstStartStack = [...stackOf(starter)];
    probe.listen([...listeners, { access: () => undefined, watchesAccessesIn: isWatched }]);
    dispatcher.use({
      slice: 0,
      next: () => undefined,
      continues: () => false,
      preempts: (operation) => !("site" in operation && operation.site?.code.method.owner.name === "java/lang/Thread"),
    });
    dispatcher.step(starter);
    if (starter.pending !== undefined) [starter.pending, starter.blocker] = [undefined, undefined];
  }

  /** Lets the JDK's own threads run until they wait. */
  private settle(isSettled: () => boolean): void {
    const { dispatcher, threads } = this.vm;
    for (let slices = 0; slices < 100 && !isSettled() && dispatcher.outcome === undefined; slices++) {
      dispatcher.step(
        threads.all.find((thread) => !this.firstStart?.includes(thread) && threads.canRun(thread)) as JThread,
      );
    }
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
