import fc from "fast-check";
import { expect, test } from "vitest";
import { boundedMemo, input, memo } from "../../src/program/memo.js";
import { batchMemo, Ledger, stateful } from "../../src/program/state.js";
import { Tracer } from "../../src/program/trace.js";

const NODES = 10;
const node = fc.nat(NODES - 1);
const successors = fc.array(node, { maxLength: 3 });

/** Facts about a graph with cycles, each of which depends on the order in which they are asked for. */
function factsAbout(graph: () => number[][]) {
  const edges = input((from: number) => graph()[from]);
  const weight: (from: number) => number = boundedMemo(3, 1, (from) =>
    edges(from).reduce((sum, to) => (3 * sum + weight(to)) % 5, from),
  );
  const batch = batchMemo<number, number>((goal, known) => {
    const found = new Map([[goal, weight(goal)]]);
    for (const [from, value] of found)
      for (const to of edges(from)) if (!found.has(to) && known(to) === undefined) found.set(to, (value + to) % 4);
    return found;
  });
  const counts = new Ledger<number, number>();
  const count = stateful<number, void, number>((key) => {
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return counts.get(key)!;
  });
  const summary = memo((from: number) => edges(from).flatMap((to) => [count(to % 3), batch(to), count(to % 3)]));
  return memo((from: number) => `${summary(from).join()} ${weight(from)}`);
}

test("facts that are kept are those of a fresh run, whatever the edits, the order of questions and the sweeps", () => {
  const revision = fc.record({
    edits: fc.array(fc.tuple(node, successors), { maxLength: 2 }),
    questions: fc.oneof(fc.constant([0, 1, 2, 3, 4, 5]), fc.array(node)),
    keeps: fc.option(fc.subarray([1, 2, 3])),
  });
  fc.assert(
    fc.property(
      fc.array(successors, { minLength: NODES, maxLength: NODES }),
      fc.array(revision),
      (start, revisions) => {
        const graph = [...start];
        const tracer = new Tracer();
        const kept = tracer.adoptIdle(() => factsAbout(() => graph));
        for (const { edits, questions, keeps } of revisions) {
          for (const [from, to] of edits) graph[from] = to;
          tracer.startRevision();
          expect(questions.map(kept)).toEqual(questions.map(factsAbout(() => graph)));
          if (keeps) tracer.sweep([0, ...keeps].map((age) => tracer.revision - age));
        }
      },
    ),
    { seed: 6, numRuns: 500 },
  );
});

test("a fact that comes out as before spares those that read it", () => {
  let numbers = [1, 2];
  const tracer = new Tracer();
  const total = tracer.adoptIdle(() => {
    const read = input<void, number[]>(() => numbers);
    const even = memo<void, number[]>(() => read().filter((each) => each % 2 === 0));
    return memo<void, number>(() => even().reduce((a, b) => a + b));
  });
  const after = (next: number[]) => {
    numbers = next;
    tracer.startRevision();
    return [total(), tracer.computed];
  };
  expect([after([1, 2]), after([1, 2]), after([3, 2]), after([4, 2])].join(" ")).toBe("2,2 2,0 2,1 6,2");
});

test("an analysis that reads the program in its constructor is refused", () => {
  expect(() => new Tracer().adoptIdle(() => memo(() => 1)(0))).toThrow(/constructor/);
});
