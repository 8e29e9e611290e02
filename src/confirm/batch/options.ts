import type { Finding } from "../../lint/finding.js";
import { type InputOptions, UsageError } from "../../lint/options.js";
import type { Shard, Verdict } from "./results.js";

/** A folder of this name that is made for proofs keeps itself out of git. Being hidden, it is no input of a check. */
export const OWN_FOLDER = ".interlint";

export interface ConfirmSettings {
  /** The steps that one finding may take. */
  readonly budget?: number;
  /** Once the findings before it have taken this many steps, a finding is not tried. There is no limit by default. */
  readonly totalBudget?: number;
  readonly seed?: number;
  /** The user's own programs: classes with a main method, and tests as `Class#method`. */
  readonly drivers?: readonly string[];
  /** Keeps only these findings, each given by the start of its fingerprint, as `file:line`, or as a file. */
  readonly findings?: readonly string[];
  readonly shard?: Shard;
  /** The folder for the witnesses and the Java tests. Without it, no file is written. */
  readonly proofs?: string;
  /** After this many seconds an attempt is taken for a runaway, and ended. */
  readonly timeout?: number;
  /** Ends the attempts. The result has what was done, and an error among its problems. */
  readonly signal?: AbortSignal;
  /** Told of each attempt that was not in the cache. Its time leaves out the start of its worker. */
  readonly onAttempt?: (finding: Finding, verdict: Verdict, milliseconds: number) => void;
}

/** Here `jobs` is also the number of workers, and `jdk` the one whose class library runs. */
export type ConfirmFindingsOptions = InputOptions & ConfirmSettings;

/** @throws UsageError */
export function checkSettings(settings: ConfirmSettings & Pick<InputOptions, "jobs">): void {
  for (const name of ["budget", "totalBudget", "seed", "timeout", "jobs"] as const) {
    const [value, least] = [settings[name], name === "seed" ? 0 : 1];
    if (value !== undefined && !(Number.isSafeInteger(value) && value >= least))
      throw new UsageError(`${name} must be a whole number from ${least} up, not ${value}`);
  }
  const { index, count } = settings.shard ?? { index: 1, count: 1 };
  if (![index, count].every(Number.isSafeInteger) || index < 1 || index > count)
    throw new UsageError(`there is no shard ${index}/${count}: the first number runs from 1 to the second`);
  if (settings.drivers?.includes("")) throw new UsageError("the name of a driver is empty");
}

/** A check is cached by all its options, and these would only make it miss. */
export function withoutSettings<Options extends ConfirmSettings>(options: Options): Options {
  const names = ["budget", "totalBudget", "seed", "drivers", "findings", "shard", "proofs", "timeout"] as const;
  return { ...options, ...Object.fromEntries(names.map((name) => [name, undefined])) };
}
