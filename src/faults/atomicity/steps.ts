import type { Analysis } from "../../analysis/analysis.js";
import { isFresh } from "../../analysis/escape.js";
import type { Lock } from "../../analysis/lock.js";
import type { Path } from "../../analysis/path.js";
import type { Instruction, Invoke, Value } from "../../ir/instruction.js";
import { compact } from "../../program/compact.js";
import type { JavaClass, Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import type { Operation } from "./state.js";

/** An operation that one instruction of a method performs, itself or in a callee. */
export interface Step extends Site {
  readonly operation: Operation;
  /** In this method's terms, as `lock` is. */
  readonly place: Path;
  readonly lock: Lock | undefined;
  /** Where this method took the lock, or the method itself if it is synchronized. Absent if it does not hold it. */
  readonly hold: Instruction | Method | undefined;
  /** It is safe with no help from this method: the callee takes the lock, or the object needs none. */
  readonly isSelfContained: boolean;
  /** The values that it stores, or that say where. */
  readonly inputs: readonly Value[];
  /** The instruction's result is made from what it read. */
  readonly feedsResult: boolean;
  /** The places that the callee tests first, in the same hold, and gives up quietly if they are not right. */
  readonly validates: readonly Path[];
  /** The callee writes a value that it makes from the old one. */
  readonly isUpdate: boolean;
  /** The callee does it on some paths only. */
  readonly isConditional: boolean;
  /** The call may run other methods too, and this is so only if its receiver has this class. */
  readonly onlyIn: JavaClass | undefined;
}

/** A step as the method's callers see it. */
export interface SummaryStep extends Pick<
  Step,
  "operation" | "place" | "lock" | "isSelfContained" | "feedsResult" | "validates" | "isUpdate" | "isConditional"
> {
  readonly parameters: readonly Value[];
}

const MAX_TARGETS = 4;

/** Where a method has taken a lock that it holds at an instruction. A lock that is held again stays in its first block. */
export function holdAt({ locksets, identity }: Analysis, site: Site, needed: Lock): Instruction | Method | undefined {
  const { method, instruction } = site;
  const holds = locksets.flowOf(method)?.before(instruction)?.holds ?? [];
  const hold = holds.find(
    ({ lock, max }) =>
      max > 0 &&
      identity.match(method, needed, lock) !== "distinct" &&
      identity.areAlike(method, needed.path, lock.path),
  );
  return hold && (hold.at ?? method);
}

export function directStep(analysis: Analysis, operation: Operation): Step {
  const { method, instruction, place, lock, shield } = operation;
  const skipsObject = instruction.op === "invoke" ? operation.isOnReceiver : instruction.op !== "putstatic";
  return {
    method,
    instruction,
    operation,
    place,
    lock,
    hold: lock && holdAt(analysis, operation, lock),
    isSelfContained: shield !== "guard",
    inputs: instruction.args.slice(skipsObject ? 1 : 0),
    feedsResult: instruction.result >= 0,
    validates: [],
    isUpdate: false,
    isConditional: false,
    onlyIn: undefined,
  };
}

export function stepsOfCall(
  analysis: Analysis,
  method: Method,
  call: Invoke,
  summaryOf: (callee: Method) => readonly SummaryStep[],
): Step[] {
  const { program, aliases, identity, escape, locksets } = analysis;
  const targets = program.targets(call);
  if (targets.length > MAX_TARGETS || call.operand.method.name === "<init>" || locksets.operationOf(call)) return [];
  const site = { method, instruction: call };
  const here = (path: Path): Path | undefined => aliases.inCaller(path, method, call);
  const isOwn = ({ root, isGlobal }: Path): boolean =>
    !isGlobal && root.index < call.args.length && isFresh(escape.freshness(site, call.args[root.index]), 0);
  const summaries = targets.map((target) => (target.owner.isInput ? summaryOf(target) : []));
  if (summaries.every(({ length }) => length === 0)) return [];
  const isUniform = summaries.every((steps) => steps.some(({ isSelfContained }) => isSelfContained));
  return summaries.flatMap((steps, index) =>
    steps.flatMap((step): Step | [] => {
      const place = here(step.place);
      const lock = step.lock && identity.inCaller(step.lock, method, call);
      if (place === undefined || (step.lock && !lock) || isOwn(step.place)) return [];
      return {
        method,
        instruction: call,
        operation: step.operation,
        place,
        lock,
        hold: lock && holdAt(analysis, site, lock),
        isSelfContained: step.isSelfContained,
        inputs: compact(step.parameters.flatMap((parameter) => call.args.at(parameter) ?? [])),
        feedsResult: step.feedsResult,
        validates: compact(step.validates.flatMap((path) => here(path) ?? [])),
        isUpdate: step.isUpdate,
        isConditional: step.isConditional,
        onlyIn: step.isSelfContained && !isUniform ? targets[index].owner : undefined,
      };
    }),
  );
}

/** No other thread's operation can come in the middle of it. */
export function isProtected({ hold, isSelfContained }: Step): boolean {
  return hold !== undefined || isSelfContained;
}

/** What the steps of one monitor block have in common. */
export function blockOf({ hold, instruction }: Step): Instruction | Method {
  return hold ?? instruction;
}
