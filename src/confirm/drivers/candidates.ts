import type { Finding } from "../../lint/finding.js";
import type { JField } from "../../vm/classes/runtime-class.js";
import type { Vm } from "../../vm/vm.js";
import type { Candidate, Candidates, Side, Target } from "../confirmation.js";
import { Climb } from "./climb.js";
import { Goal } from "./goal.js";
import type { Verdict } from "./judge.js";
import { Library } from "./library.js";
import { observationsFor } from "./observations.js";
import { type Excuse, excuseFor, missingClass, noPublicPath } from "./obstacles.js";
import { layOut } from "./plan.js";
import { shrink } from "./shrink.js";
import { noteOn } from "./target.js";
import { variantsOf } from "./variants.js";
import { Workshop } from "./workshop.js";

export const DEFAULT_DRIVER_BUDGET = 2_000_000;
/** The searches for the other sides take turns of so many steps, so that an easy one need not wait for a hard one. */
const TURN = 60_000;
const MAX_OTHERS = 5;

export interface CandidateOptions {
  /** The steps that trying calls may take in all. */
  readonly budget?: number;
  readonly seed?: number;
  /** Is told, before each candidate and at the end, how many steps have been taken since it was last told. */
  readonly spend?: (steps: number) => void;
}

/**
 * Finds drivers by trying calls on a VM that is booted and idle. Whenever the caller has control, the VM is as it was
 * found; and it must be so again when the next candidate is asked for.
 */
export function* candidatesFor(vm: Vm, target: Target, finding: Finding, options: CandidateOptions = {}): Candidates {
  const { budget = DEFAULT_DRIVER_BUDGET, seed = 0, spend } = options;
  const workshop = new Workshop(vm, target.rule, fieldNamed(vm.part(Library), target.subject), seed);
  const { trials } = workshop;
  const batches = search(workshop, target, finding, budget);
  const given = new Set<string>();
  for (;;) {
    const before = trials.steps;
    let next: IteratorResult<readonly Candidate[], Excuse>;
    trials.open();
    try {
      next = batches.next();
    } finally {
      trials.close();
    }
    spend?.(trials.steps - before);
    if (next.done) return next.value;
    for (const candidate of next.value) {
      const key = JSON.stringify(candidate);
      if (!given.has(key)) yield candidate;
      given.add(key);
    }
  }
}

/** First a thread that reaches the site, and then for each other side a second thread that meets it. */
function* search(workshop: Workshop, target: Target, finding: Finding, budget: number): Generator<Candidate[], Excuse> {
  const { library, trials } = workshop;
  const goalAt = (side: Side, isSite: boolean): Goal | undefined => {
    const type = library.find(side.class.replaceAll(".", "/"));
    const goal = type && new Goal(library, type, side, noteOn(finding, side, isSite));
    if (goal !== undefined) workshop.goals.push(goal);
    trials.listen();
    return goal;
  };
  const site = goalAt(target.site, true);
  if (site === undefined) return missingClass(target.site.class);
  if (site.approach.entries.length === 0) return noPublicPath(site);
  const first = new Climb(workshop, [site], []);
  first.run(budget);
  if (!first.best?.meets) return excuseFor(workshop, first);
  const bases = [shrink(workshop, first.best, [site])];
  const waiting = target.others.slice(0, MAX_OTHERS);
  const climbs: Climb[] = [];
  let excuse: Excuse | undefined;
  // A site that was reached with the last of the budget still gets its turn.
  const limit = Math.max(budget, trials.steps + TURN);
  while (trials.steps < limit && waiting.length + climbs.length > 0) {
    const side = waiting.shift();
    const other = side && goalAt(side, false);
    if (side !== undefined && !other?.approach.entries.length) {
      excuse ??= other ? noPublicPath(other) : missingClass(side.class);
      continue;
    }
    const climb = other ? new Climb(workshop, [site, other], bases) : (climbs.shift() as Climb);
    climb.run(Math.min(limit, trials.steps + TURN));
    if (climb.isDone) yield* candidatesFrom(workshop, climb.best as Verdict, climb.goals);
    else climbs.push(climb);
  }
  for (const { best, goals } of climbs) if (best?.meets) yield* candidatesFrom(workshop, best, goals);
  const unmet = climbs.find(({ best }) => !best?.meets);
  return (
    (unmet && excuseFor(workshop, unmet)) ??
    excuse ?? { obstacle: "site-not-reached", reason: "every driver that was found has been tried" }
  );
}

function* candidatesFrom(workshop: Workshop, found: Verdict, goals: readonly Goal[]): Generator<Candidate[], void> {
  const candidateOf = (verdict: Verdict): Candidate => {
    const { setup, threads, observations } = layOut({
      ...verdict.plan,
      observations: workshop.isDeadlock ? [] : observationsFor(workshop, verdict),
    });
    return { driver: { setup, threads, observations }, other: goals[1].side };
  };
  yield variantsOf(workshop, shrink(workshop, found, goals), goals).map(candidateOf);
}

function fieldNamed(library: Library, subject: string): JField | undefined {
  const dot = subject.lastIndexOf(".");
  const owner = dot < 0 ? undefined : library.find(subject.slice(0, dot).replaceAll(".", "/"));
  return owner?.fields.find(({ name }) => name === subject.slice(dot + 1));
}
