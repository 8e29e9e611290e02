import type { Operation } from "../../vm/events.js";
import type { Milestone } from "../../vm/heap/journal.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Key, RaceObserver, Use } from "../execution/dependence.js";
import type { Execution } from "../execution/execution.js";
import { movesOf } from "../execution/moves.js";
import type { Driver, Move } from "../execution/transition.js";
import { type Aim, Contended, MAX_DEPTH, type Strategy } from "./strategy.js";

export interface SystematicOptions {
  /** The bound on preemptions of the first pass; each further pass allows one more. Infinity makes it one pass. */
  readonly firstBound: number;
  readonly lastBound?: number;
  /** Whether it branches only where a race says that the order matters. Otherwise it tries every move. */
  readonly followsRaces: boolean;
  /** Whether a move that has been explored sleeps in its siblings until they conflict with it. Not for a bounded pass. */
  readonly sleeps: boolean;
  /** In place of the operations that have been seen to race. */
  readonly points?: (operation: Operation, thread: JThread) => boolean;
  /** Further scheduling points. With `preemptsOnlyAtAim`, the only ones at which a thread is preempted. */
  readonly aim?: Aim;
  readonly preemptsOnlyAtAim?: boolean;
}

/** A pass that finds a new scheduling point within so many schedules starts again at once. */
const EARLY_RESTART = 12;

/** A choice inside a transition. */
interface Pick {
  taken: number;
  readonly count: number;
  readonly cost: 0 | 1;
}

/** A move that need not be tried, as long as nothing conflicts with what it uses. */
interface Sleeper {
  readonly thread: number;
  readonly uses: readonly Use[];
  /** Objects from this number up were first met in the move, and have other numbers in other schedules. */
  readonly firstNew: number;
}

interface Node {
  readonly moves: readonly Move[];
  /** By move: 0 if it is not wanted, WANTED or TRIED. */
  readonly marks: Uint8Array;
  readonly preemptions: number;
  readonly firstNew: number;
  sleepers: readonly Sleeper[];
  milestone: Milestone;
  current: number;
  picks: Pick[];
  /** What the current move has used, over all its picks. */
  uses: Use[];
}

const WANTED = 1;
const TRIED = 2;

/** Depth-first search by rollback, with iterative preemption bounding, partial-order reduction and sleep sets. */
export class Systematic implements Strategy, Driver, RaceObserver {
  bound: number | undefined = undefined;
  isComplete = false;
  private readonly contended = new Contended();
  private readonly nodes: Node[] = [];
  private limit: number;
  /** How many of `contended` this pass stops at. */
  private known = 0;
  private schedules = 0;
  /** This pass has left schedules out: for its bound, or for their length. */
  private isBounded = false;
  private isCut = false;
  private isOver = false;
  private picks: Pick[] = [];
  private picked = 0;

  constructor(
    private readonly execution: Execution,
    private readonly options: SystematicOptions,
  ) {
    this.limit = options.firstBound;
  }

  runNext(): boolean {
    const { execution, nodes } = this;
    const { dependence } = execution.monitor;
    if (this.isOver) return false;
    dependence.isRecorded = this.options.sleeps
      ? (key) => this.options.points !== undefined || typeof key === "string" || this.contended.has(key, this.known)
      : () => false;
    if (nodes.length === 0) execution.restart(this);
    else if (execution.owner === this) execution.vm.journal.rollBack(nodes[nodes.length - 1].milestone);
    else this.retrace();
    dependence.observer = this;
    let sleepers = nodes.length === 0 ? [] : this.take(nodes[nodes.length - 1]);
    for (let node = this.open(sleepers); node !== undefined; node = this.open(sleepers)) sleepers = this.take(node);
    for (const thread of execution.vm.threads.all) {
      const { pending } = thread;
      if (pending?.kind === "acquire" && pending.site?.code.showsAccesses)
        dependence.wants(pending.target, pending.site, thread, execution.progress.depth - 1);
    }
    dependence.observer = undefined;
    this.schedules++;
    this.backtrack();
    return true;
  }

  stopsAt(operation: Operation, key: Key | undefined, thread: JThread): boolean {
    const { aim, points } = this.options;
    if (key === undefined || this.execution.progress.depth >= MAX_DEPTH) return false;
    if (this.execution.monitor.runner.isSuspect) return true;
    return (
      (points ? points(operation, thread) || key === "halt" : this.contended.has(key, this.known)) ||
      (aim?.(operation) ?? false)
    );
  }

  choose(count: number, cost: 0 | 1): number {
    const isAllowed = this.execution.progress.preemptions + cost <= this.limit;
    this.isBounded ||= !isAllowed;
    return (this.picks[this.picked++] ??= { taken: 0, count: isAllowed ? count : 1, cost }).taken;
  }

  contends(key: Key): void {
    if (this.options.points === undefined) this.contended.add(key);
  }

  reverse(depth: number, thread: number, first: number): void {
    const { nodes } = this;
    if (!this.options.followsRaces) return;
    if (this.limit === Infinity) return void this.want(nodes[depth], first);
    // Within a bound the other order may be affordable only from where the running thread was last switched to.
    let start = depth;
    while (start > 0 && threadOf(nodes[start - 1]) === threadOf(nodes[depth])) start--;
    for (const node of new Set([nodes[depth], nodes[start]])) {
      if (!this.want(node, thread)) this.want(node, first);
    }
  }

