import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth } from "../../analysis/conditions.js";
import { isKeyedByThread, ofInsertion, ofLookUp } from "./collection-acts.js";
import type { Dependence } from "./dependences.js";
import { addsToLaterRead, decides, isMadeFrom } from "./derivation.js";
import { changes, nameOf, type Operation } from "./state.js";
import { ofGuardedWrite, ofRereading } from "./variable-acts.js";

export type Consequence =
  /** What is written back is made from the old value. */
  | "lost-update"
  /** Two threads each make the object that there should be one of. */
  | "two-objects"
  /** Two threads both pass a test that should let one through. */
  | "both-pass"
  /** What the test saw is no longer there. */
  | "gone"
  /** None that can be named. */
  | "none";

const SHRINKING = /^(?:clear|remove\w*|retainAll|drainTo|setSize|setLength|delete\w*)$/;

/** Names what goes wrong if another thread comes between a test and an act. Undefined means that the act is safe. */
export class Consequences {
  constructor(private readonly analysis: Analysis) {}

  of(dependence: Dependence): Consequence | undefined {
    const { source, sink, test, flow } = dependence;
    const { operation } = sink;
    const isVariable = operation.shield === "atomic" || operation.part === "field";
    if (test && !decides(flow, test, source)) return undefined;
    if (!isVariable && [source, sink].every((step) => isKeyedByThread(flow.body, step))) return undefined;
    if (!changes(operation) || operation.effect === "removes")
      return isVariable ? ofRereading(dependence) : ofLookUp(this.analysis, dependence);
    if (test)
      return isVariable
        ? ofGuardedWrite(this.analysis, dependence, test)
        : ofInsertion(this.analysis, dependence, test);
    if (operation.effect === "updates" || addsToLaterRead(dependence) || !isMadeFrom(this.analysis, dependence))
      return undefined;
    return isVariable || nameOf(operation) === "put" || nameOf(operation) === "set" ? "lost-update" : undefined;
  }

  /** Of the operations that may come in between, it shows the harm best: a second such act, or a removal. */
  isWorst({ sink, test }: Dependence, operation: Operation): boolean {
    const isUse = !changes(sink.operation) || sink.operation.effect === "removes" || sink.operation.part === "contents";
    return test && changes(sink.operation) && sink.operation.effect !== "removes"
      ? operation === sink.operation
      : isUse && (this.takesAway(operation) || operation === sink.operation);
  }

  /** It can make what a test has seen go away. */
  takesAway(operation: Operation): boolean {
    const { instruction, method, effect, shield, part } = operation;
    if (part === "contents" && shield !== "atomic") return effect === "removes" || SHRINKING.test(nameOf(operation));
    return constantTruth(this.analysis.program.body(method)!, instruction.args.at(-1)!) === false;
  }

  /** One raises a flag and the other lowers it, so the two have not passed the same test. */
  areOpposite(a: Operation, b: Operation): boolean {
    const [first, second] = [a, b].map(({ method, instruction }) =>
      constantTruth(this.analysis.program.body(method)!, instruction.args.at(-1)!),
    );
    return a.field?.descriptor === "Z" && first !== undefined && second === !first;
  }
}
