import { createHash } from "node:crypto";
import { availableParallelism, totalmem } from "node:os";
import { Problems } from "../../classpath/problem.js";
import type { GatedFinding, GatedResult } from "../../gate/gate.js";
import { UsageError } from "../../lint/options.js";
import { Store } from "../../project/store.js";
import { findJdkHome, Jdk } from "../../vm/classes/jdk.js";
import { DEFAULT_ATTEMPT_BUDGET } from "../attempt.js";
import { AttemptCache } from "./attempt-cache.js";
import { Attempter } from "./attempter.js";
import { attemptAll } from "./attempts.js";
import { runPathOf } from "./class-path.js";
import { Contents } from "./contents.js";
import { checkSettings, type ConfirmFindingsOptions } from "./options.js";
import { ProofFolder } from "./proof-folder.js";
import { Quotations } from "./quotations.js";
import { type ConfirmedFinding, type ConfirmResult, isProof, rankOf, untried, type Verdict } from "./results.js";
import { isInShard, picked } from "./selection.js";

/** For the default budget, which takes seconds. */
const DEFAULT_TIMEOUT_SECONDS = 300;
/** By default there are no more workers than have this much memory each. */
const WORKER_BYTES = 2 ** 30;

const IN_BASELINE = untried("in-baseline", "It is in the baseline.");

interface Platform {
  readonly home: string;
  readonly release: number;
}

/** The JDK whose class library would run. @throws VmError if there is none that the VM can use. */
export function platformOf(named: string | undefined): Platform {
  const jdk = new Jdk(findJdkHome(named));
  jdk.close();
  return { home: jdk.home, release: jdk.feature };
}

/** Tries to prove the findings of a check. @throws UsageError, VmError */
export async function confirmFindings(result: GatedResult, options: ConfirmFindingsOptions): Promise<ConfirmResult> {
  checkSettings(options);
  const platform = platformOf(options.jdk);
  const { baseline } = result;
  const { shard, findings: picks = [] } = options;
  const all = [...result.findings, ...(baseline?.unchanged ?? [])];
  const named = picks.length > 0 ? picked(all, picks) : undefined;
  const whole = all.filter((finding) => named?.has(finding) ?? true);
  const own = whole.filter((_, position) => shard === undefined || isInShard(position, shard));
  const isKnown = ({ baselineState }: GatedFinding): boolean => baselineState === "unchanged";
  const tried = own.filter((finding) => named !== undefined || !isKnown(finding));

  const contents = new Contents(options, platform.release);
  if (options.paths.length > 0) checkDrivers(options.drivers ?? [], contents);
  const problems = new Problems();
  const verdicts = tried.length > 0 ? await verdictsOn(tried, contents, platform, options, problems) : [];
  const left = verdicts.filter((each) => each.status === "not-run" && each.obstacle === "interrupted").length;
  if (left > 0) problems.error("", `interrupted, with ${left} of ${tried.length} findings still to try`);

  const byFinding = new Map(tried.map((finding, index) => [finding, verdicts[index]]));
  const confirmed = own
    .map((finding): ConfirmedFinding => ({ ...finding, confirmation: byFinding.get(finding) ?? IN_BASELINE }))
    .sort((a, b) => rankOf(a.confirmation?.status) - rankOf(b.confirmation?.status));
  const positions = whole.map(({ fingerprint }, position) => [fingerprint, position] as const);
  return {
    ...result,
    findings: confirmed.filter((finding) => !isKnown(finding)),
    ...(baseline && { baseline: { ...baseline, unchanged: confirmed.filter(isKnown) } }),
    problems: [...result.problems, ...problems.list()],
    ...(shard && {
      shard: {
        ...shard,
        run: digestOfRun(whole, contents, platform, options),
        positions: Object.fromEntries(positions.filter(([, position]) => isInShard(position, shard))),
      },
    }),
  };
}

async function verdictsOn(
  findings: readonly GatedFinding[],
  contents: Contents,
  { home, release }: Platform,
  options: ConfirmFindingsOptions,
  problems: Problems,
): Promise<Verdict[]> {
  const { budget = DEFAULT_ATTEMPT_BUDGET, seed, drivers, cache, proofs, sourcepath = [] } = options;
  const {
    jobs = Math.max(1, Math.min(availableParallelism(), Math.floor(totalmem() / WORKER_BYTES))),
    timeout = Math.ceil(DEFAULT_TIMEOUT_SECONDS * Math.max(1, budget / DEFAULT_ATTEMPT_BUDGET)),
  } = options;
  // A cache that cannot be written only costs time.
  const store = new Store(cache, new Problems());
  try {
    const path = await runPathOf(contents, release, store);
    const circumstances = { jdk: home, path, isCached: cache !== undefined, options: { budget, seed, drivers } };
    const known = cache === undefined ? undefined : AttemptCache.open(cache, store, circumstances, proofs);
    const workers = findings.slice(0, jobs).map(() => new Attempter(circumstances, timeout));
    const verdicts = await attemptAll(findings, workers, known, options);
    const quotations = new Quotations(contents, options);
    const folder = proofs === undefined ? undefined : new ProofFolder(proofs, path, sourcepath, problems);
    return verdicts.map((verdict, index) => {
      if (!isProof(verdict)) return verdict;
      const proof = { ...verdict, trace: quotations.quote(verdict.trace) };
      return folder?.save(findings[index], proof) ?? proof;
    });
  } finally {
    store.dispose();
  }
}

function checkDrivers(drivers: readonly string[], { classes }: Contents): void {
  // A nested class may be written with a dot, as in the source.
  const flat = (name: string): string => name.replace(/[/$]/g, ".");
  const names = new Set(drivers.length > 0 ? [...classes.keys()].map(flat) : []);
  for (const driver of drivers) {
    if (names.has(flat(driver.split("#")[0]))) continue;
    const advice = "--tests adds a project's tests, and --classpath other classes";
    throw new UsageError(`the driver ${driver} is not among the inputs or their dependencies; ${advice}`);
  }
}

/** It holds nothing that differs between two machines that build the same commit. */
function digestOfRun(
  findings: readonly GatedFinding[],
  { classes, inputNames }: Contents,
  { release }: Platform,
  { budget = DEFAULT_ATTEMPT_BUDGET, totalBudget, seed = 0, drivers = [] }: ConfirmFindingsOptions,
): string {
  const hash = createHash("sha256").update(JSON.stringify([findings, release, budget, totalBudget, seed, drivers]));
  for (const name of inputNames) hash.update(new Problems().attempt(name, () => classes.get(name)?.read()) ?? name);
  return hash.digest("hex").slice(0, 32);
}
