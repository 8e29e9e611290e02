import { Execution } from "../../explore/execution/execution.js";
import type { Driver as Chooser } from "../../explore/execution/transition.js";
import { NativeFrame } from "../../vm/engine/frames.js";
import type { JObject, JValue, Stamped } from "../../vm/heap/values.js";
import { FairScheduler } from "../../vm/threads/fair-scheduler.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { Devices } from "../../vm/files/devices.js";
import type { Obstacle } from "../confirmation.js";
import type { Driver } from "../driver.js";
import { type Result, Results } from "../running/results.js";
import { runStatements } from "../running/statements.js";
import type { Claim } from "./claim.js";
import { type Memory, Watch } from "./watch.js";

const MAX_SETUP_STEPS = 20_000_000;
/** For one observation, or one call that describes a value. */
const MAX_ASIDE_SLICES = 50;
const GATE = { kind: "park", deadline: undefined } as const;
/** By world: how far its clock is ahead, and how much time passes between two calls. */
const AHEAD_NANOS = 34_567_891_234_567_891n;
const PAUSE_NANOS = [0n, 1_700_003n, 0n, 1_100_000_007n, 23_000_011n];

export const WORLDS = PAUSE_NANOS.length;
export const UNINTERRUPTED: Chooser = { stopsAt: () => false, choose: () => 0 };

export interface StageOptions {
  readonly memory?: Memory;
  /** Any but 0 has other identity hashes, random numbers, times, and names and ids of threads. */
  readonly world?: number;
}

/** A driver cannot be run or judged. */
export class Unplayable extends Error {
  constructor(
    readonly obstacle: Obstacle,
    reason: string,
  ) {
    super(reason);
  }
}

/** A driver on the VM. The root of its runs is the state after the setup, with its threads about to begin. */
export class Stage extends Execution {
  readonly setup = new Results();
  /** The part of the effort that has gone into the setup and into initialising classes. */
  preparation = 0;
  private readonly mode: Stamped & { isSerial: boolean } = { epoch: 0, isSerial: false };
  private hasRoot = false;
  private coldSteps: number | undefined = undefined;

  private constructor(
    vm: Vm,
    readonly script: Driver,
    readonly watch: Watch,
    /** By thread of the driver. */
    readonly actors: JThread[],
    readonly results: readonly Results[],
    private readonly world: number,
  ) {
    super(vm, { ...watch.options, warmsOwnClasses: true });
  }

  /** The VM must be idle, and whoever wants it so again must have set a milestone. @throws Unplayable */
  static open(vm: Vm, driver: Driver, claim: Claim, { memory = "sequential", world = 0 }: StageOptions = {}): Stage {
    const actors: JThread[] = [];
    const results = driver.threads.map(() => new Results());
    const watch = new Watch(vm, claim, memory, (thread) => results[actors.indexOf(thread)]?.begun);
    const stage = new Stage(vm, driver, watch, actors, results, world);
    const objects = stage.setUp();
    stage.start(() => stage.begin(objects));
    stage.hasRoot = true;
    return stage;
  }

  override get hasFinished(): boolean {
    return this.actors.length > 0 && this.actors.every(({ isAlive }) => !isAlive);
  }

  /** Whether the run so far has given a turn to a thread that the library has started. */
  get hasUsedOtherThreads(): boolean {
    const { threads } = this.vm;
    const known = [this.vm.main, ...this.actors, ...threads.all.filter(({ isSystem }) => isSystem)];
    return this.schedule.segments.some(({ thread }) => !known.some(({ id }) => id === thread));
  }

  /** What that takes is part of the effort, but not of what `effortLimit` allows. */
  override warmUp(names: readonly string[]): void {
    super.warmUp(names);
    const steps = this.vm.clock.steps - (this.coldSteps ??= this.vm.clock.steps);
    this.effort += steps;
    this.preparation += steps;
    this.effortLimit += steps;
  }

  /** Goes back to the root, and lets the threads begin. Each then stops after each of its calls. */
  restartSerially(): void {
    this.restart(this.mode);
    this.vm.journal.touch(this.mode).isSerial = true;
    this.take({ thread: this.vm.main.id, cost: 0 }, UNINTERRUPTED);
  }

