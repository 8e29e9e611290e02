import { expect, test } from "vitest";
import { type MonitorBlocks, transfer } from "../../../src/faults/atomicity/block-local.js";
import { Problems } from "../../../src/classpath/problem.js";
import { loadProgram } from "../../../src/lint/load.js";
import { compile } from "../../java.js";

/** Drives the transfer function along the one normal path of a method, as a VM would: each hold is a block of its own. */
function staleLinesOnTrace(body) {
  const tags = new Map<number, number>();
  const lines = new Set<number>();
  let current = 0;
  let blocks = 0;
  const environment: MonitorBlocks<number> = {
    tagOf: (value) => tags.get(value),
    readBy: ({ op }) => (op === "getfield" && current > 0 ? current : undefined),
    staleAt: (_, tag) => (tag === current ? undefined : tag),
    merge: Math.min,
    onStaleUse: ({ line }) => lines.add(line),
  };
  for (let block = body.blocks[0]; block; block = block.successors[0]) {
    for (const instruction of block.instructions) {
      const tag = transfer(instruction, environment);
      if (tag !== undefined) tags.set(instruction.result, tag);
      if (instruction.op === "monitorenter") current = ++blocks;
      if (instruction.op === "monitorexit") current = 0;
    }
  }
  return [...lines];
}

test("the transfer function can be driven by a trace", async () => {
  const classes = compile({
    "T.java": `class T { int n;
      void split() { int t;
        synchronized (this) { t = n; }
        t++;
        synchronized (this) { n = t; } }
      int whole() { synchronized (this) { n++; return n; } } }`,
  });
  const program = await loadProgram({ paths: [classes] }, new Problems());
  const bodyOf = (name: string) => program.body(program.hierarchy.classNamed("T")!.methodsNamed(name)[0]);
  expect(staleLinesOnTrace(bodyOf("split"))).toEqual([4, 5]);
  expect(staleLinesOnTrace(bodyOf("whole"))).toEqual([]);
});