  /** False if the thread has no move there. */
  private want(node: Node, thread: number): boolean {
    const index = node.moves.findIndex((move) => move.thread === thread);
    if (index >= 0 && node.marks[index] === 0) node.marks[index] = WANTED;
    return index >= 0;
  }

  /** The node for the state that the VM is in, with its first move chosen. Undefined if the run ends here. */
  private open(sleepers: readonly Sleeper[]): Node | undefined {
    const { execution, options } = this;
    const { progress, vm } = execution;
    this.isCut ||= progress.depth >= MAX_DEPTH;
    if (progress.depth >= 2 * MAX_DEPTH || execution.isSpent) {
      this.isCut = true;
      execution.end({ kind: "cut" });
    }
    const moves = movesOf(execution);
    const current = moves.findIndex((move) => !sleepers.some(({ thread }) => thread === move.thread));
    if (current < 0) return void execution.end({ kind: "cut" });
    const pending = progress.last?.pending;
    // No event tells that a thread would have initialised a class, or seen another state, had it come first.
    const branches =
      !options.followsRaces ||
      pending?.kind === "initialise" ||
      pending?.kind === "inspect" ||
      moves[0].fails !== undefined;
    const marks = new Uint8Array(moves.length).fill(branches ? WANTED : 0);
    if (options.preemptsOnlyAtAim && !(pending && options.aim?.(pending)))
      moves.forEach(({ cost }, index) => cost > 0 && (marks[index] = TRIED));
    marks[current] = TRIED;
    const { preemptions } = progress;
    const firstNew = execution.monitor.dependence.nextObject;
    const node = {
      moves,
      marks,
      preemptions,
      firstNew,
      sleepers,
      milestone: vm.journal.setMilestone(),
      current,
      picks: [],
      uses: [],
    };
    this.nodes.push(node);
    return node;
  }

  /** Runs the node's current move, and gives those that sleep on after it. */
  private take(node: Node): readonly Sleeper[] {
    const { execution } = this;
    [this.picks, this.picked] = [node.picks, 0];
    execution.take(node.moves[node.current], this);
    if (node.moves[node.current].fails !== undefined) return [];
    const { uses } = execution.monitor.dependence;
    for (const use of uses) node.uses.push(use);
    return node.sleepers.length === 0
      ? node.sleepers
      : node.sleepers.filter((sleeper) => !uses.some((use) => conflicts(sleeper, use)));
  }

  /** Another strategy has used the VM, so the milestones are set again on the way to the last node. */
  private retrace(): void {
    const { execution, nodes } = this;
    const { effort } = execution;
    execution.restart(this);
    nodes.forEach((node, depth) => {
      movesOf(execution);
      node.milestone = execution.vm.journal.setMilestone();
      if (depth < nodes.length - 1) this.take({ ...node, uses: [] });
    });
    execution.effort = effort;
  }

  private backtrack(): void {
    const { nodes } = this;
    const hasLearnt = this.contended.size > this.known;
    if (hasLearnt && this.schedules <= EARLY_RESTART) return this.startPass();
    while (nodes.length > 0 && !this.advance(nodes[nodes.length - 1])) nodes.pop();
    if (nodes.length > 0) return;
    if (!hasLearnt && !this.isCut) {
      if (this.limit < Infinity && !this.options.preemptsOnlyAtAim) this.bound = this.limit;
      this.isComplete = !this.isBounded && !this.options.preemptsOnlyAtAim;
    }
    const isLast = !this.isBounded || this.limit >= (this.options.lastBound ?? Infinity);
    this.isOver = isLast && !hasLearnt;
    if (!isLast && !hasLearnt) this.limit++;
    this.startPass();
  }

  private startPass(): void {
    this.nodes.length = this.schedules = 0;
    this.known = this.contended.size;
    this.isBounded = this.isCut = false;
  }

  /** Sets the node to its next alternative, if it has one. */
  private advance(node: Node): boolean {
    const { marks, moves, picks } = node;
    while (picks.length > 0 && ++picks[picks.length - 1].taken >= picks[picks.length - 1].count) picks.pop();
    if (picks.length > 0) return true;
    if (this.options.sleeps && moves[node.current].fails === undefined)
      node.sleepers = [...node.sleepers, { thread: threadOf(node), uses: node.uses, firstNew: node.firstNew }];
    node.uses = [];
    for (let index = 0; index < moves.length; index++) {
      if (marks[index] !== WANTED) continue;
      marks[index] = TRIED;
      if (node.sleepers.some(({ thread }) => thread === moves[index].thread)) continue;
      node.current = index;
      if (node.preemptions + moves[index].cost <= this.limit) return true;
      this.isBounded = true;
    }
    return false;
  }
}

function threadOf({ moves, current }: Node): number {
  return moves[current].thread;
}

function conflicts({ uses, firstNew }: Sleeper, other: Use): boolean {
  return uses.some(
    ({ object, slot, isWrite }) =>
      slot === other.slot &&
      (isWrite || other.isWrite) &&
      (object < firstNew ? object === other.object : other.object >= firstNew),
  );
}
