import type { Finding, Location, Note } from "../../lint/finding.js";
import type { Side, Target } from "../confirmation.js";

const READING = /^(?:reads|traverses|loops|returns an)\b/;

/** What two threads must reach for a finding. A side has no lines if its class has no debug information. */
export function targetOf(finding: Finding): Target {
  const { rule, subject, location } = finding;
  const others = new Map(
    otherNotesOf(finding).map(({ location: place }) => [`${place.class}:${place.line}`, sideAt(place)]),
  );
  return { rule, subject, site: sideAt(location), others: [...others.values()] };
}

/** What the finding says of a side, which tells the instruction that is meant from the others on its line. */
export function noteOn(finding: Finding, side: Side, isSite: boolean): Note {
  const own = { location: finding.location, message: finding.label };
  const isThere = ({ location }: Note): boolean =>
    location.class === side.class && (side.lines.length === 0 || side.lines.includes(location.line ?? 0));
  return (isSite ? undefined : otherNotesOf(finding).find(isThere)) ?? own;
}

export function isReading(label: string): boolean {
  return READING.test(label);
}

/** The related notes of an atomicity finding start with the flagged thread's own earlier step, so they are reordered. */
function otherNotesOf({ location, label, related, flows, cycle = [] }: Finding): Note[] {
  const notes = [...related, ...flows.flatMap(({ steps }) => steps)];
  const ofOthers = notes.filter(({ message }) => message.startsWith("another thread"));
  const isSite = (place: Location): boolean => place.class === location.class && place.line === location.line;
  const edges = cycle
    .filter((edge) => !isSite(edge.location))
    .map((edge) => ({ location: edge.location, message: "" }));
  const rest = [...related, { location, message: label }];
  // Two reads do not conflict.
  const conflicting = isReading(label) ? rest.filter(({ message }) => !isReading(message)) : rest;
  return [...edges, ...ofOthers, ...(conflicting.length > 0 ? conflicting : rest)];
}

function sideAt({ class: name, line }: Location): Side {
  return { class: name, lines: line === undefined ? [] : [line] };
}
