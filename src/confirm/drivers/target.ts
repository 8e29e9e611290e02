import type { Finding, Location } from "../../lint/finding.js";
import type { Side, Target } from "../confirmation.js";

/** What two threads must reach for a finding. A side without lines stands for the whole class. */
export function targetOf(finding: Finding): Target {
  const { rule, subject, location, related, cycle = [] } = finding;
  const places = [...cycle.map((edge) => edge.location), ...related.map((note) => note.location), location];
  const others = new Map(places.map((place) => [`${place.class}:${place.line}`, sideAt(place)]));
  return { rule, subject, site: sideAt(location), others: [...others.values()] };
}

function sideAt({ class: name, line }: Location): Side {
  return { class: name, lines: line === undefined ? [] : [line] };
}
