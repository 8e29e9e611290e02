import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { Problems } from "../classpath/problem.js";
import type { Vm } from "../vm/vm.js";
import { type Exploration, locatedFailure } from "./exploration.js";
import { mayLeaveOutProved } from "./search/focus.js";
import { Assumptions } from "./junit/test-action.js";
import { Locations } from "./locations.js";
import { DEFAULT_BUDGET, search, type SearchControl } from "./search/search.js";
import { startProgram, withMuteVm } from "./session.js";
import type { ProgramSettings, SearchSettings } from "./settings.js";
import { perform } from "./witness/performance.js";
import { provenanceOf } from "./witness/provenance.js";
import type { Claim, Route, Witness } from "./witness/witness.js";
import { Workers } from "./workers.js";

export interface ExploreOptions extends ProgramSettings, SearchSettings, Omit<SearchControl, "remote"> {
  /** How many threads search. The result does not depend on it. The default is the number of cores. */
  readonly jobs?: number;
  /** Folders and archives with sources that are not found by themselves. */
  readonly sourcepath?: readonly string[];
}

/** Searches the schedules of a program. @throws VmError */
export function explore(options: ExploreOptions): Promise<Exploration> {
  return withMuteVm(options, (vm) => exploreOn(vm, options));
}

/** As `explore`, on a VM that is booted and idle. @throws VmError */
export async function exploreOn(vm: Vm, options: ExploreOptions): Promise<Exploration> {
  const { jobs = availableParallelism(), signal, onProgress, sourcepath = [], ...settings } = options;
  const problems = new Problems();
  const locations = new Locations(vm, sourcepath, problems);
  const { locate } = locations;
  const { execution, printed } = startProgram(vm, settings, settings.focus);
  onProgress?.({ schedules: 0, steps: 0 }, settings.budget ?? DEFAULT_BUDGET);
  const result = await search(execution, settings, { signal, onProgress, remote: new Workers(settings, jobs) });
  const { failure, observations, coverage, fault, guards } = result;
  const first = observations.at(0);
  const finding = failure ? undefined : first && { rule: first.rule, subject: first.subject };
  const shows = failure ? { failure: failure.kind, signature: failure.signature } : finding;
  const schedule = (failure ?? first)?.schedule;
  const shown = schedule && perform(execution, schedule, { locate, printed, until: finding });
  if (shown && !shown.awaited && shown.failure?.signature !== (failure?.signature ?? ""))
    problems.warning("", "the schedule did not do the same when it was run again; please report this");
  if (!failure && vm.part(Assumptions).haveAlwaysFailed)
    problems.warning("", "an assumption of the test failed in every schedule, so the rest of it never ran");
  return {
    main: settings.main,
    // A message can hold an identity hash, and the one in the run that is shown is the one that a replay gives.
    ...(failure && { failure: locatedFailure(shown?.failure ?? failure, locate) }),
    findings: locations.findingsOf(shown?.awaited ? [shown.awaited, ...observations.slice(1)] : observations),
    ...(shown && { trace: { preemptions: shown.route.preemptions, ...shown.trace } }),
    ...(fault && { fault: { message: fault.message, threads: fault.threads } }),
    coverage,
    ...(guards && { guards }),
    ...(shown && shows && { witness: witnessOf(vm, options, shows, shown.route) }),
    problems: problems.list(),
  };
}

/** The VM must be at the end of the run. */
function witnessOf(vm: Vm, options: ExploreOptions, shows: Claim, schedule: Route): Witness {
  const { main, args, memory, detectors, wakesSpuriously, patienceMillis, properties, limits, focus } = options;
  const { classpath, jdk, classes } = provenanceOf(vm);
  const proved = (mayLeaveOutProved(options) ? focus : undefined)?.proved.filter((field) =>
    Object.hasOwn(classes, field.slice(0, field.lastIndexOf("."))),
  );
  const ifSet = <Table extends object>(table: Table | undefined): Table | undefined =>
    Object.values(table ?? {}).some((value) => value !== undefined) ? table : undefined;
  return {
    shows,
    program: { main, args: ifSet(args) },
    settings: {
      memory,
      detectors,
      wakesSpuriously,
      patienceMillis,
      properties: ifSet(properties),
      limits: ifSet(limits),
      proved,
    },
    classpath,
    sourcepath: (options.sourcepath ?? []).map((path) => resolve(path)),
    jdk,
    classes,
    schedule,
  };
}
