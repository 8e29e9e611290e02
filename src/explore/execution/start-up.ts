import { InitState, type JClass } from "../../vm/classes/runtime-class.js";
import { NativeFrame } from "../../vm/engine/frames.js";
import { type StackEntry, stackOf } from "../../vm/engine/stack.js";
import type { Listener, Synchronisation } from "../../vm/events.js";
import type { JValue } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { isOwnClass, isWatched } from "../scope.js";

const MAX_SETTLING_SLICES = 100;

/** Who follows the start-up, and may end it. */
interface Audience {
  readonly listeners: readonly Listener[];
  onEvent(event: Synchronisation, thread: JThread): void;
  hasFailed(): boolean;
  hasFinished(): boolean;
}

/** The part of a program that has one schedule only: all before it starts its first thread. */
export class StartUp {
  /** The thread that started the program's first other one. */
  starter: JThread | undefined = undefined;
  /** Where it did so. */
  stack: readonly StackEntry[] = [];
  private started: JThread | undefined = undefined;

  constructor(private readonly vm: Vm) {}

  /** Runs `action` as the main thread's life, up to its first start of a thread. It leaves its own scheduler in use. */
  run(action: () => JValue, audience: Audience): void {
    const { cpu, dispatcher, probe, threads, main } = this.vm;
    const fair = dispatcher.scheduler;
    let initialisers = 0;
    const listeners: Listener[] = [
      ...audience.listeners,
      {
        synchronise: (event, thread) => {
          if ("type" in event && !isOwnClass(event.type)) initialisers += event.kind === "initialise" ? 1 : -1;
          else if (event.kind === "start" && !(initialisers > 0 && event.thread.isDaemon) && !this.starter) {
            [this.starter, this.started] = [thread, event.thread];
            threads.block(undefined, () => undefined);
          }
          audience.onEvent(event, thread);
          if (this.starter !== undefined) cpu.endSlice();
        },
      },
    ];
    probe.listen(listeners);
    const isOver = (): boolean => this.starter !== undefined || audience.hasFailed();
    dispatcher.use({
      slice: fair.slice,
      stepsPerSwitch: fair.stepsPerSwitch,
      next: () => fair.next(),
      continues: (thread) => !isOver() && fair.continues(thread),
    });
    threads.launch(main, action);
    dispatcher.run(() => isOver() || audience.hasFinished());
    if (this.starter !== undefined) this.leaveStart(this.starter, listeners);
    probe.listen([]);
  }

  /** Whether it is neither of the program's first two threads. */
  isBystander(thread: JThread): boolean {
    return thread !== this.starter && thread !== this.started;
  }

  /** Lets the JDK's own threads run until they wait. */
  settle(): void {
    const { dispatcher, threads } = this.vm;
    for (let slices = 0; slices < MAX_SETTLING_SLICES && dispatcher.outcome === undefined; slices++) {
      const thread = threads.all.find((each) => this.isBystander(each) && threads.canRun(each));
      if (thread === undefined) return;
      dispatcher.step(thread);
    }
  }

  /** Has the starter initialise the classes where it stands. If it cannot, this gives false and needs a rollback. */
  warm(types: readonly JClass[]): boolean {
    const { control, dispatcher, initialiser, journal, probe, threads } = this.vm;
    const { starter } = this;
    if (starter === undefined || types.length === 0) return true;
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
    while (!isWarm && threads.canRun(starter) && dispatcher.outcome === undefined) dispatcher.step(starter);
    if (isWarm) this.settle();
    return isWarm;
  }

  /** Takes the starter out of `Thread.start`, and no further than its next call, loop or operation. */
  private leaveStart(starter: JThread, listeners: readonly Listener[]): void {
    const { dispatcher, probe } = this.vm;
    this.stack = [...stackOf(starter)];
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
}
