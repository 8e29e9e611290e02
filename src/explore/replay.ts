import { Problems } from "../classpath/problem.js";
import type { MachineOptions } from "../vm/run.js";
import { DEFAULT_LIMITS, type Vm } from "../vm/vm.js";
import { locatedFailure, type Replay } from "./exploration.js";
import { Locations } from "./locations.js";
import { startProgram, withMuteVm } from "./session.js";
import { readWitness } from "./witness/file.js";
import { withoutLesserUses } from "./detectors/block-local.js";
import { type Performance, perform } from "./witness/performance.js";
import { changesSince } from "./witness/provenance.js";
import { trustedClasspath, trustedSourcepath } from "./witness/trust.js";
import type { Claim, Witness } from "./witness/witness.js";

export interface ReplayOptions extends Pick<MachineOptions, "classpath" | "jdk" | "limits" | "cache"> {
  /** A file, or what `explore` gave. Only a file's paths and limits are distrusted. */
  readonly witness: string | Witness;
  readonly sourcepath?: readonly string[];
  /** Told, before the program runs, of the paths outside the current project that a file names. */
  readonly onWarning?: (message: string) => void;
}

/** Runs a witness's schedule again, by `run` once the VM is booted. @throws UsageError, VmError */
export async function replay(options: ReplayOptions, run = replayProgram): Promise<Replay> {
  const problems = new Problems();
  const warn = options.onWarning ?? ((message: string): void => problems.warning("", message));
  const isFile = typeof options.witness === "string";
  const witness = isFile ? readWitness(options.witness) : options.witness;
  const pathOf = (name: "classpath" | "sourcepath", trusted: typeof trustedClasspath): readonly string[] =>
    options[name]?.length ? options[name] : isFile ? trusted(witness, warn) : witness[name];
  const limitOf = (name: "steps" | "heapBytes"): number =>
    options.limits?.[name] ??
    Math.min(witness.settings.limits?.[name] ?? DEFAULT_LIMITS[name], isFile ? DEFAULT_LIMITS[name] : Infinity);
  const machine = {
    cache: options.cache,
    jdk: options.jdk,
    classpath: pathOf("classpath", trustedClasspath),
    properties: witness.settings.properties,
    limits: { steps: limitOf("steps"), heapBytes: limitOf("heapBytes") },
  };
  const sourcepath = pathOf("sourcepath", trustedSourcepath);
  return withMuteVm(machine, (vm) => run(vm, witness, sourcepath, problems));
}

/** As `replay`, for the witness of a program, on a VM that is booted and idle. @throws VmError */
export function replayProgram(
  vm: Vm,
  witness: Witness,
  sourcepath: readonly string[] = [],
  problems = new Problems(),
): Replay {
  const { program, settings, schedule, shows } = witness;
  const changes = changesSince(witness, vm);
  const hasChanged = changes.classes.length > 0 || changes.jdk !== undefined;
  // What was proved of the old classes need not hold for the new.
  const focus = settings.proved && changes.classes.length === 0 ? { proved: settings.proved, flagged: [] } : undefined;
  const { execution, printed } = startProgram(vm, { ...settings, ...program }, focus);
  const locations = new Locations(vm, sourcepath, problems);
  const { locate } = locations;
  const run = (byAnchors: boolean): Performance =>
    perform(execution, schedule, { locate, printed, byAnchors, until: "rule" in shows ? shows : undefined });
  const exact = hasChanged ? undefined : run(false);
  // What no digest covers, such as a resource, may have changed too.
  const performance = exact && verdictOn(exact, shows) === "same" ? exact : run(true);
  const { awaited, departure, failure, fault, observations, route, trace } = performance;
  const verdict = verdictOn(performance, shows);
  const fails = verdict === "same" || verdict === "different";
  const seen = awaited ? [awaited, ...observations.filter((other) => other !== awaited)] : observations;
  return {
    main: program.main,
    ...(failure && { failure: locatedFailure(failure, locate) }),
    findings: fails ? locations.findingsOf(withoutLesserUses(seen)) : [],
    ...(fails && { trace: { preemptions: route.preemptions, ...trace } }),
    ...(fault && { fault }),
    replay: { shows, verdict, changes, ...(departure && { departure }) },
    problems: problems.list(),
  };
}

function verdictOn({ awaited, failure, fault, isCut }: Performance, shows: Claim): Replay["replay"]["verdict"] {
  if (awaited !== undefined || ("signature" in shows && failure?.signature === shows.signature)) return "same";
  return failure ? "different" : fault || isCut ? "unfinished" : "passes";
}
