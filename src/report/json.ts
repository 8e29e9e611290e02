import type { ConfirmResult } from "../confirm/batch/results.js";
import { withoutWitness } from "./confirmation-wording.js";
import { printableJson } from "./escape.js";
import { version } from "./tool.js";

/** Raised when a field goes away or changes its meaning; not when one is added. */
const FORMAT_VERSION = 1;

export function formatJson({
  classes,
  rules,
  findings,
  problems,
  baseline,
  elsewhere,
  suppressed,
  shard,
}: ConfirmResult): string {
  return printableJson({
    version: FORMAT_VERSION,
    tool: { name: "interlint", version },
    classes,
    rules: rules.map(({ id, level }) => ({ id, level })),
    shard: shard && { index: shard.index, count: shard.count },
    findings: findings.map(withoutWitness),
    baseline: baseline && { ...baseline, unchanged: baseline.unchanged.map(withoutWitness) },
    elsewhere,
    suppressed,
    problems,
  });
}