  /**
   * Runs an action of `Control` on the main thread, unseen by the detectors, once `restartSerially` or a run has let
   * the threads begin. Undefined if it has to wait. @throws Unplayable
   */
  aside(action: () => JValue): Result | undefined {
    const { control, dispatcher, journal, main, threads } = this.vm;
    let result: Result | undefined;
    journal.touch(this.monitor.runnerOf(main)).platformInitialisers = 1;
    journal.touch(main).top = new NativeFrame(() =>
      control.later(
        action,
        (value) => void (result = { value }),
        (thrown) => void (result = { thrown }),
      ),
    );
    for (let slices = 0; slices < MAX_ASIDE_SLICES; slices++) {
      this.take({ thread: main.id, cost: 0 }, UNINTERRUPTED);
      if (dispatcher.outcome !== undefined) throw this.stopped();
      const mayGoOn = threads.canRun(main) || (main.blocker && "deadline" in main.blocker && main.blocker.deadline);
      if (!mayGoOn) return result;
    }
    throw new Unplayable("budget", "a call of the driver does not end");
  }

  /** Why the VM has ended the run. */
  stopped(): Unplayable {
    const { outcome } = this.vm.dispatcher;
    if (outcome?.kind === "fault") return new Unplayable("unsupported-by-vm", outcome.message);
    if (outcome?.kind === "exit") return new Unplayable("site-not-reached", "the driver ends the program");
    return new Unplayable("budget", outcome?.message ?? "a call of the driver does not end");
  }

  /** Gives a `Thread` for each of the driver's. */
  private setUp(): JObject[] {
    const { script, vm, world } = this;
    const { clock, control, dispatcher, journal, main, strings } = vm;
    const objects: JObject[] = [];
    // Threads that are never started use up ids.
    const names = [...Array<string>(world).fill(""), ...script.threads.map((_, index) => nameOf(index, world))];
    const make = (): JValue =>
      objects.length === names.length
        ? undefined
        : control.construct("java/lang/Thread", "(Ljava/lang/String;)V", [strings.make(names[objects.length])], next);
    const next = (object: JObject): JValue => (objects.push(object), make());
    journal.touch(main).seed += world * 0x1234567;
    clock.advanceBy(BigInt(world) * AHEAD_NANOS);
    vm.part(Devices).read("random", world);
    const start = clock.steps;
    main.top = new NativeFrame(() => runStatements(vm, script.setup, this.setup, { then: make }));
    dispatcher.use(new FairScheduler(vm));
    dispatcher.run(() => main.top === undefined || clock.steps > start + MAX_SETUP_STEPS);
    this.effort = this.preparation = clock.steps - start;
    if (objects.length < names.length || dispatcher.outcome !== undefined) throw this.stopped();
    const { thrown } = this.setup;
    if (thrown !== undefined) throw new Unplayable("cannot-construct", `the setup throws ${thrown.type.javaName}`);
    return objects.slice(world);
  }

  /** The first transition of every run lets all threads go. The main thread is idle from then on. */
  private begin(objects: readonly JObject[]): JValue {
    const { actors, vm } = this;
    const { journal, main, probe, threads } = vm;
    objects.forEach((object, index) => {
      const actor = (actors[index] = threads.attach(object, false));
      threads.launch(actor, () => this.act(index, 0));
      actor.blocker = GATE;
    });
    probe.announce({ kind: "start", thread: actors[0] });
    const letGo = (): JValue => {
      if (!this.hasRoot) return threads.block(undefined, letGo);
      for (const actor of actors) journal.touch(actor).blocker = undefined;
      journal.touch(this.monitor.runnerOf(main)).isBackground = true;
      return (main.top = undefined);
    };
    return letGo();
  }

  private act(actor: number, index: number): JValue {
    const { mode, script, setup, vm, world } = this;
    const [statements, results] = [script.threads[actor], this.results[actor]];
    const next = (): JValue => this.act(actor, index + 1);
    const then = (): JValue => {
      if (results.thrown !== undefined || index + 1 >= statements.length) return undefined;
      return mode.isSerial ? vm.threads.block(undefined, next) : next();
    };
    vm.clock.advanceBy(PAUSE_NANOS[world]);
    // A call that repeats the last one is no turn of a loop.
    this.monitor.runner.noteProgress();
    return runStatements(vm, statements.slice(index, index + 1), results, { setup, then });
  }
}

export function nameOf(actor: number, world = 0): string {
  return `${world === 0 ? "thread" : `world ${world}, thread`} ${actor + 1}`;
}
