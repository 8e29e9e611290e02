import { dominatorsOf, postDominatorsOf } from "../../ir/dominators.js";
import type { Block, Body, Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import { indexBy } from "../../program/group-by.js";
import { type LockEvent, releases, takes } from "./lock-events.js";
import { type Flag, holds, type LockPaths } from "./lock-paths.js";

const MAX_CONTROLLERS = 4;
const MAX_STORES = 4;
const MAX_GUARDED_BLOCKS = 8;

/**
 * Finds the tests that stand for "is the lock held?" in a way that SSA does not show, as in `if (shared) lock()` and
 * later `if (shared) unlock()`. Such a test decides a release, and is reached both with and without the lock, or asks
 * the lock, or decides nothing but the release.
 */
export function findFlags(body: Body, events: readonly LockEvent[], paths: LockPaths): Map<Block, Flag[]> {
  const after = postDominatorsOf(body);
  const dominators = dominatorsOf(body);
  const taking = events.filter(takes).map(({ call }) => call.block);
  const isConditional = taking.some((block) => after.controllers(block).length > 0);
  const answers = new Set(events.flatMap(({ does, call }) => (does === "test" ? call.result : [])));
  const stores = indexBy(
    body.instructions.filter((each) => each.op === "putfield" || each.op === "putstatic"),
    ({ operand }) => operand.name,
  );
  const readsOwnStore = (test: Instruction): boolean => {
    const read = body.definitions[test.args[0]];
    const written = read?.op === "getfield" || read?.op === "getstatic" ? stores.get(read.operand.name) : undefined;
    return written?.slice(0, MAX_STORES).some((store) => canReach(store, test)) ?? false;
  };
  const flags = events.filter(releases).flatMap(({ call, side }) => {
    const tests = new Set(after.controllers(call.block));
    for (const block of tests)
      if (tests.size < MAX_CONTROLLERS) for (const outer of after.controllers(block)) tests.add(outer);
    return [...tests].flatMap((block) => {
      const test = block.instructions.at(-1)!;
      const to = block.successors.find(
        (next) =>
          after.postDominates(call.block, next) ||
          (next.predecessors.length === 1 && dominators.dominates(next, call.block)),
      );
      if (!to || taking.some((take) => dominators.dominates(to, take) && dominators.dominates(take, call.block)))
        return [];
      const isFlag =
        new Set(paths.before(test).map((way) => holds(way, side))).size === 2 ||
        test.args.some((arg) => answers.has(arg)) ||
        (test.op === "if" && (isConditional || readsOwnStore(test)) && decidesOnlyRelease(block, to, call));
      return isFlag ? { block, to, side } : [];
    });
  });
  return indexBy(flags, ({ block }) => block);
}

function decidesOnlyRelease(test: Block, start: Block, release: Instruction): boolean {
  const rest = skipEmpty(test.successors.find((next) => next !== start) ?? start);
  const doesMore = (each: Instruction): boolean =>
    each.op === "invoke"
      ? each !== release && !each.operand.method.descriptor.startsWith("()L")
      : (each.op === "putfield" || each.op === "putstatic") && each.operand.descriptor !== "Z";
  let block = start;
  for (let left = MAX_GUARDED_BLOCKS; left > 0 && block !== rest; left--) {
    if (block.instructions.some(doesMore) || block.successors.length !== 1) return false;
    block = block.successors[0];
  }
  return block === rest;
}

function skipEmpty(block: Block): Block {
  return block.instructions.length === 0 && block.successors.length === 1 ? block.successors[0] : block;
}
