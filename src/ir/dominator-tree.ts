export const NO_NODE = -1;

type Edges = readonly (readonly number[])[];

/** The dominators of a graph of numbered nodes, all of which `root` reaches. */
export class DominatorTree {
  /** By node, its immediate dominator; NO_NODE for the root. */
  readonly parents: number[];
  /** A node dominates those whose place in a preorder of the tree lies in its interval. */
  private readonly starts: number[];
  private readonly sizes: number[];

  constructor(root: number, successors: Edges, predecessors: Edges) {
    const { length } = successors;
    if (work.length < length) work = new Work(2 * length);
    const count = work.search(root, successors);
    work.lengauerTarjan(count, predecessors);
    const { nodes, numbers, immediate, taken } = work;
    const parents = (this.parents = new Array<number>(length));
    const starts = (this.starts = new Array<number>(length));
    const sizes = (this.sizes = new Array<number>(length));
    for (let node = 0; node < length; node++) {
      parents[node] = numbers[node] > 0 ? nodes[immediate[numbers[node]]] : NO_NODE;
      starts[node] = 0;
      sizes[node] = taken[node] = 1;
    }
    // The search meets a node's dominators before the node, so neither pass needs the tree's children.
    for (let number = count - 1; number > 0; number--) sizes[parents[nodes[number]]] += sizes[nodes[number]];
    for (let number = 1; number < count; number++) {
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

/** Room for building one tree. `numbers` and `taken` are by node; the rest go by, and hold, numbers of the search. */
class Work {
  readonly numbers: Int32Array;
  readonly taken: Int32Array;
  readonly nodes: Int32Array;
  readonly immediate: Int32Array;
  private readonly searchParents: Int32Array;
  private readonly semi: Int32Array;
  private readonly lowest: Int32Array;
  private readonly ancestors: Int32Array;
  /** For each node, a linked list of those that it semidominates. */
  private readonly bucketHeads: Int32Array;
  private readonly bucketLinks: Int32Array;
  private readonly path: Int32Array;

  constructor(readonly length: number) {
    this.numbers = new Int32Array(length);
    this.taken = new Int32Array(length);
    this.nodes = new Int32Array(length);
    this.immediate = new Int32Array(length);
    this.searchParents = new Int32Array(length);
    this.semi = new Int32Array(length);
    this.lowest = new Int32Array(length);
    this.ancestors = new Int32Array(length);
    this.bucketHeads = new Int32Array(length);
    this.bucketLinks = new Int32Array(length);
    this.path = new Int32Array(length);
  }

  /** Numbers the nodes in depth-first preorder, and returns how many there are. */
  search(root: number, successors: Edges): number {
    const { nodes, numbers, searchParents } = this;
    for (let node = 0; node < successors.length; node++) numbers[node] = NO_NODE;
    let count = 0;
    const pending = [NO_NODE, root];
    for (let top = pending.length; top > 0;) {
      const node = pending[--top];
      const parent = pending[--top];
      if (numbers[node] !== NO_NODE) continue;
      nodes[count] = node;
      searchParents[count] = parent;
      numbers[node] = count++;
      const targets = successors[node];
      for (let at = 0; at < targets.length; at++) {
        if (numbers[targets[at]] !== NO_NODE) continue;
        pending[top++] = numbers[node];
        pending[top++] = targets[at];
      }
    }
    return count;
  }

  /** Lengauer and Tarjan's algorithm with path compression, O(m log n). */
  lengauerTarjan(count: number, predecessors: Edges): void {
    const { nodes, numbers, searchParents, semi, lowest, ancestors, immediate, bucketHeads, bucketLinks } = this;
    for (let node = 0; node < count; node++) {
      semi[node] = lowest[node] = node;
      ancestors[node] = immediate[node] = bucketHeads[node] = NO_NODE;
    }
    for (let node = count - 1; node > 0; node--) {
      const sources = predecessors[nodes[node]];
      for (let at = 0; at < sources.length; at++) {
        const candidate = semi[this.lowestAbove(numbers[sources[at]])];
        if (candidate < semi[node]) semi[node] = candidate;
      }
      bucketLinks[node] = bucketHeads[semi[node]];
      bucketHeads[semi[node]] = node;
      const parent = (ancestors[node] = searchParents[node]);
      for (let member = bucketHeads[parent]; member !== NO_NODE; member = bucketLinks[member]) {
        const low = this.lowestAbove(member);
        immediate[member] = semi[low] < semi[member] ? low : parent;
      }
      bucketHeads[parent] = NO_NODE;
    }
    for (let node = 1; node < count; node++) {
      if (immediate[node] !== semi[node]) immediate[node] = immediate[immediate[node]];
    }
  }

  private lowestAbove(start: number): number {
    const { ancestors, semi, lowest, path } = this;
    if (ancestors[start] === NO_NODE) return start;
    let depth = 0;
    for (let node = start; ancestors[ancestors[node]] !== NO_NODE; node = ancestors[node]) path[depth++] = node;
    while (depth > 0) {
      const node = path[--depth];
      const above = ancestors[node];
      if (semi[lowest[above]] < semi[lowest[node]]) lowest[node] = lowest[above];
      ancestors[node] = ancestors[above];
    }
    return lowest[start];
  }
}

/** Most graphs are so small that making these arrays anew would take longer than the algorithm does. */
let work = new Work(0);
