import type { Finding } from "../../lint/finding.js";
import type { Side, Target } from "../confirmation.js";
import { hazardOf } from "../proof/claim.js";
import { Goal } from "./trials/goal.js";
import { changersOf } from "./library/levers.js";
import { type Excuse, missingClass, noPublicPath } from "./obstacles.js";
import { isReading, noteOn } from "./target.js";
import type { Workshop } from "./workshop.js";

const MAX_OTHERS = 4;

/** The goal of a side, which trials measure from now on; or why no driver can reach it. */
export function goalAt(workshop: Workshop, finding: Finding, side: Side, isSite: boolean): Goal | Excuse {
  const { library } = workshop;
  const type = library.find(side.class.replaceAll(".", "/"));
  if (type === undefined) return missingClass(side.class);
  return adopt(workshop, new Goal(library, type, side, noteOn(finding, side, isSite)));
}

/**
 * The goals for the second thread. A finding shows one of the accesses that conflict with its site, and that may be
 * on a rare path; so after the first comes a goal that any of them meets.
 */
export function* otherGoalsOf(
  workshop: Workshop,
  finding: Finding,
  { others }: Target,
): Generator<Goal | Excuse, undefined> {
  const { library, subject } = workshop;
  for (const [index, side] of others.slice(0, MAX_OTHERS).entries()) {
    yield goalAt(workshop, finding, side, false);
    if (index > 0 || subject === undefined || !["race", "leak"].includes(hazardOf(finding.rule) ?? "")) continue;
    const { owner, name } = subject;
    const needsChange = isReading(finding.label);
    const methods = needsChange
      ? changersOf(library, subject)
      : library.accessorsOf(subject).filter((method) => !method.name.startsWith("<"));
    const location = {
      file: finding.location.file,
      class: owner.javaName,
      member: `${needsChange ? "a change" : "a use"} of ${name}`,
    };
    const note = { location, message: `${needsChange ? "changes" : "uses"} ${name}` };
    if (methods.length > 0)
      yield adopt(workshop, new Goal(library, owner, { class: owner.javaName, lines: [] }, note, methods));
  }
}

function adopt({ goals, trials }: Workshop, goal: Goal): Goal | Excuse {
  if (goal.approach.entries.length === 0) return noPublicPath(goal);
  goals.push(goal);
  trials.listen();
  return goal;
}
