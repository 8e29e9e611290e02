import { RACE_RULE } from "../../explore/detectors/races.js";
import { Execution } from "../../explore/execution/execution.js";
import { follow } from "../../explore/search/follow.js";
import { testAction } from "../../explore/junit/test-action.js";
import type { Schedule } from "../../explore/results.js";
import { Systematic } from "../../explore/search/systematic.js";
import { perform } from "../../explore/witness/performance.js";
import { provenanceOf } from "../../explore/witness/provenance.js";
import { mainAction } from "../../vm/launcher.js";
import type { Vm } from "../../vm/vm.js";
import type { Claim } from "./claim.js";
import { type Evidence, raceReason, type Setting } from "./evidence.js";
import { excursion } from "./excursion.js";
import { type Hunt, hunt } from "./hunt.js";
import { Unplayable } from "./stage.js";
import type { TrialOptions } from "./trial.js";
import { Watch } from "./watch.js";

/** The search of one of the user's own programs. */
export interface ProgramTrial extends Hunt {
  readonly evidence?: Evidence;
}

/**
 * Searches a class with a main method, or a test as `Class#method`, on a VM that is idle, and leaves that as it was.
 * @throws VmError if there is no such program, and Unplayable.
 */
export function trialOfProgram(vm: Vm, main: string, claim: Claim, options: TrialOptions & Setting): ProgramTrial {
  const { memory, budget, seed, meter } = options;
  return excursion(vm, () => {
    const watch = new Watch(vm, claim, memory);
    const isTest = main.includes("#");
    const execution = new Execution(vm, { ...watch.options, endsWithMain: isTest });
    try {
      execution.start(isTest ? testAction(vm, main) : mainAction(vm, main, []));
      const signature = (): string | undefined => {
        const { ending } = execution.progress;
        return ending?.kind === "failure" ? ending.failure.signature : undefined;
      };
      const isBroken = failsAnyway(execution, budget, signature);
      const found = hunt(execution, watch, { budget, seed, harm: () => (isBroken ? undefined : signature()) });
      const schedule = found.failure ?? found.race;
      return { ...found, evidence: schedule && evidenceOf(execution, watch, main, schedule, !found.failure, options) };
    } finally {
      meter.steps += execution.effort;
    }
  });
}

/** Whether a schedule without preemptions fails. It leaves the execution warm. */
function failsAnyway(execution: Execution, budget: number, signature: () => string | undefined): boolean {
  execution.effortLimit = execution.effort + 4 * budget;
  follow(execution, [], { hasPoints: false });
  const { ending } = execution.progress;
  if (ending?.kind === "fault")
    throw new Unplayable(ending.outcome.kind === "fault" ? "unsupported-by-vm" : "budget", ending.outcome.message);
  let fails = signature() !== undefined;
  execution.warmUp([...execution.lateClasses]);
  execution.effortLimit = execution.effort + budget / 2;
  const search = new Systematic(execution, { firstBound: 0, lastBound: 0, followsRaces: false, sleeps: false });
  while (!fails && !execution.isSpent && search.runNext()) fails = signature() !== undefined;
  return fails;
}

/** Its witness is one that `explore` might have written. */
function evidenceOf(
  execution: Execution,
  watch: Watch,
  main: string,
  schedule: Schedule,
  isRace: boolean,
  { locate, sourcepath }: Setting,
): Evidence | undefined {
  const { failure, route, trace } = perform(execution, schedule, { locate, until: isRace ? watch.claim : undefined });
  const { memory, race } = watch;
  const shows = isRace
    ? race && { rule: RACE_RULE, subject: race.subject }
    : failure && { failure: failure.kind, signature: failure.signature };
  if (shows === undefined) return undefined;
  const settings = { memory, wakesSpuriously: execution.options.wakesSpuriously };
  return {
    status: isRace ? "race" : "failure",
    reason: isRace && race ? raceReason(race) : `A schedule of ${main} through the site fails: ${failure?.message}.`,
    main,
    memory,
    preemptions: route.preemptions,
    ...(!isRace && { seen: failure?.message }),
    trace,
    witness: { shows, program: { main }, settings, sourcepath, ...provenanceOf(execution.vm), schedule: route },
  };
}
