import type { Location } from "../../lint/finding.js";
import type { Execution } from "../execution/execution.js";
import { follow } from "../search/follow.js";
import { Printed } from "../execution/printed.js";
import type { CodePoint, Failure, Observation, SearchResult } from "../results.js";
import { flagSides, narrate } from "../trace/narration.js";
import { Recorder } from "../trace/recorder.js";
import type { Trace } from "../trace/trace.js";
import { Anchors, type Departure } from "./anchors.js";
import { withOwnMessage } from "./own-message.js";
import type { FindingClaim, Route } from "./witness.js";

export interface PerformanceOptions {
  readonly locate: (point: CodePoint) => Location;
  /** The run ends as soon as this is observed. */
  readonly until?: FindingClaim;
  /** Whether to go by names and anchors, since the code is not what it was. */
  readonly byAnchors?: boolean;
  /** What the program printed before the root. */
  readonly printed?: string;
}

/** One run of a schedule, closely watched. */
export interface Performance extends Pick<SearchResult, "fault"> {
  readonly failure?: Failure;
  readonly observations: readonly Observation[];
  /** The observation that it was to end at, if that came. */
  readonly awaited?: Observation;
  /** It was too long to be run to its end. */
  readonly isCut: boolean;
  readonly trace: Trace;
  /** The schedule with its anchors, as far as it was run. */
  readonly route: Route;
  readonly departure?: Departure;
}

/** Runs a schedule on an execution that has been started, and leaves the VM at the end of that run. */
export function perform(execution: Execution, route: Route, options: PerformanceOptions): Performance {
  const { monitor, progress, vm } = execution;
  const { until, byAnchors, locate } = options;
  const { console } = vm;
  execution.effortLimit = Infinity;
  execution.warmUp(route.initialised.filter((name) => vm.jdk.findClass(name) ?? vm.classPath.findClass(name)));
  const recorder = new Recorder(execution);
  const anchors = new Anchors(execution, route.segments);
  const observations: Observation[] = [];
  let awaited: Observation | undefined;
  execution.isNew = (rule, subject) => !observations.some((seen) => seen.rule === rule && seen.subject === subject);
  execution.onObservation = (observation) => {
    if (awaited !== undefined || !execution.isNew(observation.rule, observation.subject)) return;
    observations.push(observation);
    if (observation.rule === until?.rule && observation.subject === until.subject) awaited = observation;
  };
  // It comes after the recorder, so that the operation that was observed is the trace's last.
  const endIfSeen = (): void => {
    if (awaited === undefined || !recorder.isOn) return;
    flagSides(recorder.entries, awaited);
    recorder.isOn = false;
    execution.end({ kind: "cut" });
    vm.cpu.endSlice();
  };
  const printed = new Printed(options.printed, (text) => recorder.print(text));
  vm.console = { read: () => printed.read(), write: (...args) => void (recorder.isOn && printed.write(...args)) };
  execution.listen([recorder.onMonitor, anchors.listener]);
  const last = { access: endIfSeen, synchronise: endIfSeen, watchesAccessesIn: (): boolean => false };
  vm.probe.listen([monitor, recorder.onProbe, last]);
  try {
    follow(execution, route.segments, {
      ...(byAnchors && anchors.steering),
      onMove(thread, index) {
        anchors.move(thread, index);
        recorder.move(thread, index === undefined ? undefined : route.segments[index].wakes);
      },
    });
  } finally {
    vm.console = console;
    execution.listen([]);
  }
  anchors.move();
  const { ending } = progress;
  const failure = ending?.kind === "failure" ? ending.failure : undefined;
  recorder.finish(failure);
  const preemptions = awaited || byAnchors ? Math.min(route.preemptions, progress.preemptions) : route.preemptions;
  const trace = { ...narrate(vm, recorder, failure, locate), output: printed.text };
  return {
    failure: failure && withOwnMessage(execution, failure),
    fault: ending?.kind === "fault" ? { message: ending.outcome.message, threads: ending.outcome.threads } : undefined,
    observations,
    awaited,
    isCut: ending?.kind === "cut" && awaited === undefined,
    trace,
    route: { preemptions, initialised: route.initialised, segments: anchors.taken.flatMap((turn) => turn ?? []) },
    departure: anchors.departure(awaited !== undefined),
  };
}
