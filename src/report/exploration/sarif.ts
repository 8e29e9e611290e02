import type { Exploration, Replay } from "../../explore/exploration.js";
import type { RuleInfo } from "../../lint/finding.js";
import { printableJson } from "../escape.js";
import { asCheckResult } from "./findings.js";
import { conclusion, traceTitle, type WitnessNote } from "./wording.js";
import { toLog } from "../sarif/log.js";
import { toMessage } from "../sarif/result.js";
import { threadFlowsOf } from "../sarif/trace.js";

export interface RuleTexts {
  /** The rules, for their help. */
  readonly rules?: readonly RuleInfo[];
}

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
