import type { ByteReader } from "../../classfile/byte-reader.js";
import type { ClassFile } from "../../classfile/class-file.js";
import { readCode, readVariables } from "../../classfile/code.js";
import type { ConstantPool } from "../../classfile/constant-pool.js";
import { javaTypeOf, parseMethodType } from "../../classfile/descriptor.js";
import { Op, opcodeAt, s2At, u2At } from "../../classfile/opcodes.js";
import type { JMethod } from "../classes/runtime-class.js";
import { decodeAt, effectAt, type Sources, traceSources, wordsOf } from "./operand-sources.js";

const ELEMENTS = ["int", "long", "float", "double", "object", "byte/boolean", "char", "short"];
const AALOAD: Op = Op.Iaload + ELEMENTS.indexOf("object");
const ICONST_5: Op = Op.IconstM1 + 6;
/** An expression is spelled out to so many links. */
const MAX_LINKS = 5;
/** The JDK's own VM takes the variables from this one on to have been assigned. */
const TRACKED_VARIABLES = 64;
const ACTIONS: Partial<Record<Op, string>> = {
  [Op.Arraylength]: "read the array length",
  [Op.Athrow]: "throw exception",
  [Op.Monitorenter]: "enter synchronized block",
  [Op.Monitorexit]: "exit synchronized block",
};

/** The message of a `NullPointerException` that the bytecode at `pc` has thrown (JEP 358). */
export function explainNull(method: JMethod, pc: number): string | undefined {
  const attribute = method.member?.code;
  return attribute && new Explanation(method, attribute, pc).message();
}

class Explanation {
  private readonly pool: ConstantPool;
  private readonly bytecode: Buffer;
  private readonly sources: ReadonlyMap<number, Sources>;

  constructor(
    private readonly method: JMethod,
    private readonly attribute: ByteReader,
    private readonly failedAt: number,
  ) {
    this.pool = (method.owner.file as ClassFile).pool;
    const code = readCode(attribute, this.pool);
    this.bytecode = code.bytecode;
    this.sources = traceSources(code, this.pool, failedAt);
  }

  message(): string | undefined {
    const { bytecode, failedAt, pool } = this;
    const action = this.action(failedAt);
    if (action === undefined) return undefined;
    const depth = effectAt(bytecode, pool, failedAt)[0];
    const cause = this.operand(failedAt, depth, MAX_LINKS);
    if (cause === undefined) return `Cannot ${action}`;
    const isResult = isCall(opcodeAt(bytecode, this.sources.get(failedAt)?.stack.at(-depth) ?? 0));
    return `Cannot ${action} because ${isResult ? "the return value of " : ""}"${cause}" is null`;
  }

  private action(pc: number): string | undefined {
    const { bytecode, pool } = this;
    const opcode = opcodeAt(bytecode, pc);
    const index = u2At(bytecode, pc + 1);
    if (opcode >= Op.Iaload && opcode <= Op.Saload) return `load from ${ELEMENTS[opcode - Op.Iaload]} array`;
    if (opcode >= Op.Iastore && opcode <= Op.Sastore) return `store to ${ELEMENTS[opcode - Op.Iastore]} array`;
    if (opcode === Op.Getfield || opcode === Op.Putfield)
      return `${opcode === Op.Getfield ? "read" : "assign"} field "${pool.fieldRef(index).name}"`;
    if (!isCall(opcode)) return ACTIONS[opcode];
    // At a constructor, the program is making the exception itself.
    return opcode === Op.Invokestatic || pool.methodName(index) === "<init>"
      ? undefined
      : `invoke "${this.callee(index)}"`;
  }

  /** The expression behind the word that is `depth` from the top of the stack, counted from 1. */
  private operand(user: number, depth: number, links: number): string | undefined {
    const { bytecode, pool } = this;
    const pc = this.sources.get(user)?.stack.at(-depth);
    if (pc === undefined || links === 0) return undefined;
    const { opcode, variable } = decodeAt(bytecode, pc);
    const index = u2At(bytecode, pc + 1);
    if (isCall(opcode)) return this.callee(index);
    if (opcode >= Op.IconstM1 && opcode <= ICONST_5) return `${opcode - Op.IconstM1 - 1}`;
    switch (opcode) {
      case Op.AconstNull:
        return "null";
      case Op.Bipush:
        return `${bytecode.readInt8(pc + 1)}`;
      case Op.Sipush:
        return `${s2At(bytecode, pc + 1)}`;
      case Op.Iload:
      case Op.Aload:
        return this.variable(variable, pc, user);
      case Op.Iaload:
      case AALOAD:
        return `${this.operand(pc, 2, links - 1) ?? "..."}[${this.operand(pc, 1, links) ?? "..."}]`;
      case Op.Getstatic:
        return `${shorten(pool.fieldRef(index).owner)}.${pool.fieldRef(index).name}`;
      case Op.Getfield:
        return [this.operand(pc, 1, links - 1) ?? [], pool.fieldRef(index).name].flat().join(".");
      default:
        return undefined;
    }
  }

  private variable(slot: number, pc: number, user: number): string {
    const { isStatic, type } = this.method;
    const named = readVariables(this.attribute, this.pool)[slot]?.find(({ start, end }) => start <= pc && pc <= end);
    if (named !== undefined) return named.name;
    if (slot >= TRACKED_VARIABLES || this.sources.get(user)?.assigned.has(slot)) return `<local${slot}>`;
    if (!isStatic && slot === 0) return "this";
    const position = type.parameters.findIndex(
      (_, index) => wordsOf(...type.parameters.slice(0, index)) === slot - (isStatic ? 0 : 1),
    );
    return position < 0 ? `<local${slot}>` : `<parameter${position + 1}>`;
  }

  private callee(index: number): string {
    const { owner, name, descriptor } = this.pool.methodRef(index);
    const parameters = parseMethodType(descriptor).parameters.map((type) =>
      javaTypeOf(type, (className) => className.replace(/^java\/lang\/(?=Object|String)/, "").replaceAll("/", ".")),
    );
    return `${shorten(owner)}.${name}(${parameters.join(", ")})`;
  }
}

function isCall(opcode: Op): boolean {
  return opcode >= Op.Invokevirtual && opcode <= Op.Invokeinterface;
}

function shorten(className: string): string {
  return className.replace(/^java\/lang\/(?=(Object|String)$)/, "").replaceAll("/", ".");
}
