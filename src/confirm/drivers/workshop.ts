import type { JField } from "../../vm/classes/runtime-class.js";
import type { Vm } from "../../vm/vm.js";
import { Dice } from "./dice.js";
import type { Goal } from "./trials/goal.js";
import { Judge } from "./trials/judge.js";
import { Levers } from "./library/levers.js";
import { Library } from "./library/library.js";
import { Literals } from "./plans/literals.js";
import { Maker } from "./plans/maker.js";
import { IN_OPPOSITE_ORDER, ON_SAME_OBJECT } from "./trials/meeting.js";
import { Mutations } from "./search/mutations.js";
import { Repairs } from "./search/repairs.js";
import { Tracer } from "./trials/tracer.js";
import { Trials } from "./trials/trials.js";

/** The parts that the search for one finding's drivers shares. Only `library` outlives it. */
export class Workshop {
  /** Those that trials measure. */
  readonly goals: Goal[] = [];
  /** Whether the threads are to wait for each other, which shows without any observation. */
  readonly isDeadlock: boolean;
  readonly library: Library;
  readonly dice: Dice;
  readonly trials: Trials;
  readonly literals: Literals;
  readonly maker: Maker;
  readonly judge: Judge;
  readonly mutations: Mutations;
  readonly repairs: Repairs;

  constructor(
    readonly vm: Vm,
    readonly rule: string,
    /** The field that the finding is about, if it is about one. */
    readonly subject: JField | undefined,
    seed: number,
  ) {
    const locks = rule === "lock-order" ? "objects" : rule === "class-init-deadlock" ? "classes" : undefined;
    this.isDeadlock = locks !== undefined;
    this.library = vm.part(Library);
    this.dice = new Dice(seed);
    this.trials = new Trials(vm, new Tracer(vm, this.goals, subject, locks));
    this.literals = new Literals(this.library, this.dice);
    this.maker = new Maker(this.library, this.trials, this.literals, this.dice);
    this.judge = new Judge(this.trials, locks ? IN_OPPOSITE_ORDER : ON_SAME_OBJECT, this.maker.shunned);
    this.mutations = new Mutations(this.library, this.maker, new Levers(this.library), this.dice);
    this.repairs = new Repairs(this.judge, this.mutations, this.literals, () => this.trials.steps >= this.maker.limit);
    this.maker.repair = (plan) => this.repairs.of(plan, true);
  }
}
