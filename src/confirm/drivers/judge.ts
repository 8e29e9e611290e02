import { isObject, type JObject } from "../../vm/heap/values.js";
import type { Driver } from "../driver.js";
import type { Goal } from "./goal.js";
import type { Known } from "./maker.js";
import { layOut, originOf, type Plan, type Term } from "./plan.js";
import { keyOf } from "./producers.js";
import type { Trace } from "./tracer.js";
import { type Called, isStuck, type Trials } from "./trials.js";

/** The distance of a call that enters no method on the way. */
const ASTRAY = 12;
/** What it adds to a score that threads do not meet, that a call throws, and that one does not return. */
const APART = 0.5;
const THROWS = 0.004;
const STUCK = 0.008;

/** An object of a plan's setup. */
export interface Made extends Known {
  readonly object: JObject;
}

/** A plan whose threads have each been run alone. */
export interface Verdict {
  readonly plan: Plan;
  /** By thread. */
  readonly calls: readonly Called[];
  readonly objects: readonly Made[];
  /** Whether each thread passes its goal. */
  readonly reaches: boolean;
  /** Whether they also do so on the same objects. */
  readonly meets: boolean;
  /** 0 if, moreover, every call returns. */
  readonly score: number;
}

/** Whether two threads that did this could disturb each other. */
export type Meeting = (one: Trace, other: Trace) => boolean;

export const onSameObject: Meeting = (one, other) => {
  if (one.owners.size > 0 && other.owners.size > 0) return [...one.owners].some((owner) => other.owners.has(owner));
  const visits = (visitor: Trace, host: Trace): boolean =>
    [...host.receivers].some((receiver) => receiver === null || visitor.touched.has(receiver));
  return visits(one, other) || visits(other, one);
};

export const inOppositeOrder: Meeting = (one, other) =>
  [...one.nestings].some(([outer, inners]) => [...inners].some((inner) => other.nestings.get(inner)?.has(outer)));

/** Measures how near plans come to their goals. */
export class Judge {
  constructor(
    private readonly trials: Trials,
    private readonly meeting: Meeting,
    private readonly shunned: Set<string>,
  ) {}

  /** There is a goal for each thread. Undefined if the setup fails, or the first of two misses its goal. */
  verdictOn(plan: Plan, goals: readonly Goal[]): Verdict | undefined {
    const { trials } = this;
    const { setup, threads, terms } = layOut(plan);
    const mishap = trials.setUp(setup);
    if (mishap?.kind === "endless") this.shunned.add(keyOf(terms[mishap.index].operation));
    if (mishap !== undefined) return undefined;
    const objects = objectsOf(terms, trials);
    const { generation } = trials;
    const calls = this.runEach(threads, goals);
    if (trials.generation !== generation) return this.verdictOn(plan, goals);
    if (calls === undefined) return undefined;
    const [first, last] = [calls[0], calls[calls.length - 1]];
    const reaches = last.trace.distance === 0;
    const meets =
      reaches && (calls.length === 1 || this.meeting(first.trace, last.trace) || this.meetInTurn(threads, goals));
    const flaws = calls.reduce(
      (sum, call) => sum + (call.mishap ? (call.mishap.kind === "thrown" ? THROWS : STUCK) : 0),
      0,
    );
    const score = Math.min(last.trace.distance, ASTRAY) + (meets ? 0 : APART) + flaws;
    return { plan, calls, objects, reaches, meets, score };
  }

  /** Each alone; but the site may be one that is reached only once the other thread has been there. */
  private runEach(threads: Driver["threads"], goals: readonly Goal[]): Called[] | undefined {
    const [first, second] = threads.map((statements, index) => this.trials.call(statements, goals[index]));
    if (threads.length === 1) return [first];
    if (first.trace.distance === 0) return [first, second];
    if (second.trace.distance > 0 || isStuck(second.mishap)) return undefined;
    const later = this.trials.call(threads[0], goals[0], true);
    return later.trace.distance === 0 ? [later, second] : undefined;
  }

  /** What is made on first use, such as a static lock, is one object only if one thread runs after the other. */
  private meetInTurn([one, other]: Driver["threads"], goals: readonly Goal[]): boolean {
    const { trace, mishap } = this.trials.call(one, goals[0]);
    return !isStuck(mishap) && this.meeting(trace, this.trials.call(other, goals[1], true).trace);
  }
}

/** Each object once, under the last term that stands for it, so that it comes with its preparations. */
function objectsOf(terms: readonly Term[], { results }: Trials): Made[] {
  const objects = new Map<JObject, Made>();
  for (const each of terms) {
    const object = results.valueAt(terms.indexOf(originOf(each)));
    if (!isObject(object) || (objects.has(object) && !each.isPreparation)) continue;
    objects.set(object, { term: each, object, type: object.type });
  }
  return [...objects.values()];
}
