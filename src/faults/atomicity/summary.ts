import type { Analysis } from "../../analysis/analysis.js";
import { leadsToThrow } from "../../analysis/conditions.js";
import { compact } from "../../program/compact.js";
import { MAX_SUMMARY_STEPS, type ValueFlow } from "./flow.js";
import { isProtected, type SummaryStep } from "./steps.js";

/** The steps of a method as its callers see them. */
export function summarise(analysis: Analysis, flow: ValueFlow): readonly SummaryStep[] {
  const exits = flow.body.instructions.filter(({ op, args }) => op === "return" && args.length > 0);
  const decisions =
    exits.length > 1
      ? exits.flatMap(({ block }) => flow.testsOf(block).filter((test) => !test.block.successors.some(leadsToThrow)))
      : [];
  const returned = new Set(flow.sourcesOf([...exits, ...decisions].flatMap(({ args }) => args)));
  const summary: SummaryStep[] = [];
  for (const step of flow.steps) {
    const { operation, place, lock } = step;
    if (!place.isVisibleToCallers || summary.length >= MAX_SUMMARY_STEPS) continue;
    const tests = flow.testsOf(step.instruction.block).filter((test) => !test.block.successors.some(leadsToThrow));
    const next: SummaryStep = {
      operation,
      place,
      lock: lock && !lock.path.isVisibleToCallers ? analysis.identity.foreign(lock, flow.method) : lock,
      isSelfContained: isProtected(step),
      feedsResult: returned.has(step),
      parameters: compact(
        flow.originsOf(step.inputs).flatMap(({ source }) => (typeof source === "number" ? source : [])),
      ),
      validates: compact([
        ...step.validates,
        ...(step.hold
          ? flow.validationsOf(step).flatMap(({ fresh }) => fresh)
          : flow.sourcesOf(tests.flatMap(({ args }) => args)).filter((each) => !isProtected(each))
        ).map((each) => each.place),
      ]),
      isUpdate: flow.isUpdate(step),
      isConditional: step.isConditional || tests.length > 0,
    };
    const isAlike = (other: SummaryStep): boolean =>
      other.place === place &&
      other.operation.part === operation.part &&
      other.operation.effect === operation.effect &&
      other.isSelfContained === next.isSelfContained &&
      (other.feedsResult || !next.feedsResult) &&
      next.parameters.every((each) => other.parameters.includes(each));
    if (!summary.some(isAlike)) summary.push(next);
  }
  return compact(summary);
}
