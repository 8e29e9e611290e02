import { firstToTimeOut } from "../../vm/threads/fair-scheduler.js";
import { deadlineOf, type JThread } from "../../vm/threads/thread.js";
import { runStatements } from "../running/statements.js";
import type { Labels } from "./labels.js";
import { type Outcome, outcomeOf } from "./outcome.js";
import { type Stage, UNINTERRUPTED, Unplayable } from "./stage.js";

const MAX_ORDERS = 400;
/** A call that has slept or yielded this often, or has gone on after so many waits, is taken to do so for ever. */
const MAX_PAUSES = 60;
/** From its second pause to this one, a call may be polling, and so others may run. */
const LAST_POLL = 3;
const MAX_LIBRARY_TURNS = 200;
/** Short, since a spin is told by two slices that end alike. */
const SLICE = 1000;
const SPIN_SLICE = 50;

/** What the serial orders of a driver's calls give. */
export interface Serial {
  /** One for each order. */
  readonly outcomes: Outcome[];
  /** Of one order, on average. */
  effort: number;
  passesSite: boolean;
  /** A thread that the library has started has run. Its schedules were not searched, so there may be further outcomes. */
  usesOtherThreads: boolean;
  /** In some order a call has had to wait. */
  waits: boolean;
}

/**
 * Runs the calls in every order that keeps each thread's own, each call on its thread. A call runs until it ends or has
 * to wait, and one that has been woken may go on between any two later ones. @throws Unplayable
 */
export function serialOrders(stage: Stage, labels: Labels): Serial {
  stage.restartSerially();
  const orders = new Orders(stage, labels);
  const start = stage.effort;
  orders.from(stage.actors.map(() => 0));
  return { ...orders.serial, effort: (stage.effort - start) / orders.serial.outcomes.length };
}

/** As `serialOrders`, with all calls on one thread. Undefined if one has to wait there. @throws Unplayable */
export function ordersOnOneThread(stage: Stage, labels: Labels): Outcome[] | undefined {
  const { results, script, setup, vm } = stage;
  const outcomes: Outcome[] = [];
  const visit = (): boolean => {
    const open = script.threads.flatMap((statements, at) =>
      results[at].thrown === undefined && results[at].all.length < statements.length ? at : [],
    );
    if (open.length === 0) return outcomes.push(outcomeOf(stage, labels)) <= MAX_ORDERS;
    const milestone = vm.journal.setMilestone();
    return open.every((at) => {
      vm.journal.rollBack(milestone);
      const statement = script.threads[at][results[at].all.length];
      return stage.aside(() => runStatements(vm, [statement], results[at], { setup })) !== undefined && visit();
    });
  };
  stage.restartSerially();
  return visit() ? outcomes : undefined;
}

class Orders {
  readonly serial: Serial = { outcomes: [], effort: 0, passesSite: false, usesOtherThreads: false, waits: false };

  constructor(
    private readonly stage: Stage,
    private readonly labels: Labels,
  ) {}

  /** `pauses` has, for each thread, how often its current call has stopped. */
  from(pauses: readonly number[]): void {
    const { actors, vm } = this.stage;
    const next = this.nextActors(pauses);
    if (next.length === 0) return this.record();
    const milestone = vm.journal.setMilestone();
    for (const actor of next) {
      const index = actors.indexOf(actor);
      for (let pick = 0, picks = 1; pick < picks; pick++) {
        vm.journal.rollBack(milestone);
        // Whom a `notify` wakes costs nothing, unlike a stale read.
        const choose = (count: number, cost: number): number =>
          cost > 0 ? 0 : ((picks = Math.max(picks, count)), Math.min(pick, count - 1));
        this.from(pauses.with(index, this.advance(index, pauses[index], choose)));
      }
    }
  }

  /** Time passes only when no call can go on. */
  private nextActors(pauses: readonly number[]): JThread[] {
    const { actors, monitor, vm } = this.stage;
    const live = actors.filter((actor, index) => pauses[index] < MAX_PAUSES && actor.isAlive);
    const ready = live.filter(
      (actor) => (vm.threads.canRun(actor) || actor.blocker?.kind === "sleep") && !monitor.runnerOf(actor).isSpinning,
    );
    if (ready.length > 0) return ready;
    // What looks like a spin may be waiting for the clock.
    const last = firstToTimeOut(live) ?? live.find((actor) => vm.threads.canRun(actor));
    return last === undefined ? [] : [last];
  }

  /** Runs a thread up to where another may come in, and gives its call's pauses. */
  private advance(index: number, before: number, choose: (count: number, cost: number) => number): number {
    const { stage } = this;
    const { vm } = stage;
    const [actor, results] = [stage.actors[index], stage.results[index]];
    const runner = stage.monitor.runnerOf(actor);
    const ended = results.all.length;
    for (let pauses = before; ;) {
      const delay = runner.isSpinning && deadlineOf(actor) === undefined ? 1e6 * 2 ** Math.min(pauses, 20) : undefined;
      vm.journal.setMilestone();
      stage.take(
        { thread: actor.id, cost: 0, delay, steps: runner.isSpinning ? SPIN_SLICE : SLICE },
        { ...UNINTERRUPTED, choose },
      );
      const isCutShort = stage.lastStop === "slice";
      this.runLibrary();
      const isBetweenCalls = results.all.length > ended && results.begun === results.all.length;
      if (isCutShort && !runner.isSpinning && vm.threads.canRun(actor)) continue;
      if (isBetweenCalls || !actor.isAlive) return 0;
      const isPausing = vm.threads.canRun(actor) || actor.blocker?.kind === "sleep";
      if (++pauses >= MAX_PAUSES) this.serial.waits = true;
      if (isPausing && !runner.isSpinning && (pauses === 1 || (pauses > LAST_POLL && pauses < MAX_PAUSES))) continue;
      this.serial.waits = true;
      return pauses;
    }
  }

  private runLibrary(): void {
    const { stage } = this;
    const { dispatcher, threads } = stage.vm;
    for (let turns = 0; turns < MAX_LIBRARY_TURNS; turns++) {
      if (dispatcher.outcome !== undefined || stage.isSpent) throw stage.stopped();
      const other = threads.all.find((thread) => !stage.actors.includes(thread) && threads.canRun(thread));
      if (other === undefined) break;
      this.serial.usesOtherThreads ||= !other.isSystem;
      stage.take({ thread: other.id, cost: 0 }, UNINTERRUPTED);
    }
  }

  private record(): void {
    const { serial, stage } = this;
    serial.passesSite ||= stage.watch.hasPassedSite;
    if (serial.outcomes.push(outcomeOf(stage, this.labels)) > MAX_ORDERS)
      throw new Unplayable("budget", `the driver's calls have more than ${MAX_ORDERS} serial orders`);
  }
}
