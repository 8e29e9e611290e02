import type { Value } from "../../ir/instruction.js";
import type { Code } from "../engine/code.js";
import type { Step } from "../engine/step.js";
import type { JValue } from "../heap/values.js";

/** A place where compiled code hands its frame to the interpreter. */
export interface Exit {
  readonly step: Step;
  /** The registers whose values it hands over. */
  readonly live: readonly Value[];
  readonly isCalling: boolean;
  readonly isTrap: boolean;
}

/** The text of one compiled function, and the values that it names. The text holds numbers, and no name of the program. */
export class Unit {
  text = "";
  readonly constants = new Map<unknown, string>();
  readonly variables = new Set<Value>();
  /** The values that are known not to be null where the text now stands, in the order in which that was found. */
  readonly nonNull: Value[] = [];

  constructor(
    readonly code: Code,
    readonly isLoop: boolean,
  ) {}

  add(text: string): void {
    this.text += text;
  }

  constant(value: unknown): string {
    let name = this.constants.get(value);
    if (name === undefined) this.constants.set(value, (name = `k${this.constants.size}`));
    return name;
  }

  literal(value: JValue): string {
    if (typeof value === "bigint") return `(${value}n)`;
    if (typeof value === "number") return Object.is(value, -0) ? "(-0)" : `(${value})`;
    return value === null ? "(null)" : this.constant(value);
  }

  /** An expression for a register, which is a variable unless the register is constant. */
  value(value: Value): string {
    if (this.code.isConstant(value)) return this.literal(this.code.blank[value]);
    this.variables.add(value);
    return `v${value}`;
  }

  /** A statement that leaves the rest of the frame's work, from `step` on, to the interpreter. */
  exit(step: Step, how: "retry" | "called" | "trap" = "retry"): string {
    const live = this.code.liveAt(step, how === "called");
    const exit: Exit = { step, live, isCalling: how === "called", isTrap: how === "trap" };
    const values = live.map((value) => this.value(value)).join();
    return `return ${this.isLoop ? "exitLoop" : "exitMethod"}(${this.constant(exit)},${this.isLoop ? "registers" : "depth"},[${values}]);`;
  }

  /** Exits if one of the conditions holds, or if `reference` is null. The interpreter then throws or waits. */
  guard(step: Step, reference: Value | undefined, ...conditions: string[]): void {
    if (reference !== undefined && !this.nonNull.includes(reference)) {
      conditions.unshift(`${this.value(reference)}===null`);
      this.nonNull.push(reference);
    }
    if (conditions.length > 0) this.add(`if(${conditions.join("||")})${this.exit(step)}`);
  }

  /** Exits if what came before has left a signal. */
  checkSignal(step: Step, how: "retry" | "called" = "retry"): void {
    this.add(`if(cpu.signal!==0)${this.exit(step, how)}`);
  }
}
