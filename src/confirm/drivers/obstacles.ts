import type { Obstacle } from "../confirmation.js";
import type { Climb } from "./search/climb.js";
import type { Goal } from "./trials/goal.js";
import { isAccessible, type Operation } from "./library/operations.js";
import type { Mishap } from "./trials/trials.js";
import type { Workshop } from "./workshop.js";

export interface Excuse {
  readonly obstacle: Obstacle;
  readonly reason: string;
}

const OWN_DRIVER = "a main class or a test of your own can serve as the driver";
const MISSING = /^java\.lang\.(?:NoClassDefFoundError|ClassNotFoundException): ([^ ]+)$/;

function placeOf({ note: { location } }: Goal): string {
  return location.line === undefined ? location.member : `${location.member} at line ${location.line}`;
}

export function missingClass(name: string): Excuse {
  return { obstacle: "missing-class", reason: `${name} cannot be loaded; add the jars that it needs to --classpath` };
}

export function noPublicPath(goal: Goal): Excuse {
  const reason =
    goal.methods.length === 0
      ? `${placeOf(goal)} has no code to run`
      : `no public method leads to ${placeOf(goal)}; ${OWN_DRIVER}`;
  return { obstacle: "no-public-path", reason };
}

/** Why a search has not reached its goal. */
export function excuseFor({ isDeadlock, library, maker }: Workshop, { best, goals, hasReached }: Climb): Excuse {
  const goal = goals[goals.length - 1];
  const { entries } = goal.approach;
  if (entries.length === 0) return noPublicPath(goal);
  const call = best?.calls.at(-1);
  const tried = best?.plan.threads.at(-1)?.at(0)?.operation;
  // The library itself calls a method of a hidden class, so a client's failure to make one explains little.
  const nearest =
    entries.find(({ operation: { receiver } }) => !receiver || isAccessible(library, receiver)) ?? entries[0];
  const needed = nearest.operation.receiver;
  const unmade = needed && maker.obstacleTo(needed);
  if (!hasReached && unmade !== undefined && !((call?.trace.distance ?? Infinity) < nearest.level + 1)) {
    const cause =
      unmade === null ? "no public constructor or method gave one" : `the likeliest way ${endingOf(unmade)}`;
    const reason = `no ${needed?.javaName} could be made to reach ${placeOf(goal)}: ${cause}; ${OWN_DRIVER}`;
    return outside(unmade ?? undefined, reason) ?? { obstacle: "cannot-construct", reason };
  }
  if (call === undefined || tried === undefined)
    return {
      obstacle: "budget",
      reason: `the budget ended before a call towards ${placeOf(goal)} could be made; raise --budget`,
    };
  if (hasReached && goals.length === 1) {
    const lack = isDeadlock ? "none takes a second lock there" : "only on objects that they make themselves";
    const reason = `calls reach ${placeOf(goal)}, but ${lack}; ${OWN_DRIVER}`;
    return { obstacle: "site-not-reached", reason };
  }
  if (hasReached) {
    const reason = `calls reach ${placeOf(goals[0])} and ${placeOf(goal)}, but none on the same objects; ${OWN_DRIVER}`;
    return { obstacle: "site-not-reached", reason };
  }
  const ending = call.mishap ? endingOf(call.mishap) : "returns without passing it";
  const reason = `no call reached ${placeOf(goal)}: the nearest, ${spell(tried)}, ${ending}; ${OWN_DRIVER}`;
  return outside(call.mishap, reason) ?? { obstacle: "site-not-reached", reason };
}

/** An obstacle that no better driver would get past. */
function outside(mishap: Mishap | undefined, reason: string): Excuse | undefined {
  if (mishap?.kind === "fault") return { obstacle: "unsupported-by-vm", reason: reason.replace(`; ${OWN_DRIVER}`, "") };
  const name = mishap && MISSING.exec(mishap.message)?.[1];
  return name === undefined ? undefined : missingClass(name.replaceAll("/", "."));
}

function endingOf({ kind, message }: Mishap): string {
  const brief = message.split("\n")[0].slice(0, 160);
  return kind === "thrown" ? `throws ${brief}` : kind === "fault" ? `stops the VM (${brief})` : brief;
}

function spell({ kind, owner, name, receiver }: Operation): string {
  const type = (receiver?.name ?? owner).replace(/^.*\//, "").replaceAll("$", ".");
  return kind === "new" || kind === "stub" ? `new ${type}()` : `${type}.${name}${kind === "field" ? "" : "()"}`;
}
