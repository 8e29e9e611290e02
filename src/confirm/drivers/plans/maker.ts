import type { JClass } from "../../../vm/classes/runtime-class.js";
import { isObject } from "../../../vm/heap/values.js";
import { primitiveOf } from "../../../vm/natives/boxes.js";
import { abstractMethodsOf, signatureOf } from "../../running/stubs.js";
import type { Dice } from "../dice.js";
import type { Library } from "../library/library.js";
import type { Literals } from "./literals.js";
import { isQuery, usualValueOf } from "./names.js";
import { instanceMethodsOf, type Operation, operationFor } from "../library/operations.js";
import {
  closureOf,
  constant,
  copyOf,
  isNull,
  isTerm,
  layOut,
  OBJECT,
  type Operand,
  originOf,
  parametersOf,
  type Plan,
  STRING,
  type Term,
  term,
  withArgument,
} from "./plan.js";
import { boxed, platformValuesOf } from "./platform-values.js";
import { farProducersOf, keyOf, nearProducersOf } from "../library/producers.js";
import type { Mishap, Trials } from "../trials/trials.js";

const MAX_DEPTH = 5;
/** How many tries a value gets, by the depth at which it is needed. */
const TRIES = [10, 5, 3, 2, 2, 1];
const MAX_TERMS = 60;
const MAX_RECIPES = 8;
const COSTLY_ACCESSES = 8_000;
const LIKE_TEXT = /^Ljava\/(?:lang\/(?:String|CharSequence|Object|Comparable)|io\/Serializable);$/;

/** An object that a plan has already, and its class. */
export interface Known {
  readonly term: Term;
  readonly type: JClass;
}

/** What a value is made for. */
export interface Need {
  /** What it may be, or be made from. */
  readonly known: readonly Known[];
  /** How far it is from a call, in constructors. */
  readonly depth: number;
  /** Whether the most usual value is wanted, rather than one that has not been tried. */
  readonly isPlain: boolean;
  /** The descriptors of its type arguments. */
  readonly elements?: readonly string[];
}

/** What has been learnt about making one type. */
interface Experience {
  readonly recipes: Term[];
  readonly near: readonly Operation[];
  far?: readonly Operation[];
  tries: number;
  /** How often it was asked for in vain. */
  refusals: number;
  /** What went wrong last. */
  mishap?: Mishap;
}

/** Makes values. It runs each object that it puts together, and remembers what worked. */
export class Maker {
  /** The operations that have not returned, each of which would cost as much again. */
  readonly shunned = new Set<string>();
  /** The steps of `Trials` at which it stops trying. */
  limit = Infinity;
  /** Gives a plan like one whose setup throws, but whose setup does not. */
  repair: (plan: Plan) => Plan | undefined = () => undefined;
  /** The last costly term that it has made. */
  private costly: Term | undefined = undefined;
  private readonly experience = new Map<JClass, Experience>();
  private readonly underWay = new Set<JClass>();

  constructor(
    private readonly library: Library,
    private readonly trials: Trials,
    private readonly literals: Literals,
    private readonly dice: Dice,
  ) {}

  /** Undefined if there is no receiver to be had. An argument that cannot be made is null. */
  call(operation: Operation, need: Need, given?: Term): Term | undefined {
    const receiver = given ?? (operation.receiver && this.instance(operation.receiver, need, 0.95));
    if (operation.receiver !== undefined && receiver === undefined) return undefined;
    const parameters = parametersOf(operation).slice(receiver ? 1 : 0);
    const args = parameters.map((type, index) => {
      const isPlain = need.isPlain || (parameters.length > 1 && this.dice.chance(0.5));
      const usual = usualValueOf(operation.parameterNames?.at(index), type);
      if (usual !== undefined && this.dice.chance(isPlain ? 0.85 : 0.3)) return usual;
      return this.operand(type, {
        known: need.known,
        depth: need.depth + 1,
        isPlain,
        elements: operation.typeArguments?.[index],
      });
    });
    const made = term(operation, ...(receiver ? [receiver] : []), ...args);
    return operation.kind === "stub" ? { ...made, answers: this.usualAnswers(operation) } : made;
  }

