import { signatureOf } from "../../running/stubs.js";
import { satisfying } from "../trials/comparisons.js";
import type { Dice } from "../dice.js";
import type { Scene } from "../trials/judge.js";
import type { Levers } from "../library/levers.js";
import type { Library } from "../library/library.js";
import type { Maker, Need } from "../plans/maker.js";
import { textFor } from "../plans/names.js";
import {
  closureOf,
  isNull,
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
} from "../plans/plan.js";
import { pause } from "../plans/platform-values.js";
import { keyOf } from "../library/producers.js";
import type { Read } from "../trials/trace.js";

const MAX_PREFIX = 10;
const MAX_COMPARISONS = 80;
const CLOCKS = /^(?:currentTimeMillis|nanoTime|now)$/;

type Mutation = () => Plan | undefined;

/** Small changes to a plan, chosen by what one of its calls did. Each gives undefined where it does not apply. */
export class Mutations {
  constructor(
    private readonly library: Library,
    private readonly maker: Maker,
    private readonly levers: Levers,
    private readonly dice: Dice,
  ) {}

  /** With `isValue` it adds nothing to the prefix, and prepares an object in place of that. */
  around(scene: Scene, isValue = false): Plan | undefined {
    const { dice } = this;
    const { plan, call, trace, mishap } = scene;
    const hasRoom = +(!isValue && plan.prefix.length < MAX_PREFIX);
    const users = this.changeable(scene).filter(({ args }) => args.length > 0);
    const nulls = users.flatMap((user) =>
      user.args.flatMap((operand, index) => (isNull(operand) ? { user, index } : [])),
    );
    const hasMetNull = mishap?.exception?.type.name === "java/lang/NullPointerException";
    const readsClock = [...trace.covered].some(({ method }) => CLOCKS.test(method?.name ?? ""));
    const fill = (): Plan | undefined => {
      const chosen = dice.favour(nulls.reverse());
      return chosen && this.changeArgument(scene, chosen.user, chosen.index);
    };
    return dice.weigh<Mutation>([
      [call.args.length > +!!call.operation.receiver ? 4 : 0, () => this.changeArgument(scene, call)],
      [users.length > 0 ? 3 : 0, () => this.changeArgument(scene, dice.pick(users))],
      [nulls.length === 0 ? 0 : hasMetNull ? 5 : 1, fill],
      [trace.comparisons.length > 0 ? 4 : 0, () => this.satisfy(scene)],
      [textFor(mishap?.message) === undefined ? 0 : 4, () => this.heed(scene)],
      [trace.unanswered.length > 0 ? 6 : 0, () => this.answer(scene)],
      [trace.reads.size === 0 ? 0 : isValue ? 3 : 7 * hasRoom, () => this.pullAny(scene, isValue)],
      [1.5 * hasRoom, () => this.callAnything(scene)],
      [0.7 * hasRoom, () => this.rehearse(scene)],
      [readsClock ? 0.5 * hasRoom : 0, () => this.withPrefix(scene, pause())],
      [2, () => this.remake(scene)],
    ])();
  }

  /** Puts a call into the prefix that may change what was read. */
  pull(scene: Scene, read: Read, isPlain: boolean): Plan | undefined {
    const call = this.leverFor(scene, read, isPlain);
    return call && this.withPrefix(scene, call);
  }

  /** Gets one of the objects in another way, and possibly from one of the others. */
  remake(scene: Scene): Plan | undefined {
    const uses = this.changeable(scene).flatMap((user) => {
      const types = parametersOf(user.operation, user.args.length);
      return user.args.flatMap((operand, index) => {
        const type = (index === 0 ? user.operation.receiver : undefined) ?? this.library.findType(types[index]);
        const isReplaceable = isTerm(operand) && !operand.isCostly && !user.isPreparation;
        return isReplaceable && type?.superclass && !type.component
          ? { operand, type, elements: user.operation.typeArguments?.[index - +!!user.operation.receiver] }
          : [];
      });
    });
    const use = this.dice.favour(uses.reverse());
    const other =
      use && this.maker.instance(use.type, { ...needBefore(scene, use.operand, 0), elements: use.elements }, 0.15);
    return other && substitute(scene.plan, [[use.operand, other]]);
  }

  /** What is costly is seldom touched, since it then has to be made again. */
  private changeable({ plan, call, objects }: Scene): Term[] {
    const terms = [...closureOf([...objects.map((made) => made.term), call])];
    const settled = closureOf(termsOf(plan).filter((each) => each.isCostly && each !== call));
    return this.dice.chance(0.05)
      ? terms
      : [...new Set([...plan.prefix, ...terms])].filter((each) => !settled.has(each));
  }

  private leverFor(scene: Scene, { field, target }: Read, isPlain: boolean): Term | undefined {
    const { dice, maker } = this;
    const { objects } = scene;
    const levers = this.levers.of(field).filter((lever) => !maker.shunned.has(keyOf(lever)));
    const owner = objects.find(({ object }) => object === target);
    const near = levers.filter(
      ({ receiver }) => receiver && (owner ? [owner] : objects).some(({ type }) => type.isSubtypeOf(receiver)),
    );
    const isNear = near.length > 0 && dice.chance(0.85);
    const lever = dice.favour(isNear ? near : levers);
    return lever && maker.call(lever, { known: objects, depth: 0, isPlain }, isNear ? owner?.term : undefined);
  }

