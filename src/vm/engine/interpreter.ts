import type { Invoke } from "../../ir/instruction.js";
import type { Entry, JClass, JField, JMethod } from "../classes/runtime-class.js";
import type { Interned } from "../heap/strings.js";
import type { JArray, JObject, JValue, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { Signal } from "./cpu.js";
import { badCast, badElement, badStore, canStore, divisionByZero, nullPointer } from "./failures.js";
import { CodeFrame } from "./frames.js";
import type { Operator } from "./operators.js";
import { type Edge, Op, type Step } from "./step.js";

/**
 * Runs a frame from `step` until the method ends or the stack unwinds. If a signal is pending, it starts by acting on
 * that, as if the step had raised it; `isCalling` then says whether the step is a call that has been made.
 *
 * This is the complete semantics. Compiled code has only the common cases, and comes here for the rest.
 */
export function interpret(vm: Vm, step: Step, registers: JValue[], depth: number, isCalling: boolean): JValue {
  const { cpu, journal } = vm;
  const { code } = step;
  for (;;) {
    if (cpu.signal !== Signal.Returned) {
      if (cpu.signal === Signal.Unwinding)
        return void cpu.unwound.push(new CodeFrame(step, registers, isCalling, journal.epoch));
      const handler = catchAt(vm, step, registers);
      if (handler === undefined) return undefined;
      step = handler;
    }
    isCalling = false;
    const a = registers[step.a];
    let value: JValue = undefined;
    switch (step.op) {
      case Op.Compute:
        registers[step.result] = (step.operator as Operator).apply(a, registers[step.b]);
        step = step.next;
        continue;
      case Op.Jump:
        step = follow(step, step.edges[0], registers);
        continue;
      case Op.IfEq:
        step = follow(step, step.edges[a === registers[step.b] ? 0 : 1], registers);
        continue;
      case Op.IfNe:
        step = follow(step, step.edges[a !== registers[step.b] ? 0 : 1], registers);
        continue;
      case Op.IfLt:
        step = follow(step, step.edges[(a as number) < (registers[step.b] as number) ? 0 : 1], registers);
        continue;
      case Op.IfGe:
        step = follow(step, step.edges[(a as number) >= (registers[step.b] as number) ? 0 : 1], registers);
        continue;
      case Op.IfGt:
        step = follow(step, step.edges[(a as number) > (registers[step.b] as number) ? 0 : 1], registers);
        continue;
      case Op.IfLe:
        step = follow(step, step.edges[(a as number) <= (registers[step.b] as number) ? 0 : 1], registers);
        continue;
      case Op.Switch:
        step = follow(
          step,
          step.edges.at((step.instruction?.operand as number[]).indexOf(a as number)) as Edge,
          registers,
        );
        continue;
      case Op.Return:
        if (code.showsCalls) vm.probe.leave(code.method, a);
        return a;
      case Op.Enter:
        if (depth > cpu.depthLimit) vm.dispatcher.onDeepStack(depth);
        else if (cpu.fuel > 0 || vm.dispatcher.refuelOrYield()) {
          cpu.fuel--;
          if (code.showsCalls) vm.probe.enter(code.method, registers.slice(0, code.body.parameterCount));
        }
        break;
      case Op.Loop:
        if (cpu.fuel <= 0 && !vm.dispatcher.refuelOrYield()) continue;
        code.heat++;
        if (step.loop === undefined && ++step.turns > vm.engine.loopThreshold) vm.engine.compileLoop(step);
        if (step.loop === undefined) {
          cpu.fuel--;
          break;
        }
        value = step.loop(registers, depth);
        if (cpu.loopExit === undefined) return value;
        step = cpu.loopExit;
        isCalling = cpu.loopExitCalled;
        cpu.loopExit = undefined;
        continue;
      case Op.GetField:
        if (a === null) nullPointer(vm);
        else if (code.showsAccesses) value = vm.probe.getField(step, a as JObject);
        else value = (a as JObject)[(step.field as JField).key];
        break;
      case Op.PutField:
        if (a === null) nullPointer(vm);
        else if (code.showsAccesses) vm.probe.putField(step, a as JObject, registers[step.b]);
        else journal.touch(a as JObject)[(step.field as JField).key] = registers[step.b];
        break;
      case Op.GetStatic:
      case Op.PutStatic: {
        const { owner, key, isFinal } = step.field as JField;
        if (!owner.isSettled && !isReady(vm, owner)) continue;
        if (!code.showsAccesses || isFinal) {
          if (step.op === Op.GetStatic) value = owner.statics[key];
          else journal.touch(owner.statics)[key] = a;
        } else if (step.op === Op.GetStatic) value = vm.probe.getField(step, owner.statics);
        else vm.probe.putField(step, owner.statics, a);
        break;
      }
      case Op.ArrayLoad: {
        const array = a as JArray | null;
        const index = registers[step.b] as number;
        if (array === null || index >>> 0 >= array.length) badElement(vm, array, index);
        else value = code.showsAccesses ? vm.probe.load(step, array, index) : array.elements[index];
        break;
      }
      case Op.ArrayStore: {
        const array = a as JArray | null;
        const index = registers[step.b] as number;
        const element = registers[(step.instruction as Invoke).args[2]];
        if (array === null || index >>> 0 >= array.length) badElement(vm, array, index);
        else if (typeof element === "object" && !canStore(array, element)) badStore(vm, element as JObject);
        else if (code.showsAccesses) vm.probe.store(step, array, index, element);
        else {
          journal.touchElements(array, index, index + 1);
          (array.elements as JValue[])[index] = element;
        }
        break;
      }
      case Op.ArrayLength:
        value = a === null ? nullPointer(vm) : (a as JArray).length;
        break;
      case Op.CallStatic:
      case Op.CallDirect:
      case Op.CallVirtual:
      case Op.CallHandle: {
        let target = step.target as JMethod;
        if (step.op === Op.CallStatic) {
          if (!target.owner.isSettled && !isReady(vm, target.owner)) continue;
        } else if (a === null) {
          nullPointer(vm);
          continue;
        } else if (step.op !== Op.CallDirect && (a as JObject).type !== step.seen)
          target = vm.linker.dispatch(step, a as JObject);
        if (code.showsAccesses) vm.probe.calling(step);
        value = callWith(target.run as Entry, (step.instruction as Invoke).args, registers, depth + 1);
        isCalling = true;
        break;
      }
      case Op.Constant:
        value = step.constant;
        break;
      case Op.String:
        value = vm.strings.resolve(step.interned as Interned);
        break;
      case Op.Divide: {
        const divisor = registers[step.b];
        value = divisor === 0 || divisor === 0n ? divisionByZero(vm) : (step.operator as Operator).apply(a, divisor);
        break;
      }
      case Op.New:
        if (isReady(vm, step.type as JClass)) value = vm.heap.allocate(step.type as JClass);
        break;
      case Op.NewArray:
        value = newArray(vm, step, registers);
        break;
      case Op.Cast:
        if (a !== null && !(a as JObject).type.isSubtypeOf(step.type as JClass))
          badCast(vm, (a as JObject).type, step.type as JClass);
        break;
      case Op.InstanceOf:
        value = (a as Ref)?.type.isSubtypeOf(step.type as JClass) ? 1 : 0;
        break;
      case Op.MonitorEnter:
        if (a === null) nullPointer(vm);
        else vm.monitors.enter(a as JObject, step);
        break;
      case Op.MonitorExit:
        if (a === null) nullPointer(vm);
        else vm.monitors.exit(a as JObject, step);
        break;
      case Op.Throw:
        if (a === null) nullPointer(vm);
        else vm.control.throwObject(a as JObject);
        continue;
      case Op.Propagate:
        if (code.showsCalls) vm.probe.leave(code.method, undefined);
        return vm.control.throwObject(a as JObject);
      case Op.Show:
        step = step.next;
        vm.probe.execute(step, registers);
        continue;
      case Op.Unlinked:
        // A cast or a test of null resolves nothing, and so works where its class is missing.
        if (a === null && (step.instruction?.op === "cast" || step.instruction?.op === "instanceof")) {
          value = 0;
          break;
        }
        vm.linker.link(step);
        continue;
    }
    if ((cpu.signal as Signal) !== Signal.Returned) continue;
    registers[step.result] = value;
    step = step.next;
  }
}

function follow(from: Step, edge: Edge, registers: JValue[]): Step {
  const { sources, targets } = edge;
  if (sources.length === 1) registers[targets[0]] = registers[sources[0]];
  else if (sources.length > 1) {
    const values: JValue[] = [];
    for (let index = 0; index < sources.length; index++) values.push(registers[sources[index]]);
    for (let index = 0; index < sources.length; index++) registers[targets[index]] = values[index];
  }
  return (edge.first ??= from.code.startOf(edge.to));
}

function callWith(run: Entry, args: readonly number[], registers: JValue[], depth: number): JValue {
  switch (args.length) {
    case 0:
      return run(depth);
    case 1:
      return run(registers[args[0]], depth);
    case 2:
      return run(registers[args[0]], registers[args[1]], depth);
    case 3:
      return run(registers[args[0]], registers[args[1]], registers[args[2]], depth);
    default: {
      const values: JValue[] = [];
      for (let index = 0; index < args.length; index++) values.push(registers[args[index]]);
      values.push(depth);
      return run(...values);
    }
  }
}

/** Where the pending exception leads in this frame, if it does not leave it at once. */
function catchAt(vm: Vm, step: Step, registers: JValue[]): Step | undefined {
  const { cpu } = vm;
  const { code, block, instruction } = step;
  const exception = cpu.exception as JObject;
  if (step === code.entry) return undefined;
  const isInBody = instruction !== undefined && instruction.op !== "return";
  const index = isInBody
    ? block.handlers.findIndex(({ type }) => type === undefined || isCaught(vm, exception, type, code.method.owner))
    : -1;
  if (index < 0 && (!isInBody || code.lock === undefined)) {
    if (code.showsCalls) vm.probe.leave(code.method, undefined);
    return undefined;
  }
  cpu.signal = Signal.Returned;
  cpu.exception = null;
  if (index < 0) {
    registers[code.thrown] = exception;
    return code.unlockAndPropagate;
  }
  const edge = code.catchesOf(block)[index];
  const first = follow(step, edge, registers);
  registers[edge.to.instructions[edge.targets.length].result] = exception;
  return first;
}

/** It goes by name, which loads nothing. Only loaders of the program can give two classes one name. */
function isCaught(vm: Vm, exception: JObject, name: string, catcher: JClass): boolean {
  const match = exception.type.ancestors.find((ancestor) => ancestor.name === name);
  if (match === undefined || (match.origin.kind !== "defined" && catcher.origin.kind !== "defined"))
    return match !== undefined;
  return (vm.classes.findLoaded(name, vm.mirrors.loaderOf(catcher)) ?? match) === match;
}

function isReady(vm: Vm, type: JClass): boolean {
  if (vm.initialiser.isReadyAtOnce(type)) return true;
  vm.control.later(() => vm.initialiser.initialise(type));
  return false;
}

function newArray(vm: Vm, step: Step, registers: JValue[]): JValue {
  const type = step.type as JClass;
  const { args } = step.instruction as Invoke;
  try {
    if (args.length === 1) return vm.heap.newArray(type, registers[step.a] as number);
    return vm.heap.newArrays(
      type,
      args.map((length) => registers[length] as number),
    );
  } catch (error) {
    return vm.control.absorb(error);
  }
}
