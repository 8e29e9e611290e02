import { firstToTimeOut } from "../../vm/threads/fair-scheduler.js";
import { deadlineOf, type JThread } from "../../vm/threads/thread.js";
import { isDoomed } from "../../vm/threads/thread-reports.js";
import type { Execution } from "./execution.js";
import { deadlock, livelock } from "./failures.js";
import type { Move } from "./transition.js";

/** A thread that has had so many transitions in a row is taken to yield. */
const MAX_STREAK = 200;
/** Daemons go on for so many transitions after the program's end, as they might have before it. */
const MAX_OVERTIME = 200;
const MAX_SPURIOUS_WAKES = 1;
/** A spinning thread is run so many times with nothing changing before it is held to spin for ever. */
const IDLE_ROUNDS = 14;
const NO_THREAD = -1;
const FIRST_DELAY_NANOS = 1_000_000;

/**
 * What can happen next, with the usual move first: the same thread goes on, unless it yields. If there is nothing, it
 * ends the run.
 *
 * Fairness: a thread that spins is not offered until what it reads has changed, or nothing else can run.
 */
export function movesOf(execution: Execution): Move[] {
  const { monitor, progress, vm } = execution;
  if (progress.ending !== undefined) return [];
  const { last } = progress;
  const { all } = vm.threads;
  const after = all.findIndex(({ id }) => id > (last?.id ?? -1));
  const inTurn = after <= 0 ? all : [...all.slice(after), ...all.slice(0, after)];
  const runnable = inTurn.filter((thread) => vm.threads.canRun(thread));
  // Ending the program only takes steps away from the others.
  const halting = runnable.find(({ pending }) => pending?.kind === "halt");
  const ready = runnable.filter((thread) => thread !== halting && !monitor.runnerOf(thread).isSpinning);
  const isOver = halting !== undefined || execution.hasFinished;
  if (isOver && (ready.length === 0 || progress.overtime > MAX_OVERTIME)) {
    if (halting !== undefined) return [{ thread: halting.id, cost: 0 }];
    execution.end({ kind: "done" });
    return [];
  }
  if (halting !== undefined) vm.journal.touch(progress).overtime++;
  const moves = ready.length === 0 ? whenIdle(execution, runnable) : amongReady(execution, ready);
  return isOver ? moves : [...moves, ...earlyWakes(execution, inTurn, moves[0].thread)];
}

function amongReady({ progress: { last, streak }, lastStop }: Execution, ready: readonly JThread[]): Move[] {
  const others = ready.filter((thread) => thread !== last);
  if (last === undefined || others.length === ready.length) return ready.map(({ id }) => ({ thread: id, cost: 0 }));
  if (others.length === 0) return [{ thread: last.id, cost: 0 }];
  const yields = lastStop !== undefined && (lastStop !== "point" || streak >= MAX_STREAK);
  const switches = others.map(({ id }): Move => ({ thread: id, cost: yields ? 0 : 1 }));
  return yields ? [...switches, { thread: last.id, cost: 1 }] : [{ thread: last.id, cost: 0 }, ...switches];
}

/** Time passes. */
function whenIdle(execution: Execution, spinners: readonly JThread[]): Move[] {
  const { monitor, progress, vm } = execution;
  const own = vm.threads.all.filter((thread) => !monitor.runnerOf(thread).isBackground);
  const users = own.filter((thread) => (execution.options.endsWithMain ? thread === vm.main : !thread.isDaemon));
  const timed = users.every((thread) => isDoomed(vm, thread)) ? undefined : firstToTimeOut(own);
  const round = Math.floor(progress.idleRounds / Math.max(spinners.length, 1));
  const delay = FIRST_DELAY_NANOS * 4 ** round;
  const isBeforeTimer = timed === undefined || vm.clock.now + BigInt(delay) < (deadlineOf(timed) as bigint);
  const spinner = spinners.at(0);
  if (spinner !== undefined && round < IDLE_ROUNDS && isBeforeTimer) {
    if (monitor.runnerOf(spinner).spin?.readsClock) return [{ thread: spinner.id, cost: 0, delay }];
    if (timed === undefined) return [{ thread: spinner.id, cost: 0 }];
  }
  // A thread that sleeps in a loop that changes nothing spins too.
  const polling = timed !== undefined && round >= IDLE_ROUNDS && monitor.runnerOf(timed).isSpinning;
  const next = polling ? firstToTimeOut(own.filter((thread) => !monitor.runnerOf(thread).isSpinning)) : timed;
  if (next !== undefined) return [{ thread: next.id, cost: 0 }];
  // This is a move too, since a spurious wake-up could come in its place.
  return [
    { thread: NO_THREAD, cost: 0, fails: () => (spinner !== undefined || polling ? livelock : deadlock)(vm, own) },
  ];
}

function earlyWakes(
  { monitor, options, progress, vm }: Execution,
  threads: readonly JThread[],
  chosen: number,
): Move[] {
  const waiting = threads.filter(
    (thread) => thread.blocker !== undefined && "deadline" in thread.blocker && !monitor.runnerOf(thread).isBackground,
  );
  // Time that jumps must not end a wait that is meant to be long enough.
  const patient = firstToTimeOut(waiting.filter((thread) => !monitor.runnerOf(thread).mayTimeOut));
  const horizon = patient && deadlineOf(patient);
  return waiting.flatMap((thread): Move[] => {
    const { blocker, id } = thread;
    const { isSpinning, mayTimeOut, mayWakeSpuriously } = monitor.runnerOf(thread);
    if (
      id === chosen ||
      isSpinning ||
      vm.threads.canRun(thread) ||
      (blocker?.kind === "wait" && blocker.target.header?.owner)
    )
      return [];
    if (mayTimeOut && (horizon === undefined || (deadlineOf(thread) as bigint) < horizon))
      return [{ thread: id, cost: 1, wakes: "timeout" }];
    const isSpurious =
      mayWakeSpuriously && options.wakesSpuriously !== false && progress.spuriousWakes < MAX_SPURIOUS_WAKES;
    return isSpurious ? [{ thread: id, cost: 1, wakes: "spurious" }] : [];
  });
}
