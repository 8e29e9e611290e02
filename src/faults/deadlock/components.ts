/**
 * The strongly connected components with more than one node, among the nodes that the roots lead to. Tarjan's algorithm,
 * with a stack of its own.
 */
export function cyclicComponents<Node>(roots: Iterable<Node>, successorsOf: (node: Node) => readonly Node[]): Node[][] {
  const DONE = Infinity;
  const numbers = new Map<Node, number>();
  const open: Node[] = [];
  const components: Node[][] = [];
  const enter = (node: Node): { node: Node; successors: readonly Node[]; next: number; low: number } => {
    numbers.set(node, open.push(node) - 1);
    return { node, successors: successorsOf(node), next: 0, low: open.length - 1 };
  };
  for (const root of roots) {
    const frames = numbers.has(root) ? [] : [enter(root)];
    for (let frame = frames.at(-1); frame !== undefined; frame = frames.at(-1)) {
      if (frame.next < frame.successors.length) {
        const successor = frame.successors[frame.next++];
        const number = numbers.get(successor);
        if (number === undefined) frames.push(enter(successor));
        else frame.low = Math.min(frame.low, number);
        continue;
      }
      frames.pop();
      const parent = frames.at(-1);
      if (parent) parent.low = Math.min(parent.low, frame.low);
      if (frame.low < numbers.get(frame.node)!) continue;
      const component = open.splice(frame.low);
      for (const node of component) numbers.set(node, DONE);
      if (component.length > 1) components.push(component);
    }
  }
  return components;
}

/**
 * The edges of a shortest path of at least one edge, if there is one. Each edge that is looked at costs one step of the
 * budget, and with none left the search fails.
 */
export function shortestPath<Node, Edge extends { readonly from: Node; readonly to: Node }>(
  from: Node,
  isGoal: (node: Node) => boolean,
  edgesOf: (node: Node) => readonly Edge[],
  budget: { steps: number },
): Edge[] | undefined {
  const arrivals = new Map<Node, Edge | undefined>([[from, undefined]]);
  for (const node of arrivals.keys()) {
    for (const edge of edgesOf(node)) {
      if (budget.steps-- <= 0) return undefined;
      if (isGoal(edge.to)) {
        const path: Edge[] = [];
        for (let at: Edge | undefined = edge; at !== undefined; at = arrivals.get(at.from)) path.push(at);
        return path.reverse();
      }
      if (!arrivals.has(edge.to)) arrivals.set(edge.to, edge);
    }
  }
  return undefined;
}
