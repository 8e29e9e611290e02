import type * as Sarif from "sarif";
import type { Exploration, Replay } from "../explore/exploration.js";
import { isDecisive, type StepKind, type Trace } from "../explore/trace/trace.js";
import type { RuleInfo } from "../lint/finding.js";
import { printableJson } from "./escape.js";
import { asCheckResult } from "./exploration-findings.js";
import { conclusion, traceTitle, type WitnessNote } from "./exploration-wording.js";
import { toLog } from "./sarif.js";
import { toLocation, toMessage } from "./sarif-result.js";

export interface RuleTexts {
  /** The rules, for their help. */
  readonly rules?: readonly RuleInfo[];
}

/** SARIF 3.38.8. */
const KINDS: Readonly<Partial<Record<StepKind, string[]>>> = {
  read: ["memory"],
  write: ["memory"],
  "stale-read": ["memory", "caution"],
  call: ["call"],
  lock: ["acquire", "lock"],
  unlock: ["release", "lock"],
  failure: ["danger"],
};

/** A SARIF 2.1.0 log whose first result has the trace as a code flow, with one thread flow for each thread. */
export function formatExplorationSarif(result: Exploration | Replay, options: RuleTexts & WitnessNote = {}): string {
  const { log } = toLog(asCheckResult(result, options.rules));
  const [run] = log.runs;
  const [first, { trace }] = [run.results?.at(0), result];
  if (first !== undefined && trace !== undefined) {
    const threadFlows = threadFlowsOf(trace, first.locations?.at(0));
    if (threadFlows.length > 0) first.codeFlows = [{ message: toMessage(traceTitle(result)), threadFlows }];
    if (trace.output !== "") first.properties = { ...first.properties, output: trace.output };
  }
  run.properties = {
    summary: conclusion(result).join(" "),
    ...("replay" in result ? { replay: result.replay } : { coverage: result.coverage, witness: options.witnessFile }),
  };
  return printableJson(log);
}

/** GitHub refuses a step without a file, so one that has none is put where its thread last was, or at the result. */
function threadFlowsOf({ threads, steps }: Trace, fallback: Sarif.Location | undefined): Sarif.ThreadFlow[] {
  return threads.map((id, thread) => {
    let place = fallback;
    const locations = steps.flatMap((step, index): Sarif.ThreadFlowLocation | [] => {
      if (step.thread !== thread) return [];
      if (step.location) place = toLocation({ location: step.location, message: "" });
      return {
        location: { ...place, message: toMessage(step.text) },
        executionOrder: index + 1,
        importance: isDecisive(step) ? "essential" : "important",
        kinds: KINDS[step.kind],
      };
    });
    return { id, message: toMessage(id), locations };
  });
}
