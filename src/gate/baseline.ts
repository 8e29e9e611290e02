import { unnumbered } from "../classfile/class-names.js";
import type { Finding, Location, Note } from "../lint/finding.js";

/** A location as it is known again after lines have moved and the compiler has renumbered its classes. */
export interface BaselinePlace {
  readonly class: string;
  readonly member: string;
  /** What happens there. */
  readonly does: string;
  /** The start of the source line, where the source was found. */
  readonly code?: string;
}

/** A finding that has been accepted. */
export interface BaselineEntry {
  readonly rule: string;
  readonly subject: string;
  readonly fingerprint: string;
  /** The top-level classes that it takes to see the finding, each with its source file if that is in the repository. */
  readonly classes: Readonly<Record<string, string | null>>;
  /** Each place with the fault. */
  readonly places: readonly BaselinePlace[];
  /** The places that only explain it, such as the locked side of a race. Others can take their part. */
  readonly witnesses: readonly BaselinePlace[];
}

export interface Baseline {
  readonly findings: readonly BaselineEntry[];
}

/** One of a finding's notes, as the baseline would hold it. */
export interface Sighting {
  readonly note: Note;
  readonly place: BaselinePlace;
  readonly isWitness: boolean;
}

const LONGEST_CODE = 120;
const LINE_NUMBER = / \([^()]*:\d+\)| \(line \d+\)|(?<=\bline) \d+/g;

/** The finding's own location first. */
export function sightingsOf({ location, label, related, flows, cycle }: Finding): Sighting[] {
  const keyOf = ({ location: { file, line, member }, message }: Note): string => [file, line, member, message].join();
  const steps = new Set(flows.flatMap((flow) => flow.steps.map(keyOf)));
  // No edge of a cycle is more at fault than another.
  const explains = (note: Note, index: number): boolean => !cycle && (index === 0 || steps.has(keyOf(note)));
  return [{ location, message: label }, ...related].map((note, index) => ({
    note,
    place: placeOf(note),
    isWitness: index > 0 && explains(note, index - 1),
  }));
}

function placeOf({ location, message }: Note): BaselinePlace {
  const code = location.snippet?.trim().replace(/\s+/g, " ").slice(0, LONGEST_CODE).trimEnd();
  return {
    class: unnumbered(location.class),
    member: unnumbered(location.member),
    does: unnumbered(message.replace(LINE_NUMBER, "")),
    ...(code && { code }),
  };
}

export function topLevelClass(name: string): string {
  return name.replace(/(?<=[^.$])\$[^.]*$/, "");
}

export function locationsOf({ location, related, flows, cycle = [] }: Finding): Location[] {
  return [location, ...[...related, ...flows.flatMap(({ steps }) => steps), ...cycle].map((each) => each.location)];
}
