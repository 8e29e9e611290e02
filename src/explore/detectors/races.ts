import { codePointOf } from "../execution/code-points.js";
import type { CodePoint, Observation } from "../results.js";
import { type Culprit, typeNameOf } from "./blame.js";

export const RACE_RULE = "data-race";

export interface RaceSide {
  /** In the program's own code. */
  readonly at: CodePoint;
  readonly isWrite: boolean;
  /** The thread's name. */
  readonly thread: string;
  /** The JDK's method in which the access happens, such as `add`. */
  readonly callee?: string;
}

/** Two conflicting accesses that nothing orders. */
export interface Race {
  /** The field as `a.b.C.name`; for an array or a collection, the field that holds it if there is one. */
  readonly subject: string;
  readonly kind: Culprit["kind"];
  /** The field as `C.name`. */
  readonly field?: string;
  /** The class of the object or array that is accessed, without its package. */
  readonly type: string;
  readonly earlier: RaceSide;
  readonly later: RaceSide;
}

export function raceOf(
  { subject, kind, field, object, places }: Culprit,
  actors: readonly Pick<RaceSide, "thread" | "isWrite">[],
): Race {
  const [earlier, later] = places.map(({ site, callee }, index): RaceSide => {
    const name = callee?.name === "<init>" ? `new ${withoutPackage(callee.owner.javaName)}` : callee?.name;
    return { at: codePointOf(site), ...actors[index], callee: name };
  });
  const name = field && `${withoutPackage(field.owner.javaName)}.${field.name}`;
  return { subject, kind, field: name, type: withoutPackage(typeNameOf(object)), earlier, later };
}

export function observationOf(race: Race): Observation {
  const { subject, kind, earlier, later } = race;
  const [changes, uses] = kind === "object" ? ["changes", "uses"] : ["writes", "reads"];
  const verb = ({ isWrite }: RaceSide): string => (isWrite ? changes : uses);
  const label = (side: RaceSide): string =>
    `thread "${side.thread}" ${verb(side)} it${side.callee === undefined ? "" : ` in \`${side.callee}\``}`;
  return {
    rule: RACE_RULE,
    subject,
    message: `Thread "${later.thread}" ${verb(later)} ${describe(race)} and thread "${earlier.thread}" ${verb(earlier)} it, with nothing to order the two.`,
    fix: fixFor(race),
    at: later.at,
    label: label(later),
    related: [{ at: earlier.at, message: label(earlier) }],
  };
}

function describe({ kind, field, type }: Race): string {
  if (kind === "field") return `\`${field}\``;
  if (kind === "array") return `an element of ${field === undefined ? `a shared \`${type}\`` : `\`${field}\``}`;
  return field === undefined ? `a shared \`${type}\`` : `the \`${type}\` in \`${field}\``;
}

function fixFor({ kind, type }: Race): string {
  const lock = "Hold one lock at both places";
  if (kind === "field") return `${lock}, or make the field volatile if no update depends on its old value.`;
  if (kind === "array") return `${lock}, or use an atomic array. A volatile field does not make its elements volatile.`;
  if (type.startsWith("Collections.Synchronized")) return "Hold the collection's own monitor while iterating over it.";
  return /List|Set|Map|Queue|Deque/.test(type)
    ? `${lock}, or use a collection from java.util.concurrent.`
    : `${lock}, or give each thread its own \`${type}\`.`;
}

export function withoutPackage(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1).replaceAll(/\$(?=[A-Za-z])/g, ".");
}
