import { ACC_ABSTRACT, ACC_FINAL, ACC_PRIVATE } from "../../classfile/access-flags.js";
import { dotted } from "../../classfile/class-names.js";
import type { MemberRef } from "../../classfile/constant-pool.js";
import { javaTypeOf } from "../../classfile/descriptor.js";
import type { CallRef, Instruction } from "../../ir/instruction.js";
import { checkAssignment, checkClassAccess, checkMemberAccess, isTrusted } from "../classes/access.js";
import { incompatible, lookUpField, resolveMethod, selectMethod, spell } from "../classes/members.js";
import { type JClass, JMethod } from "../classes/runtime-class.js";
import { linkCallSite } from "../dynamic/call-sites.js";
import { linkConstant } from "../dynamic/constants.js";
import { isHandleCall, linkHandleCall } from "../dynamic/handle-calls.js";
import type { JObject, JValue } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { JavaError } from "./interruptions.js";
import { Op, type Step } from "./step.js";

/** Compiled code tests for this many classes before it looks a virtual call up. */
const MAX_RECEIVERS = 2;
const FIELD_OPS = { getfield: Op.GetField, putfield: Op.PutField, getstatic: Op.GetStatic, putstatic: Op.PutStatic };
const EXPECTATIONS = {
  static: "Expected static",
  virtual: "Expecting non-static",
  special: "Expecting non-static",
  interface: "Expected instance not static",
};

/** Resolves what a step names (JVMS 5.4.3), when the step first runs. */
export class Linker {
  constructor(private readonly vm: Vm) {}

  /** Gives the step its `op`, or else leaves a signal. */
  link(step: Step): void {
    const { classes, control, engine, journal } = this.vm;
    const before = classes.transientLookups;
    try {
      step.op = this.resolve(step, step.instruction as Instruction, step.code.method.owner);
    } catch (error) {
      return control.absorb(error);
    }
    if (classes.transientLookups === before) return;
    journal.onRollback(() => {
      step.op = Op.Unlinked;
      step.seen = step.receivers = undefined;
      engine.deoptimise(step.code);
    });
  }

  /** The target of a virtual call or a call on a handle. If there is none, it gives a method that throws. */
  dispatch(step: Step, receiver: JObject): JMethod {
    const { type } = receiver;
    let target = step.op === Op.CallVirtual ? type.selected.get(step.method as JMethod) : undefined;
    if (target?.run === undefined) {
      try {
        target =
          step.op === Op.CallVirtual
            ? selectMethod(type, step.method as JMethod)
            : linkHandleCall(this.vm, step, receiver);
      } catch (error) {
        return this.failing(step, error);
      }
      this.vm.engine.entryOf(target);
    }
    if (step.op !== Op.CallVirtual) return target;
    step.seen = type;
    step.target = target;
    step.receivers ??= [];
    if (step.receivers.length < MAX_RECEIVERS && !step.receivers.includes(type)) step.receivers.push(type);
    return target;
  }

  private failing(step: Step, error: unknown): JMethod {
    const { control } = this.vm;
    const method = new JMethod(step.code.method.owner, step.code.method);
    method.run = (...args: JValue[]) =>
      control.absorb(error, () => control.call(this.dispatch(step, args[0] as JObject), args.slice(0, -1)));
    return method;
  }

  private resolve(step: Step, instruction: Instruction, from: JClass): Op {
    const { strings } = this.vm;
    switch (instruction.op) {
      case "const":
        step.interned = strings.placeOf(instruction.operand.value as string);
        return Op.String;
      case "load-constant":
        if (instruction.operand.kind === "class") this.resolveClass(step, instruction.operand.value);
        step.constant = linkConstant(this.vm, instruction.operand, from);
        return Op.Constant;
      case "getfield":
      case "putfield":
      case "getstatic":
      case "putstatic":
        this.resolveField(step, instruction.operand, instruction.op.endsWith("static"), from);
        return FIELD_OPS[instruction.op];
      case "new":
        step.type = this.resolveClass(step, instruction.operand);
        if (step.type.isInterface || step.type.access & ACC_ABSTRACT)
          throw new JavaError("java/lang/InstantiationError", step.type.javaName);
        return Op.New;
      case "newarray":
      case "cast":
      case "instanceof":
        step.type = this.resolveClass(step, instruction.operand);
        return instruction.op === "newarray" ? Op.NewArray : instruction.op === "cast" ? Op.Cast : Op.InstanceOf;
      case "invoke":
        return this.resolveCall(step, instruction.operand, from);
      case "invokedynamic":
        return this.bind(step, linkCallSite(this.vm, instruction.operand, step), Op.CallStatic);
      default:
        throw new Error(`${instruction.op} needs no linking`);
    }
  }

