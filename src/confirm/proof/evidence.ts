import type { Race } from "../../explore/detectors/races.js";
import type { Schedule } from "../../explore/results.js";
import type { Trace } from "../../explore/trace/trace.js";
import { perform, type PerformanceOptions } from "../../explore/witness/performance.js";
import { provenanceOf } from "../../explore/witness/provenance.js";
import type { Vm } from "../../vm/vm.js";
import type { Proof } from "../confirmation.js";
import type { Driver } from "../driver.js";
import type { Claim } from "./claim.js";
import { excursion } from "./excursion.js";
import { javaTestOf, testNameOf } from "./java/test.js";
import { labelsOf } from "./labels.js";
import type { Oracle, Verdict } from "./oracle.js";
import { leavesWaiting, positionOf, RETURNS } from "./outcome.js";
import { ordersOnOneThread } from "./serial.js";
import { nameOf, Stage, Unplayable } from "./stage.js";
import { IDENTITY } from "./values.js";
import type { Memory } from "./watch.js";

const LONGEST_REASON = 160;

export type Evidence = Omit<Proof, "steps">;

/** What a report needs to know of the user's sources. */
export interface Setting extends Pick<PerformanceOptions, "locate"> {
  /** Absolute. */
  readonly sourcepath: readonly string[];
}

/** A schedule of a generated driver that proves a claim. */
export interface Exhibit {
  readonly status: Proof["status"];
  readonly driver: Driver;
  readonly memory: Memory;
  readonly schedule: Schedule;
  /** It has seen all worlds. */
  readonly oracle: Oracle;
}

/** Runs the schedule once more, closely watched. Undefined if it then proves nothing. The VM is left idle. */
export function evidenceOf(vm: Vm, claim: Claim, exhibit: Exhibit, setting: Setting): Evidence | undefined {
  const { status, driver, memory, schedule, oracle } = exhibit;
  const { rule, subject } = claim;
  return excursion(vm, () => {
    const stage = Stage.open(vm, driver, claim, { memory });
    const until = status === "race" ? claim : undefined;
    const { route, trace } = perform(stage, schedule, { locate: setting.locate, until });
    const { race } = stage.watch;
    const verdict = status === "failure" && stage.watch.isToBlame(stage) ? oracle.verdictOn(stage) : undefined;
    const reason = until
      ? race && raceReason(race)
      : verdict && oracle.rejects(verdict) && failureReason(verdict, oracle);
    if (!reason) return undefined;
    const seen = verdict && oracle.wordsOf(verdict.outcome);
    const witness = {
      shows: { rule, subject },
      program: { main: testNameOf(claim) },
      driver: { proves: status, site: claim.site, related: claim.related, ...driver },
      settings: { memory },
      sourcepath: setting.sourcepath,
      ...provenanceOf(vm),
      schedule: route,
    };
    const isThreaded = !isSameOnOneThread(stage, oracle);
    const test = javaTestOf(vm, { claim, driver, oracle, memory, seen, isThreaded });
    return {
      status,
      reason,
      driver,
      memory,
      preemptions: route.preemptions,
      ...(seen !== undefined && { seen, serial: oracle.words }),
      trace: headed(trace, driver),
      witness,
      ...(test && { test }),
    };
  });
}

export function raceReason({ field, type, kind, earlier, later }: Race): string {
  const what = kind === "field" ? `'${field}'` : field === undefined ? `a shared ${type}` : `the ${type} in '${field}'`;
  const how = earlier.isWrite && later.isWrite ? "Two threads write" : "One thread writes and another reads";
  return `${how} ${what} with nothing to order the two.`;
}

export function failureReason({ outcome, isDeadlock }: Verdict, { labels, mask, serial }: Oracle): string {
  const lead = "In one schedule, and in no serial order of the same calls,";
  if (isDeadlock) return `${lead} the threads deadlock.`;
  const isNew = (ending: string, list: number, index: number): boolean =>
    !ending.includes(IDENTITY) &&
    ending !== RETURNS &&
    !(mask.has(positionOf(list, index)) && ending.startsWith(RETURNS)) &&
    serial.outcomes.every((other) => other[list].at(index) !== ending);
  const told = outcome.flatMap((endings, list) =>
    endings.flatMap((ending, index) =>
      isNew(ending, list, index)
        ? `${labels.calls[list][index]}${list === outcome.length - 1 ? " then" : ""} ${ending}`
        : [],
    ),
  );
  const first = told.find(({ length }) => length <= LONGEST_REASON);
  return first === undefined
    ? "One schedule gives results that no serial order of the same calls gives."
    : `${lead} ${first}.`;
}

/** Names each of the driver's threads after its calls. The main thread only lets them begin, and so is left out. */
export function headed({ threads, steps, output }: Trace, driver: Driver): Trace {
  const { calls } = labelsOf(driver);
  const kept = threads.filter((name) => name !== "main");
  const headings = new Map(calls.slice(0, -1).map((list, at) => [nameOf(at), `${nameOf(at)}: ${list.join("; ")}`]));
  return {
    threads: kept.map((name) => headings.get(name) ?? name),
    steps: steps
      .map((step) => ({ ...step, thread: kept.indexOf(threads[step.thread]) }))
      .filter(({ thread }) => thread >= 0),
    output,
  };
}

function isSameOnOneThread(stage: Stage, oracle: Oracle): boolean {
  if (oracle.serial.waits || oracle.serial.outcomes.some(leavesWaiting)) return false;
  try {
    const words = new Set(ordersOnOneThread(stage, oracle.labels)?.map((outcome) => oracle.wordsOf(outcome)));
    return words.size === oracle.words.length && oracle.words.every((each) => words.has(each));
  } catch (error) {
    if (error instanceof Unplayable) return false;
    throw error;
  }
}
