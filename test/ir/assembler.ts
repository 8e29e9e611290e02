import { parseClassFile } from "../../src/classfile/class-file.js";
import { buildBody } from "../../src/ir/build.js";

const each = (prefixes: string, suffixes: string) =>
  suffixes.split(" ").flatMap((suffix) => [...prefixes].map((prefix) => prefix + suffix));
const numbered = (verb: string) => [..."ilfda"].flatMap((kind) => [0, 1, 2, 3].map((slot) => `${kind}${verb}_${slot}`));
const words = (text: string) => text.trim().split(/\s+/);

/** The mnemonics of JVMS chapter 7, by opcode. */
export const MNEMONICS = [
  ...words(`nop aconst_null iconst_m1 iconst_0 iconst_1 iconst_2 iconst_3 iconst_4 iconst_5 lconst_0 lconst_1
    fconst_0 fconst_1 fconst_2 dconst_0 dconst_1 bipush sipush ldc ldc_w ldc2_w`),
  ...[...each("ilfda", "load"), ...numbered("load"), ...each("ilfdabcs", "aload")],
  ...[...each("ilfda", "store"), ...numbered("store"), ...each("ilfdabcs", "astore")],
  ...words("pop pop2 dup dup_x1 dup_x2 dup2 dup2_x1 dup2_x2 swap"),
  ...[...each("ilfd", "add sub mul div rem neg"), ...each("il", "shl shr ushr and or xor")],
  ...words(`iinc i2l i2f i2d l2i l2f l2d f2i f2l f2d d2i d2l d2f i2b i2c i2s lcmp fcmpl fcmpg dcmpl dcmpg
    ifeq ifne iflt ifge ifgt ifle if_icmpeq if_icmpne if_icmplt if_icmpge if_icmpgt if_icmple if_acmpeq if_acmpne
    goto jsr ret tableswitch lookupswitch ireturn lreturn freturn dreturn areturn return
    getstatic putstatic getfield putfield invokevirtual invokespecial invokestatic invokeinterface invokedynamic
    new newarray anewarray arraylength athrow checkcast instanceof monitorenter monitorexit wide multianewarray
    ifnull ifnonnull goto_w jsr_w`),
];

const u2 = (value: number) => [(value >> 8) & 0xff, value & 0xff];
const u4 = (value: number) => [...u2(value >> 16), ...u2(value)];
const utf8 = (text: string) => [1, ...u2(text.length), ...Buffer.from(text)];

export interface MethodOptions {
  descriptor?: string;
  maxLocals?: number;
  /** The labels of each catch-all range's start, end and handler. */
  tries?: string[][];
}

/** A token is a mnemonic, a byte, a `label:`, or an `@label` as the operand of a jump. */
function assembleCode(text: string) {
  const code: number[] = [];
  const labels = new Map<string, number>();
  const jumps = [];
  for (const token of words(text)) {
    if (token.endsWith(":")) labels.set(token.slice(0, -1), code.length);
    else if (token.startsWith("@")) {
      const encode = MNEMONICS[code.at(-1)].endsWith("_w") ? u4 : u2;
      jumps.push({ pc: code.length - 1, label: token.slice(1), encode });
      code.push(...encode(0));
    } else if (/^-?\d/.test(token)) code.push(Number(token) & 0xff);
    else if (MNEMONICS.includes(token)) code.push(MNEMONICS.indexOf(token));
    else throw new Error(`unknown token ${token}`);
  }
  const offsetOf = (label: string) => {
    if (!labels.has(label)) throw new Error(`unknown label ${label}`);
    return labels.get(label);
  };
  for (const { pc, label, encode } of jumps)
    encode(offsetOf(label) - pc).forEach((byte, at) => (code[pc + 1 + at] = byte));
  return { code, offsetOf };
}

/** The SSA of a static method in a class `T`, which is constant 2. Constant 6 is the int 70000, and 7 the long 9. */
export function assembled(text: string, { descriptor = "(I)I", maxLocals = 8, tries = [] }: MethodOptions = {}) {
  const { code, offsetOf } = assembleCode(text);
  const table = tries.flatMap((labels) => [...labels.flatMap((label) => u2(offsetOf(label))), 0, 0]);
  const attribute = [u2(16), u2(maxLocals), u4(code.length), code, u2(tries.length), table, u2(0)].flat();
  const pool = [utf8("T"), 7, u2(1), utf8("m"), utf8(descriptor), utf8("Code"), 3, u4(70000), 5, u4(0), u4(9)].flat();
  const method = [u2(0x0008), u2(3), u2(4), u2(1), u2(5), u4(attribute.length), attribute].flat();
  const header = [u4(0xcafebabe), u4(49), u2(9), pool, u2(0), u2(2), u2(0), u2(0), u2(0)].flat();
  const file = parseClassFile(Buffer.from([header, u2(1), method, u2(0)].flat()));
  return buildBody(file, file.methods[0]);
}