  private resolveField(step: Step, ref: MemberRef, isStatic: boolean, from: JClass): void {
    const owner = this.resolveClass(step, ref.owner);
    const field = (step.field = lookUpField(owner, ref));
    if (field === undefined) throw noSuchField(this.vm, owner, ref);
    if (isChecked(step)) checkMemberAccess(this.vm, from, owner, field);
    if (field.isStatic !== isStatic)
      throw incompatible(`Expected ${isStatic ? "" : "non-"}static field ${owner.javaName}.${ref.name}`);
    if (isChecked(step) && step.instruction?.op.startsWith("put")) checkAssignment(step.code.method, owner, field);
  }

  private resolveClass(step: Step, name: string): JClass {
    const from = step.code.method.owner;
    const type = this.vm.classes.resolve(name, from);
    if (isChecked(step)) checkClassAccess(this.vm, from, type);
    return type;
  }

  private resolveCall(step: Step, { dispatch, method: ref }: CallRef, from: JClass): Op {
    const named = this.resolveClass(step, ref.owner);
    if (isHandleCall(named, ref.name)) {
      if (dispatch !== "static" && ref.name !== "invokeBasic") return Op.CallHandle;
      return this.bind(
        step,
        linkHandleCall(this.vm, step, undefined),
        dispatch === "static" ? Op.CallStatic : Op.CallDirect,
      );
    }
    if (dispatch === (named.isInterface ? "virtual" : "interface")) {
      const [found, expected] = named.isInterface ? ["interface", "class"] : ["class", "interface"];
      throw incompatible(`Found ${found} ${named.javaName}, but ${expected} was expected`);
    }
    const isSuper =
      dispatch === "special" &&
      ref.name !== "<init>" &&
      named !== from &&
      !named.isInterface &&
      from.isSubtypeOf(named);
    const method = (step.method = resolveMethod(isSuper ? (from.superclass ?? named) : named, ref));
    if (isChecked(step)) checkMemberAccess(this.vm, from, named, method);
    if (method.isStatic !== (dispatch === "static"))
      throw incompatible(
        `${EXPECTATIONS[dispatch]} method '${spell(dispatch === "static" ? method.owner : named, ref)}'`,
      );
    if (dispatch === "static") return this.bind(step, method, Op.CallStatic);
    const isFixed =
      method.access & (ACC_PRIVATE | ACC_FINAL) || (named.access & ACC_FINAL && !method.owner.isInterface);
    return dispatch === "special" || isFixed ? this.bind(step, method, Op.CallDirect) : Op.CallVirtual;
  }

  private bind(step: Step, target: JMethod, op: Op): Op {
    this.vm.engine.entryOf(target);
    step.target = target;
    return op;
  }
}

function isChecked({ code: { method } }: Step): boolean {
  return method.synthetic === undefined && !isTrusted(method.owner);
}

function noSuchField({ jdk }: Vm, owner: JClass, { name, descriptor }: MemberRef): JavaError {
  const type = javaTypeOf(descriptor, dotted);
  // The longer message came with the release that brought this class.
  const isLong = jdk.findClass("java/util/SequencedCollection") !== undefined;
  const message = isLong ? `Class ${owner.javaName} does not have member field '${type} ${name}'` : name;
  return new JavaError("java/lang/NoSuchFieldError", message);
}