  operand(descriptor: string, need: Need): Operand {
    const { dice, library, literals } = this;
    const { isPlain } = need;
    if (descriptor.length === 1) return literals.primitive(descriptor, isPlain);
    if (descriptor === "Ljava/lang/Class;") return literals.type(isPlain);
    const type = library.findType(descriptor);
    if (type === undefined || (!isPlain && dice.chance(0.06))) return constant(descriptor, null);
    if (type.component !== undefined) return this.array(type, need);
    if (!isPlain && descriptor !== STRING && dice.chance(0.5)) {
      const tested = dice.favour(literals.tested.filter((each) => each !== type && each.isSubtypeOf(type)));
      const known = dice.pick(need.known.filter((each) => each.type.isSubtypeOf(type)));
      if (tested !== undefined && (known === undefined || dice.chance(0.5))) {
        const narrower = this.operand(tested.descriptor, need);
        if (isTerm(narrower)) return narrower;
      } else if (known !== undefined) return known.term;
    }
    const primitive = primitiveOf(type.name) ?? (type.name === "java/lang/Number" ? "I" : undefined);
    if (primitive !== undefined) return boxed(primitive, literals.primitive(primitive, isPlain));
    if (LIKE_TEXT.test(descriptor)) return literals.text(isPlain);
    return this.instance(type, need, isPlain ? 1 : 0.4) ?? constant(descriptor, null);
  }

  /** `reuse` is the chance that a known object is taken, if one fits. */
  instance(type: JClass, need: Need, reuse: number): Term | undefined {
    const { dice } = this;
    const known = dice.pick(need.known.filter((each) => each.type.isSubtypeOf(type)));
    if (known !== undefined && dice.chance(reuse)) return known.term;
    const usual = platformValuesOf(type, (name) => this.library.find(name));
    if (usual.length > 0 && (need.isPlain || !type.isInterface || dice.chance(0.8))) {
      const recipe = (need.isPlain ? undefined : dice.pick(usual)) ?? usual[0];
      return recipe((index) =>
        this.operand(need.elements?.at(index) ?? OBJECT, { ...need, depth: need.depth + 1, elements: [] }),
      );
    }
    const experience = this.experienceOf(type);
    const recipe = need.isPlain ? experience.recipes.at(0) : dice.favour(experience.recipes);
    const isContent =
      recipe !== undefined &&
      (recipe.isCostly ? dice.chance(0.95) : need.isPlain && (nullsIn(recipe) === 0 || dice.chance(0.7)));
    if (recipe !== undefined && (isContent || dice.chance(need.depth > 1 ? 0.75 : 0.3))) return copyOf(recipe);
    const isHopeless = recipe === undefined && !dice.chance(1 / (1 + experience.refusals * need.depth));
    const made = isHopeless ? undefined : this.invent(type, experience, need);
    return made ?? (recipe && copyOf(recipe));
  }

  /** A call that may change an object, such as a setter or a step of a builder. */
  change({ term: subject, type }: Known, need: Need): Term | undefined {
    const methods = instanceMethodsOf(type).filter(
      ({ name, owner }) => !isQuery(name) && owner.origin.kind === type.origin.kind,
    );
    for (let tries = 0; tries < 6; tries++) {
      const method = this.dice.pick(methods);
      const operation = method && operationFor(this.library, method, type);
      if (operation && !this.shunned.has(keyOf(operation))) return this.call(operation, need, subject);
    }
    return undefined;
  }

  /** What stood in the way of a type of which no instance has been made: a mishap, or null if nothing makes one. */
  obstacleTo(type: JClass): Mishap | null | undefined {
    const experience = this.experience.get(type);
    return experience === undefined || experience.recipes.length > 0 ? undefined : (experience.mishap ?? null);
  }

  private experienceOf(type: JClass): Experience {
    let experience = this.experience.get(type);
    experience ??= { recipes: [], near: nearProducersOf(this.library, type), tries: 0, refusals: 0 };
    this.experience.set(type, experience);
    return experience;
  }

  private invent(type: JClass, experience: Experience, need: Need): Term | undefined {
    if (need.depth > MAX_DEPTH || this.underWay.has(type)) return undefined;
    this.underWay.add(type);
    try {
      const tries = experience.recipes.length > 0 ? 2 : TRIES[need.depth];
      for (let count = 0; count < tries && this.trials.steps < this.limit; count++) {
        const isPlain = experience.tries === 0 || this.dice.chance(0.3);
        const producer = this.nextProducer(type, experience, need);
        if (producer === undefined) break;
        const inner = { ...need, isPlain, depth: need.depth + (producer.receiver ? 1 : 0) };
        const made = this.shunned.has(keyOf(producer)) ? undefined : this.call(producer, inner);
        const proven = made && this.prove(made, type, experience, inner);
        if (proven === undefined) continue;
        experience.recipes.push(proven);
        experience.recipes.sort((one, other) => nullsIn(one) - nullsIn(other));
        if (experience.recipes.length > MAX_RECIPES) experience.recipes.splice(1 + this.dice.below(MAX_RECIPES), 1);
        return proven;
      }
      experience.refusals++;
      return undefined;
    } finally {
      this.underWay.delete(type);
    }
  }

