import type { Analysis } from "../analysis/analysis.js";
import type { Discipline } from "../inference/discipline.js";
import type { Atomicity } from "../faults/atomicity/atomicity.js";
import type { Breaches } from "../faults/races/breaches.js";
import type { Contradiction } from "../faults/races/contradictions.js";
import type { OwnedRaces } from "../faults/races/owned-races.js";
import type { Races } from "../faults/races/races.js";
import type { Sharing } from "../faults/races/sharing.js";
import type { Field, Method } from "../program/declarations.js";
import type { Program } from "../program/program.js";
import type { Deadlocks } from "../faults/deadlock/deadlocks.js";
import type { Locking } from "../faults/locking/locking.js";
import type { Publication } from "../faults/publication/publication.js";
import type { Signalling } from "../faults/signalling/signalling.js";
import type { RuleInfo } from "./finding.js";
import type { Interleaving } from "./interleaving.js";
import type { Parts } from "./parts.js";
import type { Remark, Story, Thread } from "./story.js";

export type { Access } from "../analysis/accesses.js";
export { chainOf, type Context, startOf } from "../analysis/contexts.js";
export type { Declaration } from "../analysis/declared-guards.js";
export type { Guard } from "../analysis/guard.js";
export type { Lock } from "../analysis/lock.js";
export type { Meeting, Party } from "../analysis/meetings.js";
export { isSingleThreaded, type Occurrence } from "../analysis/occurrences.js";
export type { Path } from "../analysis/path.js";
export { type CompoundAction, isUpdate } from "../faults/atomicity/compound-actions.js";
export type { Consequence } from "../faults/atomicity/consequences.js";
export type { Irreducible } from "../faults/atomicity/movers.js";
export { spansCalls, type Violation } from "../faults/atomicity/stale-values.js";
export { changes, nameOf } from "../faults/atomicity/state.js";
export type { Instruction } from "../ir/instruction.js";
export type { Breach } from "../faults/races/breaches.js";
export type { Contradiction } from "../faults/races/contradictions.js";
export { type FieldDiscipline, placesOf } from "../inference/discipline.js";
export type { OwnedRace } from "../faults/races/owned-races.js";
export type { Race } from "../faults/races/races.js";
export * from "../faults/deadlock/deadlocks.js";
export * from "../faults/locking/locking.js";
export * from "../faults/publication/publication.js";
export * from "../faults/signalling/signalling.js";
export { Field, type JavaClass, Method } from "../program/declarations.js";
export { groupBy } from "../program/group-by.js";
export type { Site } from "../program/program.js";
export { lateStep, tellLazyFault } from "./lazy-story.js";
export { parts, placesOfMeeting, placesOfUse } from "./parts.js";
export { capitalised, count, list, type Remark, shortList, type Thread } from "./story.js";

export interface Report {
  /** What the finding is about. With `aspect`, it gives the finding its identity across runs. */
  readonly subject: Field | Method;
  /** Tells apart the findings of one rule on one subject. It must not depend on lines. */
  readonly aspect?: string;
  /** Stands in for both, where the finding is about something that no one member is, such as a set of locks. */
  readonly identity?: string;
  /** Further subjects that the finding speaks for, so that a rule which yields to this one is silent on them too. */
  readonly covers?: readonly (Field | Method)[];
  /** Overrides `yieldsTo`. A `first` silences the rules that its own yields to; a `last` yields to every other finding. */
  readonly precedence?: "first" | "last";
  readonly primary: Remark;
  readonly message: string;
  readonly evidence?: string;
  readonly fix: string;
  /** The other side first. */
  readonly related?: readonly Remark[];
  /** Where the finding stands for several faults, lets each be suppressed by itself. See `parts`. */
  readonly parts?: Parts;
  readonly threads?: readonly Thread[];
  readonly cycle?: readonly { readonly holds: string; readonly takes: string; readonly at: Remark["at"] }[];
}

export interface RuleContext {
  readonly program: Program;
  readonly analysis: Analysis;
  readonly discipline: Discipline;
  readonly races: Races;
  readonly sharing: Sharing;
  readonly breaches: Breaches;
  readonly ownedRaces: OwnedRaces;
  /** Annotations that cannot all be right. */
  readonly contradictions: readonly Contradiction[];
  readonly atomicity: Atomicity;
  readonly locking: Locking;
  readonly signalling: Signalling;
  readonly deadlocks: Deadlocks;
  readonly publication: Publication;
  readonly story: Story;
  readonly interleaving: Interleaving;
  /** Under the `strict` preset, a finding needs no harmful consequence. */
  readonly isStrict: boolean;
  readonly report: (report: Report) => void;
}

export interface Rule extends RuleInfo {
  /** Rules that are more specific: where one of them reports a subject, this one does not. */
  readonly yieldsTo?: readonly string[];
  check(context: RuleContext): void;
}

export function defineRule(rule: Rule): Rule {
  return rule;
}
