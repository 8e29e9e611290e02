import type { Constant, ConstantPool } from "../classfile/constant-pool.js";
import { checkFieldDescriptor, parseMethodType } from "../classfile/descriptor.js";
import { nextPc, Op, opcodeAt, readSwitch, s2At, u2At } from "../classfile/opcodes.js";
import type { DraftBlock } from "./draft.js";
import type { Frame } from "./frame.js";
import { type Instruction, NO_VALUE, type Value, type ValueKind } from "./instruction.js";
import { kindOfConstant, kindOfElement, kindOfResult, kindOfType, needsResolution, widthOf } from "./kinds.js";
import type { Names } from "./names.js";

// Each table is in the order of the opcodes of its family.
const KINDS = ["int", "long", "float", "double", "ref"] as const;
const ELEMENTS = [...KINDS, "byte", "char", "short"] as const;
const ARITHMETIC = ["add", "sub", "mul", "div", "rem"] as const;
const BITWISE = ["shl", "shr", "ushr", "and", "or", "xor"] as const;
const CONDITIONS = ["eq", "ne", "lt", "ge", "gt", "le"] as const;
const DISPATCHES = ["virtual", "special", "static", "interface"] as const;
const CONVERSIONS = [
  ...(["long", "float", "double"] as const).map((to) => ({ from: "int", to }) as const),
  ...(["int", "float", "double"] as const).map((to) => ({ from: "long", to }) as const),
  ...(["int", "long", "double"] as const).map((to) => ({ from: "float", to }) as const),
  ...(["int", "long", "float"] as const).map((to) => ({ from: "double", to }) as const),
  ...(["byte", "char", "short"] as const).map((to) => ({ from: "int", to }) as const),
];
const COMPARISONS = [
  { kind: "long", unordered: 0 },
  { kind: "float", unordered: -1 },
  { kind: "float", unordered: 1 },
  { kind: "double", unordered: -1 },
  { kind: "double", unordered: 1 },
] as const;
const IMPLICIT_CONSTANTS: readonly Constant[] = [
  { kind: "null", value: null },
  ...[-1, 0, 1, 2, 3, 4, 5].map((value): Constant => ({ kind: "int", value })),
  ...[0n, 1n].map((value): Constant => ({ kind: "long", value })),
  ...[0, 1, 2].map((value): Constant => ({ kind: "float", value })),
  ...[0, 1].map((value): Constant => ({ kind: "double", value })),
];
const BYTES = Array.from({ length: 256 }, (_, index): Constant => ({ kind: "int", value: index - 128 }));
/** By the `atype` of `newarray`, which starts at 4. */
const PRIMITIVE_ARRAYS = ["[Z", "[C", "[F", "[D", "[B", "[S", "[I", "[J"];

const NO_ARGS: Value[] = [];

/** A ret, with the value that it finds and the one that would take it to its block's successor. */
export interface SubroutineReturn {
  readonly pc: number;
  readonly found: Value;
  readonly expected: Value;
}

/** Runs the bytecodes of a block on a frame of SSA values, and appends the instructions that they stand for. */
export class Translator {
  readonly subroutineReturns: SubroutineReturn[] = [];
  /** By the offset that they return to. */
  private addresses: Map<number, Value> | undefined;

  constructor(
    private block: DraftBlock,
    private readonly code: Buffer,
    private readonly lines: Int32Array,
    private readonly pool: ConstantPool,
    private readonly returns: ValueKind | undefined,
    private readonly frame: Frame,
    private readonly names: Names | undefined,
  ) {}

  translate(block: DraftBlock): void {
    const { code, frame } = this;
    this.block = block;
    frame.pc = block.start;
    if (block.isLanding) this.emit("caught", "ref", NO_ARGS, undefined);
    for (let pc = block.start, next: number; pc <= block.last; pc = next) {
      frame.pc = pc;
      next = nextPc(code, pc);
      const opcode = opcodeAt(code, pc);
      if (opcode <= Op.Ldc2W) this.constant(opcode, pc);
      else if (opcode <= Op.Sastore) this.loadOrStore(opcode, pc, next);
      else if (opcode <= Op.Swap) this.shuffle(opcode);
      else if (opcode <= Op.Dcmpg) this.arithmetic(opcode, pc, next);
      else if (opcode <= Op.Return || opcode >= Op.Ifnull) this.control(opcode, pc, next);
      else if (opcode <= Op.Putfield) this.field(opcode, pc);
      else if (opcode <= Op.Invokedynamic) this.invoke(opcode, pc);
      else if (opcode === Op.Wide) this.wide(pc, next);
      else this.object(opcode, pc);
    }
  }

