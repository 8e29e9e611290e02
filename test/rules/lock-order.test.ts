import { rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cyclicComponents } from "../../src/faults/deadlock/components.js";
import { check } from "../../src/index.js";
import { compile } from "../java.js";
import { findingsIn } from "./findings.js";

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

function reaches(edges: number[][], from: number, to: number) {
  const seen = new Set(edges.filter(([a]) => a === from).map(([, b]) => b));
  for (const node of seen) for (const [a, b] of edges) if (a === node) seen.add(b);
  return seen.has(to);
}

/** A class with a static lock for each node, and a public method for each edge. */
function graphClass(name: string, nodes: number, edges: number[][]) {
  const locks = range(nodes).map((node) => `private static final Object L${node} = new Object();`);
  const methods = edges.map(
    ([a, b], index) =>
      `public static void m${index}(Runnable r) { synchronized (L${a}) { synchronized (L${b}) { r.run(); } } }`,
  );
  return `public class ${name} {\n${[...locks, ...methods].join("\n")}\n}`;
}

const graphs = fc.array(fc.tuple(fc.nat(5), fc.nat(5)), { maxLength: 9 }).map((all) => all.filter(([a, b]) => a !== b));

test("two nodes share a component exactly if each reaches the other", () => {
  fc.assert(
    fc.property(graphs, (edges) => {
      const components = cyclicComponents(range(6), (node) => edges.filter(([a]) => a === node).map(([, b]) => b));
      for (const a of range(6))
        for (const b of range(a))
          expect(components.some((nodes) => nodes.includes(a) && nodes.includes(b))).toBe(
            reaches(edges, a, b) && reaches(edges, b, a),
          );
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a random lock graph has findings exactly if it has a cycle, and each is a different cycle of it", async () => {
  const samples = fc.sample(graphs, { seed: 2, numRuns: 80 });
  const sources = samples.map((edges, index) => [`G${index}.java`, graphClass(`G${index}`, 6, edges)]);
  const findings = await findingsIn([compile(Object.fromEntries(sources))]);
  samples.forEach((edges, index) => {
    const cycles = findings
      .filter(({ location }) => location.class === `G${index}`)
      .map(({ cycle }) =>
        cycle!.map(({ holds, takes }) => [holds, takes].map((name) => Number(/L(\d+)/.exec(name)![1]))),
      );
    expect(cycles.length > 0).toBe(range(6).some((node) => reaches(edges, node, node)));
    expect(edges).toEqual(expect.arrayContaining(cycles.flat()));
    expect(new Set(cycles.flat().map(String)).size).toBe(cycles.flat().length);
  });
});

test("a ring of 1,500 locks is one finding, and an order over 3,000 pairs is none", async () => {
  const ring = range(1500).map((node) => [node, (node + 1) % 1500]);
  const ordered = range(78).flatMap((b) => range(b).map((a) => [a, b]));
  const classes = compile({
    "Ring.java": graphClass("Ring", 1500, ring),
    "Ordered.java": graphClass("Ordered", 78, ordered),
  });
  const findings = await findingsIn([classes]);
  expect(findings.map(({ location, cycle }) => [location.class, cycle!.length])).toEqual([["Ring", 1500]]);
});

test("a cycle goes through a dependency that calls back, and is reported in the input", async () => {
  const sources = {
    "Hub.java": `public class Hub {
      public interface Watcher { void changed(); }
      private final java.util.List<Watcher> watchers = new java.util.ArrayList<>();
      public synchronized void watch(Watcher watcher) { watchers.add(watcher); }
      public synchronized int size() { return watchers.size(); }
      public synchronized void fire() { for (Watcher watcher : watchers) watcher.changed(); }
    }`,
    "Panel.java": `public class Panel implements Hub.Watcher {
      private final Hub hub;
      public Panel(Hub hub) { this.hub = hub; }
      public void open() { hub.watch(this); }
      public synchronized void changed() {}
      public synchronized int paint() { return hub.size(); }
    }`,
  };
  const [library, application] = [compile(sources), compile(sources)];
  rmSync(join(library, "Panel.class"));
  const paths = [join(application, "Panel.class")];
  const { findings } = await check({ paths, classpath: [library] });
  expect(findings.map(({ rule, location, related }) => [rule, location.member, related[0].location.member])).toEqual([
    ["lock-order", "Panel.paint()", "Hub.fire()"],
  ]);
  expect((await check({ paths })).findings).toEqual([]);
});
