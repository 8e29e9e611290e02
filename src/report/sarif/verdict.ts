import type * as Sarif from "sarif";
import { isProof, type Verdict } from "../../confirm/batch/results.js";
import { briefVerdict, scheduleTitle } from "../confirmation-wording.js";
import { toMessage } from "./result.js";
import { threadFlowsOf } from "./trace.js";

/** A schedule takes the place of the static code flows, since it shows that and how the threads get there. */
export function withVerdict(result: Sarif.Result, verdict: Verdict | undefined): Sarif.Result {
  if (verdict === undefined) return result;
  if (!isProof(verdict)) return { ...result, properties: { ...result.properties, confirmation: verdict } };
  const threadFlows = threadFlowsOf(verdict.trace, result.locations?.at(0));
  const lines = briefVerdict(verdict).map((line) => toMessage(line).text);
  return {
    ...result,
    message: { text: [result.message.text, ...lines].join("\n") },
    ...(threadFlows.length > 0 && {
      codeFlows: [{ message: toMessage(`Schedule: ${scheduleTitle(verdict)}`), threadFlows }],
    }),
    properties: { ...result.properties, confirmation: { ...verdict, trace: undefined, witness: undefined } },
  };
}
