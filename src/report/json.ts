import type { GatedResult } from "../gate/gate.js";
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
}: GatedResult): string {
  return printableJson({
    version: FORMAT_VERSION,
    tool: { name: "interlint", version },
    classes,
    rules: rules.map(({ id, level }) => ({ id, level })),
    findings,
    baseline,
    elsewhere,
    suppressed,
    problems,
  });
}
