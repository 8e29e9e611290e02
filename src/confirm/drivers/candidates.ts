import type { Finding } from "../../lint/finding.js";
import type { JField } from "../../vm/classes/runtime-class.js";
import type { Vm } from "../../vm/vm.js";
import type { Candidate, Candidates, Target } from "../confirmation.js";
import { Climb } from "./search/climb.js";
import { Goal } from "./trials/goal.js";
import type { Verdict } from "./trials/judge.js";
import { Library } from "./library/library.js";
import { observationsFor } from "./search/observations.js";
import { type Excuse, excuseFor } from "./obstacles.js";
import { layOut } from "./plans/plan.js";
import { shrink } from "./search/shrink.js";
import { goalAt, otherGoalsOf } from "./sides.js";
import { variantsOf } from "./search/variants.js";
import { Workshop } from "./workshop.js";

const DEFAULT_DRIVER_BUDGET = 3_000_000;
/** The searches for the other sides take turns of so many steps, so that an easy one need not wait for a hard one. */
const TURN = 60_000;

export interface CandidateOptions {
  /** The steps that trying calls may take in all. */
  readonly budget?: number;
  readonly seed?: number;
  /** Is told, before each candidate and at the end, how many steps have been taken since it was last told. */
  readonly spend?: (steps: number) => void;
  /** Whether further candidates are worth so many more steps. It is asked only once there has been one. */
  readonly affords?: (steps: number) => boolean;
}

/**
 * Finds drivers by trying calls on a VM that is booted and idle. Whenever the caller has control, the VM is as it was
 * found; and it must be so again when the next candidate is asked for.
 */
export function* candidatesFor(vm: Vm, target: Target, finding: Finding, options: CandidateOptions = {}): Candidates {
  const { budget = DEFAULT_DRIVER_BUDGET, seed = 0, spend, affords = () => true } = options;
  const workshop = new Workshop(vm, target.rule, fieldNamed(vm.part(Library), target.subject), seed);
  const { trials } = workshop;
  const given = new Set<string>();
  let before = 0;
  const batches = search(workshop, target, finding, budget, () => given.size === 0 || affords(trials.steps - before));
  for (;;) {
    before = trials.steps;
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
function* search(
  workshop: Workshop,
  target: Target,
  finding: Finding,
  budget: number,
  goesOn: () => boolean,
): Generator<Candidate[], Excuse> {
  const { trials } = workshop;
  const site = goalAt(workshop, finding, target.site, true);
  if (!(site instanceof Goal)) return site;
  const first = new Climb(workshop, [site], []);
  first.run(budget);
  if (first.found === undefined) return excuseFor(workshop, first);
  const bases = [shrink(workshop, first.found, [site])];
  const others = otherGoalsOf(workshop, finding, target);
  const climbs: Climb[] = [];
  let excuse: Excuse | undefined;
  // A site that was reached with the last of the budget still gets its turns.
  const limit = Math.max(budget, trials.steps + 4 * TURN);
  while (trials.steps < limit && goesOn()) {
    const other = others.next().value;
    if (other !== undefined && !(other instanceof Goal)) {
      excuse ??= other;
      continue;
    }
    const climb = other ? new Climb(workshop, [site, other], bases) : climbs.shift();
    if (climb === undefined) break;
    climb.run(trials.steps + TURN);
    if (climb.isDone) yield candidatesFrom(workshop, climb);
    else climbs.push(climb);
  }
  for (const climb of climbs) if (climb.found !== undefined) yield candidatesFrom(workshop, climb);
  const unmet = climbs.find(({ goals }) => goals[1].side === target.others[0]) ?? climbs.at(0);
  return unmet
    ? excuseFor(workshop, unmet)
    : (excuse ?? { obstacle: "site-not-reached", reason: "every driver that was found has been tried" });
}

function candidatesFrom(workshop: Workshop, { found, goals }: Climb): Candidate[] {
  return variantsOf(workshop, shrink(workshop, found as Verdict, goals), goals).map((verdict) => {
    const { setup, threads, observations } = layOut({
      ...verdict.plan,
      observations: workshop.isDeadlock ? [] : observationsFor(workshop, verdict),
    });
    return { driver: { setup, threads, observations }, other: goals[1].side };
  });
}

function fieldNamed(library: Library, subject: string): JField | undefined {
  const dot = subject.lastIndexOf(".");
  const owner = dot < 0 ? undefined : library.find(subject.slice(0, dot).replaceAll(".", "/"));
  return owner?.fields.find(({ name }) => name === subject.slice(dot + 1));
}
