import { existsSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { type Baseline, baselineFile, changedSince, type Config, readBaseline, UsageError } from "../../index.js";
import type { Arguments } from "./arguments.js";
import type { Option } from "../command.js";

export const GATE_OPTIONS: readonly Option[] = [
  ["--baseline <file>", "Pass the findings that this file holds (default: interlint-baseline.json, if there is one)"],
  ["--no-baseline", "Use no baseline"],
  ["--update-baseline", "Accept today's findings into the baseline, and remove those that are fixed"],
  ["--changed-since <ref>", "Count only findings with a place in a file that changed since branching off this ref"],
  ["--max-warnings <count>", "Pass with up to this many warnings; -1 for any number (default: 0)"],
];

/** Which findings count, and how many may. */
export interface GateRequest {
  readonly baselinePath: string;
  readonly baseline: Baseline | undefined;
  readonly updates: boolean;
  readonly changedFiles: readonly string[] | undefined;
  readonly maxWarnings: number;
}

export function readGateOptions(args: Arguments, config: Config, root: string): GateRequest {
  const isOff = args.flag("baseline") === false;
  const updates = args.flag("updateBaseline") ?? false;
  if (isOff && updates) throw new UsageError("--update-baseline does not go with --no-baseline");
  const named = isOff ? undefined : args.value("baseline");
  if (named === "-") throw new UsageError('--baseline takes a file, and not "-"');
  const baselinePath = named ?? fromHere(baselineFile(config, root));
  const mustExist = !updates && (named ?? config.baseline) !== undefined;
  const ref = args.value("changedSince");
  return {
    maxWarnings: readMaxWarnings(args.value("maxWarnings") ?? String(config.maxWarnings ?? 0)),
    baselinePath,
    baseline: !isOff && (mustExist || existsSync(baselinePath)) ? readBaseline(baselinePath) : undefined,
    updates,
    changedFiles: ref === undefined ? undefined : changedSince(ref, root),
  };
}

export function readMaxWarnings(value: string): number {
  if (value === "-1") return Infinity;
  if (/^\d+$/.test(value)) return Number(value);
  throw new UsageError(`--max-warnings takes a whole number from 0 up, or -1 for no limit, not "${value}"`);
}

/** The shorter way for a message to name a file. */
function fromHere(path: string): string {
  const near = relative(".", path);
  return near === "" || isAbsolute(near) || near.length > path.length ? path : near;
}
