import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { Step } from "../../vm/engine/step.js";
import type { Entry } from "./approach.js";
import type { Goal } from "./goal.js";
import type { Verdict } from "./judge.js";
import { closureOf, type Plan, substitute, type Term, termsOf } from "./plan.js";
import { difficultyOf, keyOf } from "./producers.js";
import type { Workshop } from "./workshop.js";

/** What a round is charged besides its trials, so that a search that can run nothing ends too. */
const ROUND_STEPS = 200;
/** So many rounds without progress make the search look at callers further back. */
const ROUNDS_PER_WIDENING = 40;
/** The rounds that are spent on getting rid of an exception, once the goal is reached. */
const POLISHING_ROUNDS = 40;
const MAX_POOL = 24;
const MAX_TERMS = 90;
const HINTING_METHODS = 6;

interface Member {
  readonly verdict: Verdict;
  /** The mutations of it that have been tried. */
  tries: number;
}

/**
 * A search for a plan whose last thread reaches the last of the goals. It starts plans from entries, and mutates the
 * nearest and least tried. A mutant is kept if it is nearer than its parent, or runs code that none has run.
 */
export class Climb {
  best: Verdict | undefined = undefined;
  private readonly goal: Goal;
  private readonly pool: Member[] = [];
  private readonly covered = new Set<Step>();
  private readonly starts = new Map<Entry, number>();
  private rounds = 0;
  private idleRounds = 0;

  /** `bases` are plans with a thread for each goal but the last. */
  constructor(
    private readonly workshop: Workshop,
    readonly goals: readonly Goal[],
    private readonly bases: readonly Verdict[],
  ) {
    this.goal = goals[goals.length - 1];
  }

  get isDone(): boolean {
    const { best } = this;
    return best !== undefined && best.meets && (best.score === 0 || this.idleRounds >= POLISHING_ROUNDS);
  }

  /** Goes on until it is done, or the trials have taken so many steps in all. */
  run(limit: number): void {
    const { dice, maker, trials } = this.workshop;
    maker.limit = limit;
    while (!this.isDone && trials.steps < limit) {
      trials.steps += ROUND_STEPS;
      if (++this.idleRounds % ROUNDS_PER_WIDENING === 0 && !this.best?.meets && this.goal.widen()) trials.listen();
      if (this.rounds++ === 0) this.mirror();
      else if (this.pool.length === 0 || dice.chance(this.rounds < 8 ? 0.5 : 0.15)) this.start();
      else this.mutate();
    }
  }

  /** The second thread makes the same call as the first, or one that the first needed to have been made. */
  private mirror(): void {
    for (const { plan } of this.bases) {
      const verdict = this.consider({ ...plan, threads: [...plan.threads, [{ ...plan.threads[0][0] }]] });
      if (verdict?.reaches && !verdict.meets) this.consider(this.workshop.mutations.swap(verdict, 1));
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
    literals.drawFrom([...(entry.method ? [entry.method] : []), ...this.goal.methods]);
    const call = maker.call(entry.operation, { known, depth: 0, isPlain: count === 0 });
    if (call === undefined) return;
    const plan = { prefix: base?.plan.prefix ?? [], threads: [...(base?.plan.threads ?? []), [call]] };
    const verdict = this.consider(plan);
    if (verdict !== undefined && !verdict.meets) this.consider(withOneReceiver(verdict, call));
  }

  private mutate(): void {
    const { dice, literals, maker, mutations } = this.workshop;
    const parent = least(this.pool, urgencyOf) as Member;
    const { verdict } = parent;
    const flawed = verdict.meets ? verdict.calls.findIndex(({ mishap }) => mishap !== undefined) : -1;
    const isApart = verdict.reaches && !verdict.meets;
    const thread = flawed >= 0 ? flawed : isApart ? dice.below(verdict.calls.length) : verdict.calls.length - 1;
    const { trace, mishap } = verdict.calls[thread];
    // Each try of a call that does not end is dear.
    parent.tries += mishap?.kind === "endless" ? 30 : 1;
    if (mishap?.kind === "endless" && !verdict.reaches)
      maker.shunned.add(keyOf(verdict.plan.threads[thread][0].operation));
    literals.drawFrom([...lastMethodsOf(trace.covered), ...this.goal.methods]);
    this.consider(mutations.of(verdict, thread), parent);
  }

  private consider(plan: Plan | undefined, parent?: Member): Verdict | undefined {
    if (plan === undefined || termsOf(plan).length > MAX_TERMS) return undefined;
    const verdict = this.workshop.judge.verdictOn(plan, this.goals);
    if (verdict === undefined) return undefined;
    const before = this.covered.size;
    for (const { trace } of verdict.calls) for (const step of trace.covered) this.covered.add(step);
    const gain = (parent?.verdict.score ?? Infinity) - verdict.score;
    if (gain > 0 || (gain === 0 && this.covered.size > before)) {
      this.pool.push({ verdict, tries: gain > 0 ? 0 : (parent?.tries ?? 0) / 2 });
      if (this.pool.length > MAX_POOL)
        this.pool.splice(this.pool.indexOf(least(this.pool, (each) => -urgencyOf(each)) as Member), 1);
    }
    if (verdict.score < (this.best?.score ?? Infinity)) [this.best, this.idleRounds] = [verdict, 0];
    return verdict;
  }
}

/** The lowest is mutated next. */
function urgencyOf({ verdict: { score, plan }, tries }: Member): number {
  return 2 * Math.log(0.1 + score) + tries / 15 + plan.prefix.length / 20;
}

/** The plan with a call of its prefix on a thread of its own, unless its result is needed. */
function promoted({ prefix, threads }: Plan, call: Term): Plan | undefined {
  const rest = { prefix: prefix.filter((each) => each !== call), threads };
  return termsOf(rest).includes(call) ? undefined : { ...rest, threads: [...threads, [call]] };
}

/** The call's receiver in the place of the earlier objects whose class it extends. */
function withOneReceiver({ plan, objects }: Verdict, call: Term): Plan | undefined {
  const receiver = objects.find((made) => made.term === call.args[0]);
  if (receiver === undefined) return undefined;
  const own = closureOf([receiver.term]);
  const replaced = objects.filter(
    (made) =>
      !own.has(made.term) &&
      plan.threads.some(
        ([{ args, operation }]) =>
          args[0] === made.term && operation.receiver && receiver.type.isSubtypeOf(operation.receiver),
      ),
  );
  return replaced.length === 0
    ? undefined
    : substitute(
        plan,
        replaced.map((made) => [made.term, receiver.term]),
      );
}

function lastMethodsOf(steps: ReadonlySet<Step>): JMethod[] {
  return [...new Set([...steps].reverse().map(({ code }) => code.method))].slice(0, HINTING_METHODS);
}

function least<Item>(items: readonly Item[], rankOf: (item: Item) => number): Item | undefined {
  const ranks = items.map(rankOf);
  return items.at(ranks.indexOf(Math.min(...ranks)));
}
