import { dominatorsOf } from "../ir/dominators.js";
import type { Block, Body, Value } from "../ir/instruction.js";

/** A value is true if it is neither zero nor null. */
export interface Truth {
  readonly value: Value;
  readonly isTrue: boolean;
}

const MAX_DOMINATORS_SEARCHED = 64;

export function constantTruth(body: Body, value: Value): boolean | undefined {
  const definition = body.definitions[value];
  return definition?.op === "const"
    ? definition.operand.kind === "string" || Boolean(definition.operand.value)
    : undefined;
}

/** What taking `from.successors[index]` shows, if the block ends by comparing a value with zero or null. */
export function truthOnEdge(body: Body, from: Block, index: number): Truth | undefined {
  const test = from.instructions.at(-1);
  if (test?.op !== "if" || (test.operand !== "eq" && test.operand !== "ne")) return undefined;
  const comparison = body.definitions[test.args[0]];
  const [left, right] = test.args.length === 1 && comparison?.op === "compare" ? comparison.args : test.args;
  const isTrue = (test.operand === "ne") === (index === 0);
  if (right === undefined || constantTruth(body, right) === false) return { value: left, isTrue };
  return constantTruth(body, left) === false ? { value: right, isTrue } : undefined;
}

/** What the branches that lead along an edge show, the nearest first. */
export function truthsOnWayTo(body: Body, from: Block, to: Block): Truth[] {
  const truths: Truth[] = [];
  const note = (source: Block, target: Block): void => {
    const index = source.successors.indexOf(target);
    const truth = index >= 0 && source.successors.lastIndexOf(target) === index && truthOnEdge(body, source, index);
    if (truth) truths.push(truth);
  };
  note(from, to);
  const dominators = dominatorsOf(body);
  let block: Block | undefined = from;
  for (let left = MAX_DOMINATORS_SEARCHED; block !== undefined && left > 0; left--) {
    if (block.predecessors.length === 1) note(block.predecessors[0], block);
    block = dominators.immediate(block);
  }
  return truths;
}

/** The block goes straight on to a `throw`, as the failing side of an assertion does. */
export function leadsToThrow(start: Block): boolean {
  let block = start;
  for (let left = 32; left > 0 && block.successors.length === 1; left--) block = block.successors[0];
  return block.instructions.at(-1)?.op === "throw";
}
