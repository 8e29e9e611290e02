import type { Step } from "../../../vm/engine/step.js";
import type { Entry } from "../library/approach.js";
import type { Goal } from "../trials/goal.js";
import { sceneOf, type Verdict } from "../trials/judge.js";
import { promoted, swapped, united, withOneReceiver } from "./sharing.js";
import { type Plan, type Term, termsOf } from "../plans/plan.js";
import { difficultyOf, keyOf } from "../library/producers.js";
import type { Workshop } from "../workshop.js";

/** What a round is charged besides its trials, so that a search that can run nothing ends too. */
const ROUND_STEPS = 200;
/** So many rounds without progress, or so many steps, make the search look at callers further back. */
const ROUNDS_PER_WIDENING = 40;
const STEPS_PER_WIDENING = 400_000;
/** The rounds that are spent on getting rid of an exception, once the goal is reached. */
const POLISHING_ROUNDS = 40;
/** Those that are spent on finding a shared object, once a call may race with a thread of its own. */
const ROUNDS_WITH_THREADS = 80;
const MAKING_STEPS = 400_000;
const STEPS_PER_TRY = 5_000;
const MAX_POOL = 24;
const MAX_TERMS = 90;
const DEEPENING_ROUNDS = 6;

interface Member {
  readonly verdict: Verdict;
  /** The mutations of it that have been tried. A costly one counts as several. */
  tries: number;
}

/**
 * A search for a plan whose last thread reaches the last of the goals. It starts plans from entries, and mutates the
 * nearest and least tried. A mutant is kept if it is nearer than its parent, or runs code that none has run.
 */
export class Climb {
  best: Verdict | undefined = undefined;
  /** A plan that reaches the goals and starts a thread, with which a call may race all by itself. */
  private withThreads: Verdict | undefined = undefined;
  /** Whether any plan has reached the goals, if only on different objects. */
  hasReached = false;
  private readonly goal: Goal;
  private readonly pool: Member[] = [];
  private readonly covered = new Set<Step>();
  private readonly starts = new Map<Entry, number>();
  private widenedAt: number;
  private rounds = 0;
  private idleRounds = 0;

  /** `bases` are plans with a thread for each goal but the last. */
  constructor(
    private readonly workshop: Workshop,
    readonly goals: readonly Goal[],
    private readonly bases: readonly Verdict[],
  ) {
    this.goal = goals[goals.length - 1];
    this.widenedAt = workshop.trials.steps;
  }

  /** The plan to go on with. */
  get found(): Verdict | undefined {
    return this.best?.meets ? this.best : this.withThreads;
  }

  get isDone(): boolean {
    const { best, idleRounds } = this;
    if (best?.meets) return best.score === 0 || idleRounds >= POLISHING_ROUNDS;
    return this.withThreads !== undefined && idleRounds >= ROUNDS_WITH_THREADS;
  }

  /** Goes on until it is done, or the trials have taken so many steps in all. */
  run(limit: number): void {
    const { dice, maker, trials } = this.workshop;
    // Making a value may take longer than a turn, and would be lost if it were cut short.
    maker.limit = Math.max(limit, trials.steps + MAKING_STEPS);
    while (!this.isDone && trials.steps < limit) {
      trials.steps += ROUND_STEPS;
      const isDue = ++this.idleRounds % ROUNDS_PER_WIDENING === 0 || trials.steps > this.widenedAt + STEPS_PER_WIDENING;
      if (isDue && !this.best?.meets) this.widen();
      if (this.rounds++ === 0) this.mirror();
      else if (this.pool.length === 0 || dice.chance(this.rounds < 8 ? 0.5 : 0.15)) this.start();
      else this.mutate();
    }
  }

  private widen(): void {
    const { trials } = this.workshop;
    this.widenedAt = trials.steps;
    if (this.goal.widen()) trials.listen();
  }

  /** The second thread makes the same call as the first, or one that the first needed to have been made. */
  private mirror(): void {
    for (const { plan } of this.bases) {
      const verdict = this.consider({ ...plan, threads: [...plan.threads, [{ ...plan.threads[0][0] }]] });
      if (verdict?.reaches && !verdict.meets) this.consider(swapped(verdict, this.workshop.dice));
      for (const call of plan.prefix) this.consider(promoted(plan, call));
    }
  }

  private start(): void {
    const { dice, literals, maker } = this.workshop;
    const base = dice.pick(this.bases);
    const known = base?.objects ?? [];
    const rankOf = (entry: Entry): number => {
      const { receiver } = entry.operation;
      const isAtHand = receiver === undefined || known.some(({ type }) => type.isSubtypeOf(receiver));
      return entry.level + difficultyOf(entry.operation) / 6 + (isAtHand ? 0 : 1) + 2 * (this.starts.get(entry) ?? 0);
    };
    const entry = least(
      this.goal.approach.entries.filter(({ operation }) => !maker.shunned.has(keyOf(operation))),
      rankOf,
    );
    if (entry === undefined) return;
    const count = this.starts.get(entry) ?? 0;
    this.starts.set(entry, count + 1);
    literals.drawFrom(undefined, [...(entry.method ? [entry.method] : []), ...this.goal.methods]);
    const call = maker.call(entry.operation, { known, depth: 0, isPlain: count === 0 });
    if (call === undefined) return;
    const plan = { prefix: base?.plan.prefix ?? [], threads: [...(base?.plan.threads ?? []), [call]] };
    const verdict = this.consider(plan);
    if (base !== undefined && verdict !== undefined && !verdict.meets) this.consider(withOneReceiver(verdict, dice));
  }

