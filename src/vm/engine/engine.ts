import { FormatError } from "../../classfile/format-error.js";
import { buildBody } from "../../ir/build.js";
import type { Body } from "../../ir/instruction.js";
import { spell } from "../classes/members.js";
import type { Entry, JMethod } from "../classes/runtime-class.js";
import { compileLoop, compileMethod, isCompilable } from "../compiler/compiler.js";
import type { JValue } from "../heap/values.js";
import { type Native, type NativeResult, RETRY } from "../natives/native.js";
import type { Vm } from "../vm.js";
import { Code } from "./code.js";
import { Signal } from "./cpu.js";
import { NativeFrame } from "./frames.js";
import { interpret } from "./interpreter.js";
import { Fault, JavaError } from "./interruptions.js";
import type { Step } from "./step.js";
import { verified } from "./verifier.js";

export const DEFAULT_HEAT = 400;

/** Compiled code is given up after it has left for an unlinked step this often, times its compilations so far. */
const TRAPS_PER_COMPILATION = 40;

/** Gives each method its entry, and moves it between the tiers. The program cannot tell which one runs it. */
export class Engine {
  /** Later than methods, so that a loop calls compiled code from its first turn, which V8 can then inline. */
  readonly loopThreshold: number;
  private readonly codes: Code[] = [];

  constructor(
    private readonly vm: Vm,
    private readonly methodThreshold: number,
  ) {
    this.loopThreshold = 2 * methodThreshold;
  }

  entryOf(method: JMethod): Entry {
    return (method.run ??= this.prepare(method));
  }

  compileLoop(head: Step): void {
    const { code } = head;
    head.turns = isCompilable(code) ? 0 : -Infinity;
    if (head.turns < 0) return;
    head.loop = compileLoop(this.vm, head);
    code.loops.push(head);
  }

  /** Compiled code has met a step that was not linked when it was compiled. */
  onTrap(code: Code): void {
    if (++code.traps < TRAPS_PER_COMPILATION * (code.compilations + 1)) return;
    code.compilations++;
    this.deoptimise(code);
  }

  deoptimise(code: Code): void {
    for (const head of code.loops) head.loop = undefined;
    code.loops = [];
    code.traps = 0;
    code.heat = this.methodThreshold >> 1;
    code.method.run = this.interpreted(code);
  }

  /** Call it when what listeners watch has changed. */
  reinstrument(): void {
    for (const code of this.codes) if (this.instrument(code)) this.deoptimise(code);
  }

  private instrument(code: Code): boolean {
    const { showsAccesses, showsCalls, showsInstructions } = code;
    code.showsAccesses = this.vm.probe.showsAccesses(code.method);
    code.showsCalls = this.vm.probe.showsCalls(code.method);
    if (this.vm.probe.showsInstructions(code.method) !== showsInstructions) code.showInstructions(!showsInstructions);
    return (
      code.showsAccesses !== showsAccesses ||
      code.showsCalls !== showsCalls ||
      code.showsInstructions !== showsInstructions
    );
  }

  private prepare(method: JMethod): Entry {
    const implementation = method.synthetic ?? this.vm.natives.find(method) ?? bodyOf(this.vm, method);
    if (typeof implementation === "function") return this.native(method, implementation);
    const code = (method.code = new Code(method, implementation, this.vm.mirrors));
    this.codes.push(code);
    this.instrument(code);
    return this.interpreted(code);
  }

  private interpreted(code: Code): Entry {
    const { vm, methodThreshold } = this;
    const count = code.body.parameterCount;
    return (...args) => {
      if (++code.heat > methodThreshold) {
        code.heat = -Infinity;
        if (isCompilable(code)) return (code.method.run = compileMethod(vm, code))(...args);
      }
      const registers = code.blank.slice();
      for (let index = 0; index < count; index++) registers[index] = args[index];
      return interpret(vm, code.entry, registers, args[count] as number, false);
    };
  }

  private native(method: JMethod, native: Native): Entry {
    const { control, cpu, probe } = this.vm;
    const attempt = (args: JValue[]): JValue => {
      try {
        const result = (native as (...args: JValue[]) => NativeResult)(...args);
        if (result === RETRY) return control.later(() => attempt(args), undefined, undefined, args);
        // A call of a Java method is not over, as when `Object.wait` asks for the current thread before it waits.
        if (probe.isOn && cpu.signal === Signal.Returned && cpu.thread.lastCall?.target?.code === undefined)
          cpu.thread.lastCall = undefined;
        return typeof result === "boolean" ? +result : (result as JValue);
      } catch (error) {
        return control.absorb(error, () => attempt(args));
      }
    };
    return (...args) => {
      args.pop();
      const result = attempt(args);
      if (cpu.signal === Signal.Unwinding) cpu.unwound.push(new NativeFrame(undefined, undefined, args, method));
      return result;
    };
  }
}

/** Or else a native that says why there is none. */
function bodyOf(vm: Vm, method: JMethod): Body | Native {
  const { owner, member } = method;
  const fail = (interruption: Fault | JavaError) => (): never => {
    throw interruption;
  };
  if (method.isAbstract) return fail(new JavaError("java/lang/AbstractMethodError", `'${spell(owner, method)}'`));
  if (owner.file === undefined || member?.code === undefined) {
    return fail(new Fault(`the native method ${spell(owner, method)} is not implemented`));
  }
  try {
    return verified(vm, method, buildBody(owner.file, member));
  } catch (error) {
    if (error instanceof FormatError) return fail(new Fault(`${spell(owner, method)} cannot run: ${error.message}`));
    throw error;
  }
}
