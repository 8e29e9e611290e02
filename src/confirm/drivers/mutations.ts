import { signatureOf } from "../running/stubs.js";
import type { Dice } from "./dice.js";
import type { Made, Verdict } from "./judge.js";
import type { Levers } from "./levers.js";
import type { Library } from "./library.js";
import type { Maker, Need } from "./maker.js";
import {
  closureOf,
  copyOf,
  isTerm,
  OBJECT,
  originOf,
  parametersOf,
  type Plan,
  STRING,
  substitute,
  type Term,
  termsOf,
  withArgument,
} from "./plan.js";
import { pause } from "./platform-values.js";
import { keyOf } from "./producers.js";
import type { Read, Trace } from "./tracer.js";

const MAX_PREFIX = 8;

/** Small changes to a plan, chosen by what its run showed. Each gives undefined where it does not apply. */
export class Mutations {
  constructor(
    private readonly library: Library,
    private readonly maker: Maker,
    private readonly levers: Levers,
    private readonly dice: Dice,
  ) {}

  /** Changes what bears on one of its threads. */
  of(verdict: Verdict, thread: number): Plan | undefined {
    const { dice } = this;
    const { plan } = verdict;
    const { trace } = verdict.calls[thread];
    const call = plan.threads[thread][0];
    const readsClock = [...trace.covered].some(({ method }) =>
      /^(?:currentTimeMillis|nanoTime|now)$/.test(method?.name ?? ""),
    );
    const hasRoom = +(plan.prefix.length < MAX_PREFIX);
    const isApart = +(verdict.reaches && !verdict.meets);
    return dice.weigh<() => Plan | undefined>([
      [call.args.length > +!!call.operation.receiver ? 4 : 0, () => this.changeArgument(verdict, call)],
      [3, () => this.changeArgument(verdict, dice.pick(termsOf(plan).filter(({ args }) => args.length > 0)))],
      [6 * hasRoom, () => this.pullLever(verdict, trace)],
      [1.5 * hasRoom, () => this.callAnything(verdict)],
      [0.7 * hasRoom, () => this.rehearse(verdict)],
      [readsClock ? 0.5 * hasRoom : 0, () => this.withPrefix(plan, pause())],
      [trace.unanswered.length > 0 ? 6 : 0, () => this.answer(verdict, trace)],
      [2 + 2 * isApart, () => this.remake(verdict)],
      [4 * isApart, () => this.unite(verdict)],
      [3 * isApart, () => this.swap(verdict, thread)],
      [
        plan.prefix.length > 0 ? 0.5 : 0,
        () => ({ ...plan, prefix: plan.prefix.toSpliced(dice.below(plan.prefix.length), 1) }),
      ],
    ])();
  }

  /** Puts a call into the prefix that may change what the thread has read. */
  pull(verdict: Verdict, { field, target }: Read, isPlain: boolean): Plan | undefined {
    const { dice, maker } = this;
    const levers = this.levers.of(field).filter((lever) => !maker.shunned.has(keyOf(lever)));
    const fitting = (made: Made): typeof levers =>
      levers.filter(({ receiver }) => receiver && made.type.isSubtypeOf(receiver));
    const owner = verdict.objects.find(({ object }) => object === target);
    const near = owner ? fitting(owner) : verdict.objects.flatMap(fitting);
    const isNear = near.length > 0 && dice.chance(0.85);
    const lever = dice.favour(isNear ? near : levers);
    const call =
      lever && maker.call(lever, { known: verdict.objects, depth: 0, isPlain }, isNear ? owner?.term : undefined);
    return call && this.withPrefix(verdict.plan, call);
  }

  /** The thread's call with two objects of one class in each other's place, as in `b.f(a)` for `a.f(b)`. */
  swap({ plan, objects }: Verdict, thread: number): Plan | undefined {
    const call = plan.threads[thread][0];
    const used = objects.filter((made) => call.args.includes(made.term));
    const one = this.dice.pick(used);
    const other = this.dice.pick(objects.filter((made) => made.type === one?.type && made !== one));
    if (one === undefined) return undefined;
    if (other === undefined) {
      const index = call.args.lastIndexOf(one.term);
      return substitute(
        plan,
        plan.threads
          .flatMap(([each]) =>
            each.args[index] === one.term ? [[each, withArgument(each, index, copyOf(one.term))] as const] : [],
          )
          .slice(0, 1),
      );
    }
    const args = call.args.map((operand) =>
      operand === one.term ? other.term : operand === other.term ? one.term : operand,
    );
    return substitute(plan, [[call, { ...call, args }]]);
  }

