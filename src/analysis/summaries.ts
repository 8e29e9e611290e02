import { batchMemo } from "../program/state.js";

export interface SummaryProblem<Key, Summary> {
  /** What a key counts as until it is computed. */
  readonly bottom: Summary;
  /** A summary that leads `compute` on to the keys behind this one. It only serves to find them all in one run. */
  readonly probe?: Summary;
  /** `summaryOf` never recurses: it gives the best that is known, and `compute` runs again if that changes. */
  compute(key: Key, summaryOf: (key: Key) => Summary): Summary;
  equal(a: Summary, b: Summary): boolean;
}

interface Node<Key, Summary> {
  readonly key: Key;
  summary: Summary;
  changes: number;
  runs: number;
  isQueued: boolean;
  readonly dependents: Set<Node<Key, Summary>>;
}

/** Bounds the work on a cycle whose summaries keep growing, as paths do under recursion. */
const MAX_CHANGES = 16;
/** Where each callee shows only once the one before it is known, the runs would be as many as the calls. */
const RUNS_BEFORE_PROBING = 32;

/** A least fixpoint over the call graph, computed on demand and without recursion, so that no call chain is too deep. */
export class Summaries<Key, Summary> {
  constructor(private readonly problem: SummaryProblem<Key, Summary>) {}

  readonly of = batchMemo<Key, Summary>((goal, final) => this.solve(goal, final));

  private solve(goal: Key, final: (key: Key) => Summary | undefined): Map<Key, Summary> {
    const { problem } = this;
    const nodes = new Map<Key, Node<Key, Summary>>();
    const stack: Node<Key, Summary>[] = [];
    const create = (key: Key): Node<Key, Summary> => {
      const node = { key, summary: problem.bottom, changes: 0, runs: 0, isQueued: true, dependents: new Set<never>() };
      nodes.set(key, node);
      stack.push(node);
      return node;
    };
    create(goal);
    // Callees are pushed above their caller, which is not final until a run of it meets no new one.
    for (let top = stack.length - 1; top >= 0; top = stack.length - 1) {
      const node = stack[top];
      const probe = ++node.runs > RUNS_BEFORE_PROBING ? problem.probe : undefined;
      const summary = problem.compute(node.key, (key) => {
        const known = nodes.get(key);
        const settled = known ? undefined : final(key);
        if (settled !== undefined) return settled;
        const callee = known ?? create(key);
        callee.dependents.add(node);
        return known ? known.summary : (probe ?? callee.summary);
      });
      if (stack.length - 1 > top) continue;
      stack.pop();
      node.isQueued = false;
      if (problem.equal(summary, node.summary) || node.changes++ >= MAX_CHANGES) continue;
      node.summary = summary;
      for (const dependent of node.dependents) {
        if (!dependent.isQueued) stack.push(dependent);
        dependent.isQueued = true;
      }
    }
    return new Map(Array.from(nodes, ([key, { summary }]) => [key, summary]));
  }
}
