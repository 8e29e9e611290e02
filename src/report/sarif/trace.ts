import type * as Sarif from "sarif";
import { isDecisive, type StepKind, type Trace } from "../../explore/trace/trace.js";
import { toLocation, toMessage } from "./result.js";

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

/** GitHub refuses a step without a file, so one that has none is put where its thread last was, or at the result. */
export function threadFlowsOf({ threads, steps }: Trace, fallback: Sarif.Location | undefined): Sarif.ThreadFlow[] {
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
