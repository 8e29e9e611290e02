import type { Journal } from "../../vm/heap/journal.js";
import type { Stamped } from "../../vm/heap/values.js";
import { haveGate } from "./holds.js";
import { areAlike, type Moment, overlap } from "./moments.js";

/** The oldest are forgotten first, which can lose a report and never makes one. */
const MAX_USES = 16;
const MAX_WATCHERS = 16;

/** An access to a variable, or the acquisition of a lock. To take a read lock is to read. */
export interface Use extends Moment {
  readonly isWrite: boolean;
}

interface Watcher<Of> {
  readonly matches: (use: Of) => boolean;
  readonly then: (use: Of) => void;
}

/** The uses of one variable or lock in this run. A step can be judged by what other threads do only later. */
export class History<Of extends Use = Use> implements Stamped {
  epoch = 0;
  /** The last of each kind. */
  uses: readonly Of[] = [];
  watchers: readonly Watcher<Of>[] = [];

  add(use: Of, journal: Journal): void {
    const { uses, watchers } = journal.touch(this);
    this.uses = [
      ...uses.filter((other) => other.isWrite !== use.isWrite || !areAlike(other, use)).slice(1 - MAX_USES),
      use,
    ];
    const due = watchers.filter(({ matches }) => matches(use));
    if (due.length > 0) this.watchers = watchers.filter((watcher) => !due.includes(watcher));
    for (const { then } of due) then(use);
  }

  /** Calls `then` once, for a use that matches: now if there has been one, or else when one comes. */
  when(matches: (use: Of) => boolean, then: (use: Of) => void, journal: Journal): void {
    const past = this.uses.findLast(matches);
    if (past !== undefined) then(past);
    else journal.touch(this).watchers = [...this.watchers.slice(1 - MAX_WATCHERS), { matches, then }];
  }
}

/** They conflict, and neither a lock nor an order keeps them apart. */
export function areRivals(a: Use, b: Use): boolean {
  return (a.isWrite || b.isWrite) && overlap(a, b) && !haveGate(a.holds, b.holds);
}