  private pullAny(scene: Scene, isValue: boolean): Plan | undefined {
    const { dice } = this;
    const reads = [...scene.trace.reads.values()]
      .reverse()
      .filter(({ field }) => !field.isStatic || !field.isFinal || dice.chance(0.5));
    const deciding = scene.trace.deciding;
    const unset = reads.filter(({ value }) => !value);
    for (let tries = 0; tries < 4; tries++) {
      const read = dice.favour(
        deciding.length > 0 && dice.chance(0.6) ? deciding : unset.length > 0 && dice.chance(0.4) ? unset : reads,
      );
      const call = read && this.leverFor(scene, read, dice.chance(0.5));
      if (call === undefined) continue;
      if (!isValue) return this.withPrefix(scene, call);
      const [receiver] = call.args;
      if (call.operation.kind === "call" && isTerm(receiver) && scene.objects.some((made) => made.term === receiver))
        return substitute(scene.plan, [[receiver, { ...call, isPreparation: true }]]);
    }
    return undefined;
  }

  /** Puts the kind of text that an exception asks for in the place of one of the plan's strings. */
  private heed(scene: Scene): Plan | undefined {
    const text = textFor(scene.mishap?.message);
    const places = this.changeable(scene).flatMap((user) =>
      user.args.flatMap((operand, index) =>
        operand.kind === "constant" && operand.type === STRING ? { user, index } : [],
      ),
    );
    const place = this.dice.favour(places.reverse());
    return text && place && substitute(scene.plan, [[place.user, withArgument(place.user, place.index, text)]]);
  }

  private satisfy({ plan, trace }: Scene): Plan | undefined {
    return this.dice.pick(trace.comparisons.slice(-MAX_COMPARISONS).flatMap((each) => satisfying(plan, each) ?? []));
  }

  private changeArgument(scene: Scene, subject: Term | undefined, chosen?: number): Plan | undefined {
    if (subject === undefined) return undefined;
    const { dice, maker } = this;
    const { operation, args } = subject;
    const types = parametersOf(operation, args.length);
    const first = +(operation.kind === "call" || operation.receiver !== undefined);
    const index = chosen ?? first + dice.below(types.length - first);
    // The JDK's values are sensible as they are, and an element has to keep its type.
    const isFixed =
      operation.owner.startsWith("java/") &&
      operation.receiver === undefined &&
      operation.kind !== "stub" &&
      types.at(index)?.length !== 1;
    if (index >= types.length || (isFixed && (!subject.isPreparation || isTerm(args[index]) || isNull(args[index]))))
      return undefined;
    // Two calls often have to agree on a key.
    const alike = termsOf(scene.plan)
      .flatMap((each) => each.args.filter((operand) => !isTerm(operand)))
      .filter(
        ({ kind, type }) =>
          kind === "constant" && (type === types[index] || (type === STRING && types[index] === OBJECT)),
      );
    const need = { ...needBefore(scene, subject, 1), elements: operation.typeArguments?.[index - first] };
    const operand =
      (chosen === undefined && dice.chance(0.15) ? dice.pick(alike) : undefined) ?? maker.operand(types[index], need);
    return substitute(scene.plan, [[subject, withArgument(subject, index, operand)]]);
  }

  private callAnything(scene: Scene): Plan | undefined {
    const made = this.dice.pick(scene.objects.filter(({ type }) => type.origin.kind !== "platform" && !type.component));
    const call = made && this.maker.change(made, { known: scene.objects, depth: 0, isPlain: this.dice.chance(0.5) });
    return call && this.withPrefix(scene, call);
  }

  /** Makes one of the calls once more, beforehand. */
  private rehearse(scene: Scene): Plan | undefined {
    const { plan, call: own, position } = scene;
    const threads = position < plan.prefix.length ? [] : plan.threads.map(([first]) => first);
    const call = this.dice.pick([...plan.prefix.slice(0, position), ...threads, own]);
    return call && this.withPrefix(scene, { ...call });
  }

  /** Gives a stub an answer for a call that had none. */
  answer(scene: Scene, isPlain = this.dice.chance(0.6)): Plan | undefined {
    const { dice, maker } = this;
    const [object, method] = dice.favour(scene.trace.unanswered.toReversed()) ?? [];
    const made = scene.objects.find((each) => each.object === object);
    const stub = made && originOf(made.term);
    if (stub?.answers === undefined || method === undefined) return undefined;
    const { returns } = method.type;
    const need = { ...needBefore(scene, stub, 1), isPlain };
    const answer = returns === OBJECT && dice.chance(0.5) ? ({ kind: "fresh" } as const) : maker.operand(returns, need);
    return substitute(scene.plan, [[stub, { ...stub, answers: { ...stub.answers, [signatureOf(method)]: answer } }]]);
  }

  /** Mostly just before the scene's call, but a setter may have to come before a start. */
  private withPrefix({ plan, position }: Scene, call: Term): Plan {
    const index = this.dice.chance(0.75) ? position : this.dice.below(position);
    return { ...plan, prefix: plan.prefix.toSpliced(index, 0, call) };
  }
}

/** A new operand for a term may use only what does not need that term itself. */
export function needBefore({ objects }: Pick<Scene, "objects">, subject: Term, depth: number): Need {
  return { known: objects.filter((made) => !closureOf([made.term]).has(subject)), depth, isPlain: false };
}
