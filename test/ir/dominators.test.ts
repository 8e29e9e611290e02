import fc from "fast-check";
import { expect, test } from "vitest";
import { dominatorsOf, postDominatorsOf } from "../../src/ir/dominators.js";
import { targetsOf } from "../../src/ir/edges.js";
import { canReach, isInLoop } from "../../src/ir/reachability.js";
import { assembled } from "./assembler.js";
import { verified } from "./compiled.js";

/** Bodies with any flow graph: irreducible, with endless loops, and with exceptional edges. */
const bodies = fc.array(fc.tuple(fc.nat(9), fc.nat()), { minLength: 1, maxLength: 45, size: "max" }).map((pieces) => {
  const tries = [];
  const code = pieces.map(([kind, target], n) => {
    const label = `@l${kind < 6 ? Math.min(n + (target % 4), pieces.length) : target % pieces.length}`;
    if (kind === 0) return `l${n}: iload_0 ifeq @l${n + 1} iload_0 ireturn`;
    if (kind === 1) return `l${n}: goto ${label}`;
    if (kind !== 2 && kind !== 9) return `l${n}: iload_0 ifeq ${label}`;
    tries.push([`l${n}`, `h${n}`, `h${n}`]);
    return `l${n}: iload_0 iload_0 idiv pop goto @l${n + 1} h${n}: pop goto ${label}`;
  });
  return { code: `${code.join(" ")} l${pieces.length}: iload_0 ireturn`, tries };
});

function forRandomBodies(check) {
  const property = fc.property(bodies, ({ code, tries }) => void check(verified(assembled(code, { tries }))));
  fc.assert(property, { seed: 3, numRuns: 200 });
}

function reach(starts, next, avoided?) {
  const reached = new Set<{ successors: unknown[] }>(starts.filter((start) => start !== avoided));
  for (const node of reached) for (const target of next(node)) if (target !== avoided) reached.add(target);
  return reached;
}

const normal = (block) => block.successors;
const ids = (items) => items.map(({ id }) => id);

test("dominators agree with their definition", () => {
  forRandomBodies((body) => {
    const { blocks, instructions } = body;
    const dominators = dominatorsOf(body);
    const without = blocks.map((block) => reach([blocks[0]], targetsOf, block));
    for (const b of blocks) {
      const expected = blocks.filter((a) => !without[a.id].has(b));
      expect(ids(blocks.filter((a) => dominators.dominates(a, b)))).toEqual(ids(expected));
      expect(dominators.immediate(b)?.id).toBe(expected.at(-2)?.id);
      const last = b.instructions.at(-1);
      if (last === undefined) continue;
      const before = expected.flatMap((a) => a.instructions).slice(0, -1);
      expect(ids(instructions.filter((a) => dominators.precedes(a, last)))).toEqual(ids(before));
    }
  });
});

test("post-dominators and control dependence agree with their definitions", () => {
  let checked = 0;
  forRandomBodies((body) => {
    const { blocks } = body;
    const post = postDominatorsOf(body);
    const exits = (from, avoided?) =>
      [...reach([from], normal, avoided)].some((block) => block.successors.length === 0);
    if (!blocks.every((block) => exits(block))) {
      expect(blocks.flatMap((block) => post.controllers(block)).every(({ successors }) => successors.length > 1)).toBe(
        true,
      );
      return;
    }
    checked++;
    for (const a of blocks) {
      const below = blocks.filter((b) => !exits(b, a));
      expect(ids(blocks.filter((b) => post.postDominates(a, b)))).toEqual(ids(below));
      const deciding = blocks.filter(
        (b) => b.successors.some((s) => below.includes(s)) && (a === b || !below.includes(b)),
      );
      expect(ids(post.controllers(a))).toEqual(ids(deciding));
      const above = blocks.filter((b) => b !== a && post.postDominates(b, a));
      expect(post.immediate(a)?.id).toBe(above.find((b) => above.every((c) => post.postDominates(c, b)))?.id);
    }
  });
  expect(checked).toBeGreaterThan(50);
});

test("a branch inside an endless loop controls only its arm", () => {
  const body = assembled("top: iload_0 ifeq @skip iinc 0 1 skip: iinc 0 2 goto @top");
  expect(body.blocks.map((block) => ids(postDominatorsOf(body).controllers(block)))).toEqual([[], [], [1], []]);
});

test("reachability agrees with a search", () => {
  forRandomBodies(({ blocks, instructions }) => {
    for (const block of blocks.toReversed()) {
      const after = reach(targetsOf(block), targetsOf);
      expect(isInLoop(block)).toBe(after.has(block));
      for (const from of block.instructions) {
        const expected = instructions.filter((to) => after.has(to.block) || (to.block === block && to.id > from.id));
        expect(ids(instructions.filter((to) => canReach(from, to))).join()).toBe(ids(expected).join());
      }
    }
  });
});

test("a method of the largest size does not exhaust the stack", () => {
  const branches = Array.from({ length: 9000 }, (_, n) => `iload_0 ifeq @l${n} iinc 0 1 l${n}:`);
  const body = verified(assembled(`top: ${branches.join(" ")} iload_0 ifeq @end goto_w @top end: iload_0 ireturn`));
  const [first, last] = [body.instructions[0], body.instructions.at(-1)];
  expect(body.blocks.length).toBeGreaterThan(18_000);
  expect(dominatorsOf(body).precedes(first, last)).toBe(true);
  expect(postDominatorsOf(body).controllers(last.block)).toEqual([]);
  expect([canReach(first, last), canReach(last, first), isInLoop(first.block)]).toEqual([true, false, true]);
});
