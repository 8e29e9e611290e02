import { unnumbered } from "../../classfile/class-names.js";
import type { Listener, Operation } from "../../vm/events.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Execution } from "../execution/execution.js";
import type { FollowOptions } from "../search/follow.js";
import { isUsersCode } from "../scope.js";
import type { Anchor, Turn } from "./witness.js";

/** Where a run first left the schedule that it was to follow. */
export interface Departure {
  /** The number of turns that went as recorded. */
  readonly after: number;
  readonly turns: number;
  /** Such as `"Thread-1" has to wait, where it ran to its end`. */
  readonly reason: string;
}

/** Tells where each turn of a run ends, and steers a run of changed code to the same places. */
export class Anchors {
  /** By segment. One that could not be taken is missing. */
  readonly taken: (Turn | undefined)[] = [];
  private readonly counts = new Map<JThread, Map<string, number>>();
  /** By the numbers in the schedule. */
  private readonly threads = new Map<number, JThread>();
  private current: { readonly index: number; readonly thread: JThread; readonly name: string } | undefined = undefined;

  constructor(
    private readonly execution: Execution,
    private readonly turns: readonly Turn[],
  ) {}

  readonly listener: Listener = {
    access: (access, thread) => this.count(access, thread),
    synchronise: (event, thread) => this.count(event, thread),
  };

  /** Follows the turns by their names and anchors, in place of their numbers. */
  readonly steering: FollowOptions = {
    threadOf: (index) => this.threadOf(this.turns[index]),
    stopsBefore: (operation, thread, index) => {
      const { until } = this.turns[index];
      if (typeof until !== "object") return false;
      const here = this.anchorOf(operation, thread);
      return keyOf(here) === keyOf(until) && here.occurrence >= until.occurrence;
    },
  };

  /** Comes before each transition, and after the last. */
  move(thread?: JThread, index?: number): void {
    const { current, execution } = this;
    if (current !== undefined) {
      const { thread: number, operations, steps, delay, wakes, choices } = this.turns[current.index];
      const until = this.endOf(current.thread);
      this.taken[current.index] = {
        thread: number,
        name: current.name,
        operations,
        steps,
        delay,
        wakes,
        choices,
        until,
      };
    }
    this.current =
      thread && index !== undefined ? { index, thread, name: execution.vm.threads.nameOf(thread) } : undefined;
  }

  /** `isCutShort` if the run was ended on purpose, so that the turns after the last are not missed. */
  departure(isCutShort: boolean): Departure | undefined {
    const turns = isCutShort ? this.turns.slice(0, Math.max(0, this.taken.length - 1)) : this.turns;
    for (const [after, { name = "a thread", until }] of turns.entries()) {
      const now = this.taken.at(after);
      const isSame = until === undefined || spell(until) === spell(now?.until);
      if (now !== undefined && isSame) continue;
      const reason = now
        ? `${spell(now.until)}, where in the witness it ${spell(until)}`
        : "cannot run when its turn comes";
      return { after, turns: this.turns.length, reason: `"${name}" ${reason}` };
    }
    return undefined;
  }

  private endOf(thread: JThread): Turn["until"] {
    const { lastStop, progress, vm } = this.execution;
    if (!thread.isAlive) return "end";
    if (progress.ending !== undefined && thread.blocker === undefined) return undefined;
    if (lastStop === "point" && thread.pending) return this.anchorOf(thread.pending, thread);
    return vm.threads.canRun(thread) ? undefined : "wait";
  }

  private threadOf({ thread: number, name }: Turn): JThread | undefined {
    const { threads } = this.execution.vm;
    if (!this.threads.has(number)) {
      const known = new Set(this.threads.values());
      const free = threads.all.filter((thread) => !known.has(thread) && !thread.isSystem);
      const found = free.find((thread) => threads.nameOf(thread) === name) ?? free.find(({ id }) => id === number);
      if (found !== undefined) this.threads.set(number, found);
    }
    return threads.all.find((thread) => thread === this.threads.get(number));
  }

  private count(operation: Operation, thread: JThread): void {
    const counts = this.counts.get(thread) ?? new Map<string, number>();
    const key = keyOf(describe(operation, thread));
    this.counts.set(thread, counts.set(key, (counts.get(key) ?? 0) + 1));
  }

  private anchorOf(operation: Operation, thread: JThread): Anchor {
    const place = describe(operation, thread);
    return { ...place, occurrence: this.counts.get(thread)?.get(keyOf(place)) ?? 0 };
  }
}

type Place = Omit<Anchor, "occurrence">;

function describe(operation: Operation, thread: JThread): Place {
  const site = "site" in operation && operation.site && isUsersCode(operation.site.code.method) && operation.site;
  const method = (site || thread.lastOwnCall)?.code.method;
  const field = "field" in operation ? operation.field : undefined;
  const type = "target" in operation ? operation.target.type : "type" in operation ? operation.type : undefined;
  return {
    method: method ? unnumbered(`${method.owner.javaName}.${method.name}`) : "",
    kind: operation.kind,
    target: unnumbered(field ? `${field.owner.javaName}.${field.name}` : type?.hidden ? "" : (type?.javaName ?? "")),
  };
}

function keyOf({ method, kind, target }: Place): string {
  return `${method} ${kind} ${target}`;
}

function spell(until: Turn["until"]): string {
  if (typeof until === "object") return `stops before the ${until.kind}${until.target && ` of ${until.target}`}`;
  return until === "end" ? "runs to its end" : until === "wait" ? "has to wait" : "runs on";
}
