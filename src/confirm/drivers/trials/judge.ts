import { isObject, type JObject } from "../../../vm/heap/values.js";
import type { Driver, Statement } from "../../driver.js";
import { Results } from "../../running/results.js";
import type { Goal } from "./goal.js";
import type { Known } from "../plans/maker.js";
import type { Meeting } from "./meeting.js";
import { layOut, originOf, type Plan, type Term } from "../plans/plan.js";
import { keyOf } from "../library/producers.js";
import { Trace } from "./trace.js";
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

/** One call of a plan, of a thread or of the setup, with what it did. */
export interface Scene extends Called {
  readonly plan: Plan;
  readonly call: Term;
  /** Those that there are before it. */
  readonly objects: readonly Made[];
  /** How many calls of the prefix come before it, and how many statements of the setup after it. */
  readonly position: number;
  readonly remaining: number;
}

export function sceneOf({ plan, calls, objects }: Verdict, thread: number): Scene {
  return { ...calls[thread], plan, call: plan.threads[thread][0], objects, position: plan.prefix.length, remaining: 0 };
}

/** Measures how near plans come to their goals. */
export class Judge {
  /** Whether the setup of the last plan that was given a verdict threw. */
  hasStumbled = false;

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
    this.hasStumbled = mishap?.kind === "thrown";
    if (mishap !== undefined) return undefined;
    const objects = objectsOf(terms, trials);
    const { generation } = trials;
    const calls = this.runEach(threads, goals);
    if (trials.generation !== generation) return this.verdictOn(plan, goals);
    if (calls === undefined) return undefined;
    const [first, last] = [calls[0], calls[calls.length - 1]];
    if (last.mishap?.kind === "endless" && last.trace.distance > 0)
      this.shunned.add(keyOf(plan.threads[calls.length - 1][0].operation));
    const isAlone = calls.length === 1;
    const reaches =
      last.trace.distance === 0 || (!isAlone && this.meeting.suffices && this.meeting.holds(first.trace, last.trace));
    const again = (): Iterable<Trace> => this.repetitions(first, threads[0], goals[0]);
    const meets = reaches && (isAlone ? this.meeting.isPossible(first.trace, again) : this.meet(calls, threads, goals));
    const gap = meets ? 0 : isAlone ? +reaches : this.meeting.gap(first.trace, last.trace);
    const flaws = calls.reduce(
      (sum, call) => sum + (call.mishap ? (call.mishap.kind === "thrown" ? THROWS : STUCK) : 0),
      0,
    );
    const score = (reaches ? 0 : Math.min(last.trace.distance, ASTRAY)) + gap * APART + flaws;
    return { plan, calls, objects, reaches, meets, score };
  }

  /** The first statement of the setup that does not return, if there is one. */
  stumbleIn(plan: Plan): Scene | undefined {
    const layout = layOut(plan);
    const mishap = this.trials.setUp(layout.setup);
    if (mishap === undefined) return undefined;
    const scene = mishap.kind === "thrown" ? this.sceneAt(plan, layout.terms[mishap.index]) : undefined;
    const nothing = {
      plan,
      objects: [],
      position: 0,
      remaining: Infinity,
      trace: new Trace(),
      results: new Results(),
      startsThreads: false,
    };
    return scene ?? { ...nothing, call: layout.terms[mishap.index], mishap };
  }

  /** Undefined if the setup does not get as far as the term. */
  sceneAt(plan: Plan, call: Term): Scene | undefined {
    const { trials } = this;
    const { setup, terms } = layOut(plan);
    const index = terms.indexOf(call);
    if (index < 0 || trials.setUp(setup.slice(0, index)) !== undefined) return undefined;
    const before = terms.slice(0, index);
    const objects = objectsOf(before, trials);
    const position = plan.prefix.filter((each) => before.includes(each)).length;
    return {
      ...trials.call([setup[index]], undefined),
      plan,
      call,
      objects,
      position,
      remaining: terms.length - index,
    };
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

  /** The call once more after itself, and then in its place. */
  private *repetitions({ mishap }: Called, statements: readonly Statement[], goal: Goal): Generator<Trace> {
    if (!isStuck(mishap)) yield this.trials.call(statements, goal, true).trace;
    yield this.trials.call(statements, goal).trace;
  }

  /** What is made on first use, such as a static lock, is one object only if one thread runs after the other. */
  private meet([first, second]: readonly Called[], [one, other]: Driver["threads"], goals: readonly Goal[]): boolean {
    if (this.meeting.holds(first.trace, second.trace)) return true;
    const { trace, mishap } = this.trials.call(one, goals[0]);
    return !isStuck(mishap) && this.meeting.holds(trace, this.trials.call(other, goals[1], true).trace);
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
