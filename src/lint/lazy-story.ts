import type { Field, Method } from "../program/declarations.js";
import type { LazyFault } from "../faults/publication/lazy-faults.js";
import type { LateStep } from "../faults/publication/set-up.js";
import type { Remark, Story, Thread } from "./story.js";

/** What the two rules on lazy values say alike. */
export interface LazyStory {
  readonly subject: Field;
  readonly covers: readonly (Field | Method)[];
  readonly primary: Remark;
  readonly related: readonly Remark[];
  readonly threads: readonly Thread[];
}

export function tellLazyFault(story: Story, { lazy, peek, hazard, companions }: LazyFault): LazyStory {
  const { store, checks } = lazy;
  const { name } = store.field;
  const test = {
    at: peek.access,
    word: name,
    message: `tests ${name} ${story.holding(peek.locks, peek.access.method)}`,
  };
  const stored = { at: store, word: name, message: `sets ${name}${lazy.isLocked ? " under the lock" : ""}` };
  const later =
    hazard.kind === "unfinished"
      ? hazard.steps.map((step) => ({ at: step, word: step.field.name, message: `then ${lateStep(step)}` }))
      : [];
  const again = hazard.kind === "reread" ? [{ at: hazard.read, word: name, message: `reads ${name} again` }] : [];
  const rechecks = checks
    .filter(({ isLocked }) => isLocked)
    .map(({ read }) => ({ at: read, word: name, message: `tests ${name} again, under the lock` }));
  const { title, steps } = story.thread(peek.context, test);
  return {
    subject: store.field,
    covers: [
      ...companions.map(({ field }) => field),
      ...(hazard.kind === "unfinished" ? hazard.changed : []),
      peek.access.method,
    ],
    primary: hazard.kind === "unfinished" ? stored : (again.at(0) ?? test),
    related: [...later, stored, test, ...rechecks],
    threads: [
      { title, steps: [...steps, ...rechecks, stored, ...later.slice(0, 1)] },
      { title: title.replace(/^A/, "Another"), steps: [...steps, ...again] },
    ],
  };
}

/** `changes the object in table`. */
export function lateStep({ does, field }: LateStep): string {
  return {
    overwrites: `sets ${field.name} again`,
    changes: `changes the object in ${field.name}`,
    sets: `sets up ${field.name}`,
  }[does];
}