  private emit(
    op: Instruction["op"],
    kind: ValueKind | undefined,
    args: Value[],
    operand: Instruction["operand"],
  ): void {
    const { frame } = this;
    const result = kind === undefined ? NO_VALUE : frame.newValue(kind);
    this.block.append(op, result, args, operand, frame.pc, this.lines[frame.pc]);
    if (kind !== undefined) frame.push(result);
  }

  private popTwo(first: ValueKind, second: ValueKind): Value[] {
    const top = this.frame.pop(second);
    return [this.frame.pop(first), top];
  }

  private constant(opcode: Op, pc: number): void {
    const { code } = this;
    if (opcode === Op.Nop) return;
    if (opcode === Op.Bipush) return this.pushInt((code[pc + 1] << 24) >> 24);
    if (opcode === Op.Sipush) return this.pushInt(s2At(code, pc + 1));
    const constant =
      opcode <= Op.Dconst1
        ? IMPLICIT_CONSTANTS[opcode - Op.AconstNull]
        : this.pool.constant(opcode === Op.Ldc ? code[pc + 1] : u2At(code, pc + 1));
    const kind = kindOfConstant(constant);
    if (opcode >= Op.Ldc && (opcode === Op.Ldc2W) !== (widthOf(kind) === 2)) {
      this.frame.fail("loads a constant of the wrong size");
    }
    this.emit(needsResolution(constant) ? "load-constant" : "const", kind, NO_ARGS, constant);
  }

  private pushInt(value: number): void {
    this.emit("const", "int", NO_ARGS, value >= -128 && value < 128 ? BYTES[value + 128] : { kind: "int", value });
  }

  private loadOrStore(opcode: Op, pc: number, next: number): void {
    const { frame } = this;
    if (opcode <= Op.Aload) frame.push(frame.load(this.code[pc + 1], KINDS[opcode - Op.Iload]));
    else if (opcode <= Op.Aload3) frame.push(frame.load((opcode - Op.Iload0) & 3, KINDS[(opcode - Op.Iload0) >> 2]));
    else if (opcode <= Op.Saload) {
      const element = ELEMENTS[opcode - Op.Iaload];
      this.emit("arrayload", kindOfElement(element), this.popTwo("ref", "int"), element);
    } else if (opcode <= Op.Astore) this.store(this.code[pc + 1], KINDS[opcode - Op.Istore], next);
    else if (opcode <= Op.Astore3) this.store((opcode - Op.Istore0) & 3, KINDS[(opcode - Op.Istore0) >> 2], next);
    else {
      const element = ELEMENTS[opcode - Op.Iastore];
      const value = frame.pop(kindOfElement(element));
      const index = frame.pop("int");
      this.emit("arraystore", undefined, [frame.pop("ref"), index, value], element);
    }
  }

  private store(slot: number, kind: ValueKind, next: number): void {
    const { frame } = this;
    const value = kind === "ref" ? frame.popReferenceOrAddress() : frame.pop(kind);
    frame.store(slot, value);
    this.names?.bind(value, slot, frame.pc, next);
  }

  private increment(slot: number, amount: number, next: number): void {
    const { frame } = this;
    const old = frame.load(slot, "int");
    this.pushInt(amount);
    this.emit("binary", "int", [old, frame.pop("int")], "add");
    this.store(slot, "int", next);
  }

