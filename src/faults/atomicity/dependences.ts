import type { Analysis } from "../../analysis/analysis.js";
import type { Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import type { ValueFlow } from "./flow.js";
import { isProtected, type Step } from "./steps.js";

/** A later step that acts on what an earlier one read, though other threads may have run in between. */
export interface Dependence {
  readonly flow: ValueFlow;
  readonly source: Step;
  readonly sink: Step;
  /** What ended the source's monitor block. Absent if the source was a block of its own. */
  readonly release: Instruction | undefined;
  /** The branch by which the value decides whether the sink runs. Absent if it flows into the sink. */
  readonly test: Instruction | undefined;
}

const MAX_DEPENDENCES = 500;

/** Between the steps on one lock, or on one atomic, volatile or collection. Those by data come first. */
export function dependencesIn({ identity }: Analysis, flow: ValueFlow): Dependence[] {
  const areOnOneThing = (source: Step, sink: Step): boolean => {
    if (source.operation.shield !== "guard" || sink.operation.shield !== "guard") {
      return (
        source.place === sink.place &&
        source.operation.part === sink.operation.part &&
        source.operation.shield === sink.operation.shield
      );
    }
    const [a, b] = [source.lock!.path, sink.lock!.path];
    return (
      a === b &&
      (a.root.kind !== "foreign" || source.place.root === sink.place.root) &&
      identity.match(flow.method, source.lock!, sink.lock!) === "same"
    );
  };
  const found: Dependence[] = [];
  const sinks = flow.steps.filter(isProtected);
  for (const byControl of [false, true]) {
    for (const sink of sinks) {
      for (const test of byControl ? flow.testsOf(sink.instruction.block) : [undefined]) {
        for (const origin of flow.originsOf(test?.args ?? sink.inputs)) {
          const stale =
            typeof origin.source !== "number" && areOnOneThing(origin.source, sink)
              ? flow.stale(origin, sink.instruction)
              : undefined;
          // A test at the foot of a loop decides the next round, which reads afresh.
          if (
            stale === undefined ||
            (test && test.id > sink.instruction.id) ||
            !canReach(stale.source.instruction, sink.instruction)
          )
            continue;
          if (found.length < MAX_DEPENDENCES)
            found.push({ flow, source: stale.source, sink, release: stale.release, test });
        }
      }
    }
  }
  return found;
}
