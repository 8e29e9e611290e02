import { ACC_FINAL } from "../../classfile/access-flags.js";
import type { Instruction } from "../../ir/instruction.js";
import { InitState, type JClass, type JField, type JMethod } from "../classes/runtime-class.js";
import type { Operator } from "../engine/operators.js";
import { Op, type Step } from "../engine/step.js";
import type { Unit } from "./unit.js";

/** Adds the common case of a step that is linked and that goes on to its `next`. */
export function emitOperation(unit: Unit, step: Step): void {
  const { code } = unit;
  const a = (): string => unit.value(step.a);
  const assign = (expression: string): void =>
    unit.add(`${step.result === code.scratch ? "" : `${unit.value(step.result)}=`}${expression};`);
  switch (step.op) {
    case Op.Divide:
      unit.guard(step, undefined, ...(code.blank[step.b] ? [] : [`${unit.value(step.b)}==0`]));
      return assign(expand(unit, step));
    case Op.Compute:
      return assign(expand(unit, step));
    case Op.Constant:
      return assign(unit.literal(step.constant));
    case Op.String: {
      const place = unit.constant(step.interned);
      unit.nonNull.push(step.result);
      return assign(`${place}.string??strings.resolve(${place})`);
    }
    case Op.GetField:
    case Op.PutField:
      unit.guard(step, step.a);
      return emitFieldAccess(unit, step, a(), step.op === Op.PutField ? unit.value(step.b) : undefined);
    case Op.GetStatic:
    case Op.PutStatic: {
      const { owner, key, isFinal } = step.field as JField;
      // `System.out` and its like are final, and change.
      if (step.op === Op.GetStatic && isFinal && owner.isSettled && owner.name !== "java/lang/System")
        return assign(unit.literal(owner.statics[key]));
      unit.guard(step, undefined, ...unready(unit, owner));
      return emitFieldAccess(unit, step, unit.constant(owner.statics), step.op === Op.PutStatic ? a() : undefined);
    }
    case Op.ArrayLoad:
    case Op.ArrayStore:
      return emitElementAccess(unit, step);
    case Op.ArrayLength:
      unit.guard(step, step.a);
      return assign(`${a()}.length`);
    case Op.New: {
      const type = step.type as JClass;
      unit.guard(step, undefined, ...unready(unit, type));
      unit.nonNull.push(step.result);
      unit.add(`cpu.allocated+=${type.instanceBytes};`);
      return assign(`new ${unit.constant(type.shape)}(${unit.constant(type)},journal.epoch)`);
    }
    case Op.NewArray:
      unit.guard(step, undefined, `!heap.fits(${unit.constant(step.type)},${a()})`);
      unit.nonNull.push(step.result);
      return assign(`heap.newArray(${unit.constant(step.type)},${a()})`);
    case Op.Cast:
      return unit.guard(step, undefined, `${a()}!==null&&!${instanceTest(unit, a(), step.type as JClass)}`);
    case Op.InstanceOf:
      return assign(`${a()}!==null&&${instanceTest(unit, a(), step.type as JClass)}?1:0`);
    case Op.MonitorEnter:
    case Op.MonitorExit:
      unit.guard(step, step.a === code.lock ? undefined : step.a);
      unit.add(`monitors.${step.op === Op.MonitorEnter ? "enter" : "exit"}(${a()},${unit.constant(step)});`);
      return unit.checkSignal(step);
    default:
      if (step.op === Op.CallStatic) unit.guard(step, undefined, ...unready(unit, (step.target as JMethod).owner));
      else unit.guard(step, step.a);
      if (code.showsAccesses) unit.add(`probe.calling(${unit.constant(step)});`);
      assign(callText(unit, step));
      return unit.checkSignal(step, "called");
  }
}

function expand(unit: Unit, step: Step): string {
  const distance = unit.code.blank[step.b];
  const { template } = step.operator as Operator;
  // V8 has a quick shift only for a constant distance.
  const text = typeof distance === "number" ? template.replace("SHIFTS[$b&63]", `${distance & 63}n`) : template;
  return text.replace(/\$[ab]/g, (name) => unit.value(name === "$a" ? step.a : step.b));
}

function unready(unit: Unit, type: JClass): string[] {
  if (type.isSettled) return [];
  return [
    `${unit.constant(type.initialisation)}.state!==${InitState.Done}&&!initialiser.isReady(${unit.constant(type)})`,
  ];
}

function instanceTest(unit: Unit, object: string, type: JClass): string {
  const name = unit.constant(type);
  if (type.access & ACC_FINAL && type.component === undefined) return `(${object}.type===${name})`;
  return `(${object}.type===${name}||${object}.type.isSubtypeOf(${name}))`;
}

function emitFieldAccess(unit: Unit, step: Step, holder: string, stored: string | undefined): void {
  const { slot, isStatic, isFinal } = step.field as JField;
  if (unit.code.showsAccesses && !(isStatic && isFinal)) {
    const operands = `${unit.constant(step)},${holder}`;
    unit.add(
      stored === undefined
        ? `${unit.value(step.result)}=probe.getField(${operands});`
        : `probe.putField(${operands},${stored});`,
    );
    unit.checkSignal(step);
  } else if (stored === undefined) unit.add(`${unit.value(step.result)}=${holder}.f${slot};`);
  else unit.add(`if(${holder}.epoch!==journal.epoch)journal.save(${holder});${holder}.f${slot}=${stored};`);
}

function emitElementAccess(unit: Unit, step: Step): void {
  const { args, operand } = step.instruction as Instruction;
  const [array, index, stored] = args.map((value) => unit.value(value));
  const isLoad = step.op === Op.ArrayLoad;
  unit.guard(
    step,
    step.a,
    `${index}>>>0>=${array}.length`,
    ...(!isLoad && operand === "ref" ? [`!canStore(${array},${stored})`] : []),
  );
  if (unit.code.showsAccesses) {
    const operands = `${unit.constant(step)},${array},${index}`;
    unit.add(isLoad ? `${unit.value(step.result)}=probe.load(${operands});` : `probe.store(${operands},${stored});`);
    unit.checkSignal(step);
  } else if (isLoad) unit.add(`${unit.value(step.result)}=${array}.elements[${index}];`);
  else {
    unit.add(`if(${array}.epoch!==journal.epoch)journal.touchElements(${array},${index},${index}+1);`);
    unit.add(`${array}.elements[${index}]=${stored};`);
  }
}

/** Each class that the call has met gets a call site of its own, for V8 to inline at. */
function callText(unit: Unit, step: Step): string {
  const args = (step.instruction as Instruction).args.map((value) => unit.value(value));
  const call = (target: string): string => `${target}.run(${[...args, "depth+1"].join()})`;
  if (step.op === Op.CallStatic || step.op === Op.CallDirect) return call(unit.constant(step.target));
  const known = (step.receivers ?? []).map(
    (type) =>
      `${args[0]}.type===${unit.constant(type)}?${call(unit.constant(type.selected.get(step.method as JMethod)))}:`,
  );
  const site = unit.constant(step);
  return known.join("") + call(`(${args[0]}.type===${site}.seen?${site}.target:linker.dispatch(${site},${args[0]}))`);
}