  private wide(pc: number, next: number): void {
    const { code, frame } = this;
    const opcode = opcodeAt(code, pc + 1);
    const slot = u2At(code, pc + 2);
    if (opcode >= Op.Iload && opcode <= Op.Aload) frame.push(frame.load(slot, KINDS[opcode - Op.Iload]));
    else if (opcode >= Op.Istore && opcode <= Op.Astore) this.store(slot, KINDS[opcode - Op.Istore], next);
    else if (opcode === Op.Iinc) this.increment(slot, s2At(code, pc + 4), next);
    else if (opcode === Op.Ret) this.returnFromSubroutine(slot);
    else frame.fail(`widens the opcode ${opcode}, which has no wide form`);
  }

  private shuffle(opcode: Op): void {
    const { frame } = this;
    if (opcode <= Op.Pop2) frame.discard(opcode - Op.Pop + 1);
    else if (opcode <= Op.DupX2) frame.duplicate(1, opcode - Op.Dup);
    else if (opcode <= Op.Dup2X2) frame.duplicate(2, opcode - Op.Dup2);
    else {
      frame.duplicate(1, 1);
      frame.discard(1);
    }
  }

  private arithmetic(opcode: Op, pc: number, next: number): void {
    if (opcode <= Op.Drem) {
      const kind = KINDS[(opcode - Op.Iadd) & 3];
      this.emit("binary", kind, this.popTwo(kind, kind), ARITHMETIC[(opcode - Op.Iadd) >> 2]);
    } else if (opcode <= Op.Dneg) {
      const kind = KINDS[opcode - Op.Ineg];
      this.emit("negate", kind, [this.frame.pop(kind)], undefined);
    } else if (opcode <= Op.Lxor) {
      const kind = KINDS[(opcode - Op.Ishl) & 1];
      const args = this.popTwo(kind, opcode <= Op.Lushr ? "int" : kind);
      this.emit("binary", kind, args, BITWISE[(opcode - Op.Ishl) >> 1]);
    } else if (opcode === Op.Iinc) this.increment(this.code[pc + 1], (this.code[pc + 2] << 24) >> 24, next);
    else if (opcode <= Op.I2s) {
      const { from, to } = CONVERSIONS[opcode - Op.I2l];
      this.emit("convert", kindOfElement(to), [this.frame.pop(from)], to);
    } else {
      const { kind, unordered } = COMPARISONS[opcode - Op.Lcmp];
      this.emit("compare", "int", this.popTwo(kind, kind), unordered);
    }
  }

  private control(opcode: Op, pc: number, next: number): void {
    const { frame } = this;
    if (opcode <= Op.Ifle) this.emit("if", undefined, [frame.pop("int")], CONDITIONS[opcode - Op.Ifeq]);
    else if (opcode <= Op.IfAcmpne) {
      const kind = opcode <= Op.IfIcmple ? "int" : "ref";
      this.emit("if", undefined, this.popTwo(kind, kind), CONDITIONS[(opcode - Op.IfIcmpeq) % CONDITIONS.length]);
    } else if (opcode >= Op.Ireturn && opcode <= Op.Return) {
      const kind = opcode === Op.Return ? undefined : KINDS[opcode - Op.Ireturn];
      if (kind !== this.returns) frame.fail("does not return what the method's descriptor says");
      this.emit("return", undefined, kind === undefined ? NO_ARGS : [frame.pop(kind)], undefined);
    } else if (opcode === Op.Ifnull || opcode === Op.Ifnonnull) {
      this.emit("if", undefined, [frame.pop("ref")], CONDITIONS[opcode - Op.Ifnull]);
    } else if (opcode === Op.Tableswitch || opcode === Op.Lookupswitch) {
      const { keys } = readSwitch(this.code, pc);
      if (keys.some((key, index) => index > 0 && key <= keys[index - 1])) frame.fail("has its keys out of order");
      this.emit("switch", undefined, [frame.pop("int")], keys);
    } else if (opcode === Op.Jsr || opcode === Op.JsrW) frame.push(this.addressOf(next));
    else if (opcode === Op.Ret) this.returnFromSubroutine(this.code[pc + 1]);
  }

  private returnFromSubroutine(slot: number): void {
    const found = this.frame.load(slot, "address");
    this.subroutineReturns.push({ pc: this.frame.pc, found, expected: this.addressOf(this.block.successors[0].start) });
  }

