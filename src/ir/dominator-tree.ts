export const NO_NODE = -1;

/** The dominators of a graph of numbered nodes, all of which `root` reaches. */
export class DominatorTree {
  /** By node, its immediate dominator; NO_NODE for the root. */
  readonly parents: number[];
  /** A node dominates those whose place in a preorder of the tree lies in its interval. */
  private readonly starts: number[];
  private readonly sizes: number[];

  constructor(root: number, successors: readonly (readonly number[])[], predecessors: readonly (readonly number[])[]) {
    const { nodes, numbers, searchParents } = search(root, successors);
    const immediate = lengauerTarjan(searchParents, nodes, numbers, predecessors);
    this.parents = numbers.map((number) => (number > 0 ? nodes[immediate[number]] : NO_NODE));
    this.sizes = numbers.map(() => 1);
    this.starts = numbers.map(() => 0);
    const { parents, sizes, starts } = this;
    // The search meets a node's dominators before the node, so neither pass needs the tree's children.
    for (let number = nodes.length - 1; number > 0; number--) sizes[parents[nodes[number]]] += sizes[nodes[number]];
    const taken = numbers.map(() => 1);
    for (let number = 1; number < nodes.length; number++) {
      const node = nodes[number];
      starts[node] = starts[parents[node]] + taken[parents[node]];
      taken[parents[node]] += sizes[node];
    }
  }

  /** Every node dominates itself. */
  dominates(a: number, b: number): boolean {
    const distance = this.starts[b] - this.starts[a];
    return distance >= 0 && distance < this.sizes[a];
  }
}

/** Numbers the nodes in depth-first preorder. `nodes` and `searchParents` are by number. */
function search(
  root: number,
  successors: readonly (readonly number[])[],
): { nodes: number[]; numbers: number[]; searchParents: number[] } {
  const nodes: number[] = [];
  const numbers = successors.map(() => NO_NODE);
  const searchParents: number[] = [];
  const pending = [NO_NODE, root];
  while (pending.length > 0) {
    const node = pending.pop() as number;
    const parent = pending.pop() as number;
    if (numbers[node] !== NO_NODE) continue;
    numbers[node] = nodes.push(node) - 1;
    searchParents.push(parent);
    for (const next of successors[node]) if (numbers[next] === NO_NODE) pending.push(numbers[node], next);
  }
  return { nodes, numbers, searchParents };
}

/** Lengauer and Tarjan's algorithm with path compression, O(m log n). Takes and gives nodes by their numbers. */
function lengauerTarjan(
  searchParents: readonly number[],
  nodes: readonly number[],
  numbers: readonly number[],
  predecessors: readonly (readonly number[])[],
): number[] {
  const semi = nodes.map((_, number) => number);
  const lowest = semi.slice();
  const ancestors = nodes.map(() => NO_NODE);
  const immediate = ancestors.slice();
  // For each node, a linked list of those that it semidominates.
  const bucketHeads = ancestors.slice();
  const bucketLinks = ancestors.slice();
  const path: number[] = [];

  const lowestAbove = (start: number): number => {
    if (ancestors[start] === NO_NODE) return start;
    for (let node = start; ancestors[ancestors[node]] !== NO_NODE; node = ancestors[node]) path.push(node);
    for (let node = path.pop(); node !== undefined; node = path.pop()) {
      const above = ancestors[node];
      if (semi[lowest[above]] < semi[lowest[node]]) lowest[node] = lowest[above];
      ancestors[node] = ancestors[above];
    }
    return lowest[start];
  };

  for (let node = nodes.length - 1; node > 0; node--) {
    for (const from of predecessors[nodes[node]]) semi[node] = Math.min(semi[node], semi[lowestAbove(numbers[from])]);
    bucketLinks[node] = bucketHeads[semi[node]];
    bucketHeads[semi[node]] = node;
    const parent = (ancestors[node] = searchParents[node]);
    for (let member = bucketHeads[parent]; member !== NO_NODE; member = bucketLinks[member]) {
      const low = lowestAbove(member);
      immediate[member] = semi[low] < semi[member] ? low : parent;
    }
    bucketHeads[parent] = NO_NODE;
  }
  for (let node = 1; node < nodes.length; node++) {
    if (immediate[node] !== semi[node]) immediate[node] = immediate[immediate[node]];
  }
  return immediate;
}