  private pullLever(verdict: Verdict, trace: Trace): Plan | undefined {
    const reads = [...trace.reads.values()]
      .reverse()
      .filter(({ field }) => !field.isStatic || !field.isFinal || this.dice.chance(0.5));
    const unset = reads.filter(({ value }) => !value);
    for (let tries = 0; tries < 4; tries++) {
      const read = this.dice.favour(unset.length > 0 && this.dice.chance(0.4) ? unset : reads);
      const plan = read && this.pull(verdict, read, this.dice.chance(0.6));
      if (plan !== undefined) return plan;
    }
    return undefined;
  }

  private changeArgument(verdict: Verdict, subject: Term | undefined): Plan | undefined {
    if (subject === undefined) return undefined;
    const { dice, maker } = this;
    const types = parametersOf(subject.operation, subject.args.length);
    const first = +(subject.operation.kind === "call" || subject.operation.receiver !== undefined);
    if (types.length <= first) return undefined;
    const index = first + dice.below(types.length - first);
    // Two calls often have to agree on a key.
    const literals = termsOf(verdict.plan).flatMap(({ args }) => args.filter((operand) => !isTerm(operand)));
    const alike = literals.filter(
      ({ kind, type }) =>
        kind === "constant" && (type === types[index] || (type === STRING && types[index] === OBJECT)),
    );
    const operand =
      (dice.chance(0.15) ? dice.pick(alike) : undefined) ??
      maker.operand(types[index], needBefore(verdict, subject, 1));
    return substitute(verdict.plan, [[subject, withArgument(subject, index, operand)]]);
  }

  private callAnything(verdict: Verdict): Plan | undefined {
    const made = this.dice.pick(
      verdict.objects.filter(({ type }) => type.origin.kind !== "platform" && !type.component),
    );
    const call = made && this.maker.change(made, { known: verdict.objects, depth: 0, isPlain: this.dice.chance(0.5) });
    return call && this.withPrefix(verdict.plan, call);
  }

  /** Makes one of the calls once more, beforehand. */
  private rehearse({ plan }: Verdict): Plan | undefined {
    const call = this.dice.pick([...plan.prefix, ...plan.threads.map(([first]) => first)]);
    return call && this.withPrefix(plan, { ...call });
  }

  private answer(verdict: Verdict, trace: Trace): Plan | undefined {
    const { dice, maker } = this;
    const [object, method] =
      dice.favour(trace.unanswered.filter(([, { type }]) => type.returns !== "V").reverse()) ?? [];
    const made = verdict.objects.find((each) => each.object === object);
    const stub = made && originOf(made.term);
    if (stub?.answers === undefined || method === undefined) return undefined;
    const { returns } = method.type;
    const need = { ...needBefore(verdict, stub, 1), isPlain: dice.chance(0.6) };
    const answer = returns === OBJECT && dice.chance(0.5) ? ({ kind: "fresh" } as const) : maker.operand(returns, need);
    return substitute(verdict.plan, [[stub, { ...stub, answers: { ...stub.answers, [signatureOf(method)]: answer } }]]);
  }

  /** Gets one of the objects in another way, and possibly from one of the others. */
  private remake(verdict: Verdict): Plan | undefined {
    const { plan } = verdict;
    const uses = termsOf(plan).flatMap((user) => {
      const types = parametersOf(user.operation, user.args.length);
      return user.args.flatMap((operand, index) => {
        const type = (index === 0 ? user.operation.receiver : undefined) ?? this.library.findType(types[index]);
        return isTerm(operand) && type?.superclass && !type.component ? { operand, type } : [];
      });
    });
    const use = this.dice.favour(uses.reverse());
    const other = use && this.maker.instance(use.type, needBefore(verdict, use.operand, 0), 0);
    return other && substitute(plan, [[use.operand, other]]);
  }

  /** Lets one object stand in for another of its class, or passes it where the thread's own was. */
  private unite(verdict: Verdict): Plan | undefined {
    const { dice } = this;
    const dropped = dice.pick(verdict.objects);
    const fits = ({ type }: Pick<Made, "type">): boolean =>
      dropped !== undefined &&
      (type.isSubtypeOf(dropped.type) ||
        (dropped.type.hidden !== undefined && dropped.type.interfaces.some((each) => type.isSubtypeOf(each))));
    const kept = dropped && dice.pick(needBefore(verdict, dropped.term, 0).known.filter(fits));
    return kept && substitute(verdict.plan, [[dropped.term, kept.term]]);
  }

  /** Mostly at the end, but a setter may have to come before a start. */
  private withPrefix(plan: Plan, call: Term): Plan {
    const { prefix } = plan;
    const index = this.dice.chance(0.7) ? prefix.length : this.dice.below(prefix.length);
    return { ...plan, prefix: prefix.toSpliced(index, 0, call) };
  }
}

/** A new operand for a term may use only what does not need that term itself. */
function needBefore({ objects }: Verdict, subject: Term, depth: number): Need {
  return { known: objects.filter((made) => !closureOf([made.term]).has(subject)), depth, isPlain: false };
}
