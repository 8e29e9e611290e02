import type { Finding } from "../../lint/finding.js";
import type { AttemptCache } from "./attempt-cache.js";
import type { Attempter } from "./attempter.js";
import type { ConfirmFindingsOptions } from "./options.js";
import { isProof, untried, type Verdict } from "./results.js";

export type Worker = Pick<Attempter, "attempt" | "stop">;

type Control = Pick<ConfirmFindingsOptions, "totalBudget" | "signal" | "onProgress" | "onAttempt">;

/**
 * A verdict for each finding. The total budget is charged in the findings' order, for cached attempts too, and what a
 * worker did ahead of its end is dropped. So the verdicts depend neither on the workers nor on the cache.
 */
export async function attemptAll(
  findings: readonly Finding[],
  workers: readonly Worker[],
  cache: Pick<AttemptCache, "get" | "set" | "save"> | undefined,
  { totalBudget = Infinity, signal, onProgress, onAttempt }: Control,
): Promise<Verdict[]> {
  const verdicts = findings.map((finding) => cache?.get(finding));
  const waiting = [...findings.keys()].filter((index) => verdicts[index] === undefined);
  let [charged, spent, isOver] = [0, 0, signal?.aborted === true];
  const stop = (): void => {
    isOver = true;
    for (const worker of workers) void worker.stop();
  };
  const account = (): void => {
    for (let next; spent < totalBudget && (next = verdicts.at(charged)); charged++) spent += next.steps;
    if (spent >= totalBudget) stop();
    const phase = `confirming findings (${verdicts.filter(isProof).length} confirmed)`;
    onProgress?.({ phase, done: verdicts.filter(Boolean).length, total: findings.length });
  };
  const work = async (worker: Worker): Promise<void> => {
    for (let index; !isOver && (index = waiting.shift()) !== undefined;) {
      const done = await worker.attempt(findings[index]);
      if (done === undefined) return;
      verdicts[index] = done.verdict;
      cache?.set(findings[index], done.verdict);
      onAttempt?.(findings[index], done.verdict, done.milliseconds);
      account();
    }
    await worker.stop();
  };
  signal?.addEventListener("abort", stop);
  try {
    account();
    await Promise.all(workers.map(work));
  } finally {
    signal?.removeEventListener("abort", stop);
    stop();
    cache?.save();
    await Promise.all(workers.map((worker) => worker.stop()));
  }
  return verdicts.map((verdict, index) =>
    index >= charged && spent >= totalBudget
      ? untried("total-budget", `The findings before it used up the total budget of ${totalBudget} steps.`)
      : (verdict ?? untried("interrupted", "The run was interrupted first.")),
  );
}