  private addressOf(pc: number): Value {
    this.addresses ??= new Map();
    if (!this.addresses.has(pc)) this.addresses.set(pc, this.frame.newValue("address"));
    return this.addresses.get(pc) as Value;
  }

  private field(opcode: Op, pc: number): void {
    const field = this.pool.fieldRef(u2At(this.code, pc + 1));
    const kind = kindOfType(field.descriptor);
    if (opcode === Op.Getfield) this.emit("getfield", kind, [this.frame.pop("ref")], field);
    else if (opcode === Op.Putfield) this.emit("putfield", undefined, this.popTwo("ref", kind), field);
    else if (opcode === Op.Getstatic) this.emit("getstatic", kind, NO_ARGS, field);
    else this.emit("putstatic", undefined, [this.frame.pop(kind)], field);
  }

  private invoke(opcode: Op, pc: number): void {
    const index = u2At(this.code, pc + 1);
    if (opcode === Op.Invokedynamic) {
      const site = this.pool.callSite(index);
      return this.call("invokedynamic", site.descriptor, 0, site);
    }
    const method = this.pool.methodRef(index);
    const dispatch = DISPATCHES[opcode - Op.Invokevirtual];
    if (method.name.startsWith("<") && (dispatch !== "special" || method.name !== "<init>")) {
      this.frame.fail(`may not call ${method.name}`);
    }
    this.call("invoke", method.descriptor, dispatch === "static" ? 0 : 1, { dispatch, method });
  }

  private call(op: Instruction["op"], descriptor: string, receivers: 0 | 1, operand: Instruction["operand"]): void {
    const { parameters, returns } = parseMethodType(descriptor);
    const args = this.frame.popMany(receivers + parameters.length);
    if (receivers === 1) this.frame.expect(args[0], "ref");
    for (let index = 0; index < parameters.length; index++) {
      this.frame.expect(args[receivers + index], kindOfType(parameters[index]));
    }
    this.emit(op, kindOfResult(returns), args, operand);
    this.names?.atCalls?.set(this.block.instructions[this.block.instructions.length - 1], this.frame.save().locals);
  }

  private object(opcode: Op, pc: number): void {
    const { frame } = this;
    switch (opcode) {
      case Op.New: {
        const name = this.classAt(pc);
        if (name.startsWith("[")) frame.fail("makes an array with `new`");
        return this.emit("new", "ref", NO_ARGS, name);
      }
      case Op.Newarray:
        return this.newArray(PRIMITIVE_ARRAYS[this.code[pc + 1] - 4] ?? frame.fail("has an unknown element type"), 1);
      case Op.Anewarray: {
        const name = this.classAt(pc);
        return this.newArray(name.startsWith("[") ? `[${name}` : `[L${name};`, 1);
      }
      case Op.Multianewarray:
        return this.newArray(this.classAt(pc), this.code[pc + 3]);
      case Op.Checkcast: {
        const object = frame.pop("ref");
        frame.push(object);
        return this.emit("cast", undefined, [object], this.classAt(pc));
      }
      case Op.Instanceof:
        return this.emit("instanceof", "int", [frame.pop("ref")], this.classAt(pc));
      case Op.Arraylength:
        return this.emit("arraylength", "int", [frame.pop("ref")], undefined);
      case Op.Athrow:
        return this.emit("throw", undefined, [frame.pop("ref")], undefined);
      default:
        this.emit(
          opcode === Op.Monitorenter ? "monitorenter" : "monitorexit",
          undefined,
          [frame.pop("ref")],
          undefined,
        );
    }
  }

  private newArray(descriptor: string, dimensions: number): void {
    if (dimensions === 0 || !descriptor.startsWith("[".repeat(dimensions))) {
      this.frame.fail(`makes ${dimensions} dimensions of ${descriptor}`);
    }
    const lengths = this.frame.popMany(dimensions);
    for (const length of lengths) this.frame.expect(length, "int");
    this.emit("newarray", "ref", lengths, checkFieldDescriptor(descriptor));
  }

  private classAt(pc: number): string {
    return this.pool.className(u2At(this.code, pc + 1));
  }
}
