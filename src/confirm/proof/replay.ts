import { FormatError } from "../../classfile/format-error.js";
import { Problems } from "../../classpath/problem.js";
import { locatedFailure, type Replay } from "../../explore/exploration.js";
import { Locations } from "../../explore/locations.js";
import { replayProgram } from "../../explore/replay.js";
import { DEFAULT_BUDGET } from "../../explore/search/search.js";
import { perform } from "../../explore/witness/performance.js";
import { changesSince } from "../../explore/witness/provenance.js";
import type { Witness } from "../../explore/witness/witness.js";
import { UsageError } from "../../lint/options.js";
import { Fault, JavaError } from "../../vm/engine/interruptions.js";
import { VmError } from "../../vm/outcome.js";
import type { Vm } from "../../vm/vm.js";
import type { Claim, Place } from "./claim.js";
import { checkedDriver } from "./driver-shape.js";
import { failureReason, headed } from "./evidence.js";
import { excursion } from "./excursion.js";
import { Meter, Oracle } from "./oracle.js";
import { Stage, Unplayable } from "./stage.js";

/** Replays any witness on a VM that is booted and idle. @throws UsageError, VmError */
export function replayWitness(
  vm: Vm,
  witness: Witness,
  sourcepath: readonly string[] = [],
  problems = new Problems(),
): Replay {
  if (witness.driver === undefined) return replayProgram(vm, witness, sourcepath, problems);
  try {
    return replayDriver(vm, witness, new Locations(vm, sourcepath, problems), problems);
  } catch (error) {
    if (error instanceof FormatError) throw new UsageError(`the witness cannot be run: ${error.message}`);
    if (!(error instanceof Unplayable || error instanceof Fault || error instanceof JavaError)) throw error;
    throw new VmError(`the witness's driver cannot be run: ${error.message ?? "a class cannot be loaded"}`);
  }
}

/** The serial orders are run anew, so that a fix may change them too. */
function replayDriver(vm: Vm, witness: Witness, locations: Locations, problems: Problems): Replay {
  const { program, settings, schedule, shows } = witness;
  if (!("rule" in shows)) throw new FormatError("shows.rule is missing");
  const { proves, site, related, ...driver } = checkedDriver(vm, witness.driver);
  const changes = changesSince(witness, vm);
  // An edit moves lines.
  const found = (place: Place): Place => (changes.classes.includes(place.class) ? { class: place.class } : place);
  const claim: Claim = { ...shows, site: found(site), related: related.map(found) };
  const oracle = proves === "failure" ? Oracle.steady(vm, driver, claim, new Meter(), DEFAULT_BUDGET) : undefined;
  const { locate } = locations;
  const run = (byAnchors: boolean): Replay =>
    excursion(vm, () => {
      const stage = Stage.open(vm, driver, claim, { memory: settings.memory });
      const performance = perform(stage, schedule, { locate, byAnchors, until: oracle ? undefined : shows });
      const { awaited, departure, fault, isCut, route, trace } = performance;
      const seen = oracle?.verdictOn(stage);
      const failure = seen &&
        oracle?.rejects(seen) && {
          kind: "outcome" as const,
          message: `${failureReason(seen, oracle)} Seen: ${oracle.wordsOf(seen.outcome)}`,
          signature: `${shows.rule} on ${shows.subject}`,
          at: performance.failure?.at,
          threads: [],
        };
      const isSame = awaited !== undefined || (failure && stage.watch.isToBlame(stage));
      const verdict = isSame ? "same" : failure ? "different" : fault || isCut ? "unfinished" : "passes";
      return {
        main: program.main,
        ...(failure && { failure: locatedFailure(failure, locate) }),
        findings: locations.findingsOf(awaited ? [awaited] : []),
        ...((isSame || failure) && { trace: { preemptions: route.preemptions, ...headed(trace, driver) } }),
        ...(fault && { fault }),
        replay: { shows, verdict, changes, ...(departure && { departure }) },
        problems: problems.list(),
      };
    });
  const exact = changes.classes.length > 0 || changes.jdk !== undefined ? undefined : run(false);
  return exact?.replay.verdict === "same" ? exact : run(true);
}