  private mutate(): void {
    const { dice, literals, mutations, trials } = this.workshop;
    const parent = least(this.pool, urgencyOf) as Member;
    const { verdict } = parent;
    const { plan, calls } = verdict;
    const flawed = verdict.meets ? calls.findIndex(({ mishap }) => mishap !== undefined) : -1;
    const isApart = verdict.reaches && !verdict.meets && calls.length > 1;
    const scene = sceneOf(verdict, flawed >= 0 ? flawed : isApart ? dice.below(calls.length) : calls.length - 1);
    const { steps } = trials;
    literals.drawFrom(scene.trace, this.goal.methods);
    const mutant = dice.weigh<() => Plan | undefined>([
      [20, () => mutations.around(scene)],
      [
        plan.prefix.length > 0 ? 0.5 : 0,
        () => ({ ...plan, prefix: plan.prefix.toSpliced(dice.below(plan.prefix.length), 1) }),
      ],
      [3 * +isApart, () => mutations.remake(scene)],
      [5 * +isApart, () => united(verdict, dice)],
      [4 * +isApart, () => swapped(verdict, dice)],
    ])();
    const result = this.consider(mutant, parent);
    parent.tries += 1 + (trials.steps - steps) / STEPS_PER_TRY + (scene.mishap?.kind === "endless" ? 100 : 0);
    if (result?.score !== verdict.score || result.plan.prefix.length <= plan.prefix.length || !dice.chance(0.3)) return;
    const added = result.plan.prefix.findLast(
      ({ operation }) => !plan.prefix.some((each) => each.operation === operation),
    );
    if (added !== undefined) this.deepen(result.plan, added, parent);
  }

  /** A call that was added in vain may itself need something before it has its effect. */
  private deepen(plan: Plan, added: Term, parent: Member): void {
    const { judge, literals, maker, mutations, trials } = this.workshop;
    let scene = judge.sceneAt(plan, added);
    for (let round = 0; scene !== undefined && round < DEEPENING_ROUNDS && trials.steps < maker.limit; round++) {
      literals.drawFrom(scene.trace);
      const verdict = this.consider(mutations.around(scene), parent);
      if (verdict === undefined) continue;
      if (verdict.score < parent.verdict.score) return;
      const call = verdict.plan.prefix.findLast(({ operation }) => operation === added.operation);
      const next = call && judge.sceneAt(verdict.plan, call);
      if (next !== undefined && next.trace.progress > scene.trace.progress) scene = next;
    }
  }

  private consider(plan: Plan | undefined, parent?: Member): Verdict | undefined {
    if (plan === undefined || termsOf(plan).length > MAX_TERMS) return undefined;
    const { dice, judge, repairs } = this.workshop;
    let verdict = judge.verdictOn(plan, this.goals);
    const repaired = judge.hasStumbled && dice.chance(0.35) ? repairs.of(plan, false) : undefined;
    if (repaired !== undefined) verdict = judge.verdictOn(repaired, this.goals);
    if (verdict === undefined) return undefined;
    const before = this.covered.size;
    for (const { trace } of verdict.calls) for (const step of trace.covered) this.covered.add(step);
    const gain = (parent?.verdict.score ?? Infinity) - verdict.score;
    const isLost = !verdict.reaches && verdict.calls.some(({ mishap }) => mishap?.kind === "endless");
    if (!isLost && (gain > 0 || (gain === 0 && this.covered.size > before))) {
      this.pool.push({ verdict, tries: gain > 0 ? 0 : (parent?.tries ?? 0) / 2 });
      if (this.pool.length > MAX_POOL)
        this.pool.splice(this.pool.indexOf(least(this.pool, (each) => -urgencyOf(each)) as Member), 1);
    }
    this.hasReached ||= verdict.reaches;
    const isBest =
      this.best === undefined || (verdict.meets === this.best.meets ? verdict.score < this.best.score : verdict.meets);
    const last = verdict.calls[verdict.calls.length - 1];
    if (verdict.reaches && (this.bases.length === 0 ? last.startsThreads : last.trace.isReachedLater))
      this.withThreads ??= verdict;
    if (isBest) [this.best, this.idleRounds] = [verdict, 0];
    return verdict;
  }
}

/** The lowest is mutated next. */
function urgencyOf({ verdict: { score, plan }, tries }: Member): number {
  return 2 * Math.log(0.1 + score) + tries / 15 + plan.prefix.length / 20;
}

function least<Item>(items: readonly Item[], rankOf: (item: Item) => number): Item | undefined {
  const ranks = items.map(rankOf);
  return items.at(ranks.indexOf(Math.min(...ranks)));
}
