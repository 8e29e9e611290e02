import type { Block } from "../../ir/instruction.js";

/** A block's place in the nesting of labelled statements that stands for the flow graph. */
export interface Region {
  readonly block: Block;
  /** Its immediate dominator. */
  parent: Region | undefined;
  /** The innermost loop that it is in, by its head, which is in its own loop. */
  loop: Region | undefined;
  /** Of a head: the loop around its own. */
  outerLoop: Region | undefined;
  readonly entries: Region[];
  readonly backEntries: Region[];
  /** Control gets here by `break`. Otherwise it has one way in, and its code stands there. */
  isLabelled: boolean;
  /** The labelled regions that follow this one's code, in order. For a head they are inside its loop. */
  readonly followers: Region[];
  /** Of a head: the labelled regions that follow its loop. */
  readonly afterLoop: Region[];
}

/**
 * Structures what control reaches from `start` by the edges that `successorsOf` gives. An edge back to a block that
 * does not dominate its source, as in irreducible code or round a loop that `start` is inside, is left out: `continues`
 * is false for it.
 */
export function structure(
  start: Block,
  blocks: readonly Block[],
  successorsOf: (block: Block) => readonly Block[],
): Map<Block, Region> {
  const regions = new Map([[start, newRegion(start)]]);
  const ordered: Region[] = [];
  // In reverse postorder, every forward edge into a block is known before the block is reached.
  for (const block of blocks.slice(start.id)) {
    const region = regions.get(block);
    if (region === undefined) continue;
    ordered.push(region);
    if (block !== start) region.parent = region.entries.reduce(commonDominator);
    for (const successor of successorsOf(block)) {
      if (successor.id > block.id && !regions.has(successor)) regions.set(successor, newRegion(successor));
      const target = regions.get(successor);
      if (successor.id > block.id) target?.entries.push(region);
      else if (target !== undefined && continues(region, target)) target.backEntries.push(region);
    }
  }
  for (const head of ordered.toReversed()) if (head.backEntries.length > 0) collectLoop(head);
  for (const region of ordered.slice(1)) place(region);
  return regions;
}

/** Whether a backward edge goes to the head of a loop that its source is in. */
export function continues(source: Region, target: Region): boolean {
  return commonDominator(source, target) === target;
}

function newRegion(block: Block): Region {
  return {
    block,
    parent: undefined,
    loop: undefined,
    outerLoop: undefined,
    entries: [],
    backEntries: [],
    isLabelled: false,
    followers: [],
    afterLoop: [],
  };
}

function commonDominator(a: Region, b: Region): Region {
  while (a !== b) {
    if (a.block.id > b.block.id) a = a.parent as Region;
    else b = b.parent as Region;
  }
  return a;
}

/** Inner loops have been collected already. */
function collectLoop(head: Region): void {
  head.loop = head;
  const pending = [...head.backEntries];
  for (let region = pending.pop(); region !== undefined; region = pending.pop()) {
    let outermost = region.loop;
    while (outermost?.outerLoop !== undefined) outermost = outermost.outerLoop;
    if (outermost === head) continue;
    if (outermost === undefined) region.loop = head;
    else outermost.outerLoop = head;
    pending.push(...(outermost ?? region).entries);
  }
}

function place(region: Region): void {
  const parent = region.parent as Region;
  let left: Region | undefined;
  for (let loop = parent.loop; loop !== undefined && !isIn(region, loop); loop = loop.outerLoop) left = loop;
  region.isLabelled = left !== undefined || region.entries.length > 1;
  if (region.isLabelled) (left?.afterLoop ?? parent.followers).push(region);
}

function isIn(region: Region, head: Region): boolean {
  let loop = region.loop;
  while (loop !== undefined && loop !== head) loop = loop.outerLoop;
  return loop === head;
}