  /** Each of the class's own first; then any, and rather one that starts from a known object. */
  private nextProducer(type: JClass, experience: Experience, { known }: Need): Operation | undefined {
    const { dice } = this;
    const { near } = experience;
    const tries = experience.tries++;
    if (tries < Math.min(near.length, 3) && experience.recipes.length === 0) return near[tries];
    if (near.length > 0 && dice.chance(near.some(({ kind }) => kind !== "stub") ? 0.65 : 0.25)) return dice.pick(near);
    const far = (experience.far ??= farProducersOf(this.library, type));
    const isAtHand = (receiver: JClass): boolean =>
      known.some((each) => each.type.isSubtypeOf(receiver)) || !!this.experience.get(receiver)?.recipes.length;
    const derived = far.filter(({ receiver }) => receiver && isAtHand(receiver));
    return (dice.chance(0.5) ? dice.favour(derived) : undefined) ?? dice.favour(far) ?? dice.pick(near);
  }

  /** The term if it gives an instance of the type, or else one like it that does. */
  private prove(made: Term, type: JClass, experience: Experience, need: Need, changes = 0): Term | undefined {
    const { costly, trials } = this;
    const needs = [...closureOf([made])];
    if (needs.length > MAX_TERMS) return undefined;
    // Running it after what is costly saves making that again for the next plan.
    const isApart =
      costly !== undefined && !needs.some((each) => each.isCostly || each.operation.owner === costly.operation.owner);
    const plan = { prefix: isApart ? [costly, made] : [made], threads: [] };
    const { setup, terms } = layOut(plan);
    const mishap = trials.setUp(setup);
    const classOf = (each: Term): JClass | undefined => {
      const value = trials.results.valueAt(terms.indexOf(originOf(each)));
      return isObject(value) ? value.type : undefined;
    };
    if (mishap === undefined && classOf(made)?.isSubtypeOf(type)) return this.weighed(made, terms);
    if (mishap !== undefined && (experience.mishap === undefined || mishap.kind === "fault"))
      experience.mishap = mishap;
    if (mishap?.kind === "endless") this.shunned.add(keyOf(terms[mishap.index].operation));
    if (changes > 1) return undefined;
    const [receiver] = made.args;
    const actual =
      mishap === undefined && made.operation.kind === "call" && isTerm(receiver) ? classOf(receiver) : undefined;
    const isWorthIt =
      mishap?.kind === "thrown" && changes === 0 && this.dice.chance(experience.recipes.length > 0 ? 0.1 : 0.6);
    const other = actual
      ? this.withChangedReceiver(made, actual, need)
      : isWorthIt
        ? this.repair(plan)?.prefix.at(-1)
        : undefined;
    return other && this.prove(other, type, experience, need, changes + 1);
  }

  /** A builder may give the class that is wanted only after one of its options has been set. */
  private withChangedReceiver(made: Term, type: JClass, need: Need): Term | undefined {
    const change = this.change({ term: made.args[0] as Term, type }, { ...need, isPlain: false });
    const isFluent = change?.operation.descriptor.endsWith(`)L${change.operation.owner};`);
    return change && withArgument(made, 0, { ...change, isPreparation: !isFluent });
  }

  /** Marks the term if it was costly in the setup that has just been run. */
  private weighed(made: Term, terms: readonly Term[]): Term {
    return this.trials.costOf(terms.indexOf(made)) < COSTLY_ACCESSES
      ? made
      : (this.costly = { ...made, isCostly: true });
  }

  private array(type: JClass, need: Need): Term {
    const { descriptor } = type.component as JClass;
    const length = need.isPlain ? 1 : (this.dice.favour([1, 0, 2, descriptor.length === 1 ? 16 : 2]) ?? 1);
    const operation: Operation = { kind: "array", owner: type.name, name: "", descriptor: "" };
    return term(
      operation,
      ...Array.from({ length }, () => this.operand(descriptor, { ...need, depth: need.depth + 1 })),
    );
  }

  /** A factory that gives null is seldom what a library expects. Other answers are added when a call shows the need. */
  private usualAnswers({ owner }: Operation): Term["answers"] {
    const methods = abstractMethodsOf(this.library.find(owner) as JClass).filter(({ type }) => type.returns === OBJECT);
    return Object.fromEntries(
      methods.length > 2 ? [] : methods.map((method) => [signatureOf(method), { kind: "fresh" }]),
    );
  }
}

function nullsIn(recipe: Term): number {
  return [...closureOf([recipe])].flatMap(({ args }) => args.filter(isNull)).length;
}
