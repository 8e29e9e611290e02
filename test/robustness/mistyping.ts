import fc from "fast-check";
import { ARGUMENT_USES, IDENTITIES, RECEIVER_USES, SAFETY_OF_FACTORIES } from "../../src/program/models/containers.js";
import { LOCK_OPERATIONS } from "../../src/program/models/locks.js";
import { type MethodModel, typeNames, words } from "../../src/program/models/method-table.js";
import { CALLBACK_USES, ORDERINGS, STREAM_MODES } from "../../src/program/models/threads.js";
import { MNEMONICS } from "../ir/assembler.js";
import { ClassEditor, Tag } from "./class-editor.js";

/** Picks one of some items, or undefined of none. */
type Pick = <Item>(items: readonly Item[]) => Item;
type Mutation = (editor: ClassEditor, pick: Pick, classNames: readonly string[]) => void;

// Each of these means something to a model or to an analysis.
const NAMES = [
  ..."<init> <clinit> main run call start join get lock unlock tryLock readLock close holdsLock submit".split(" "),
  ..."requireNonNull forEach clone add valueOf append this$0 val$x access$000 lambda$run$0 class$ getX".split(" "),
  "",
];
const MODELS: (readonly MethodModel<unknown>[])[] = [
  ARGUMENT_USES,
  IDENTITIES,
  RECEIVER_USES,
  SAFETY_OF_FACTORIES,
  LOCK_OPERATIONS,
  CALLBACK_USES,
  ORDERINGS,
  STREAM_MODES,
];
const CLASSES = [
  ..."Object Thread Runnable AutoCloseable ThreadLocal".split(" ").map((name) => `java/lang/${name}`),
  ..."Objects Collections ArrayList LinkedHashMap stream/Stream".split(" ").map((name) => `java/util/${name}`),
  ..."Executor CompletableFuture locks/Lock locks/StampedLock".split(" ").map((name) => `java/util/concurrent/${name}`),
  ...["gone/Missing", "[I", "[", "I", "", "__proto__"],
];
const TYPES = ["I", "J", "Z", "[I", "Ljava/lang/Object;", "Ljava/util/concurrent/locks/Lock;", "Ljava/util/List;"];
const GUARDS = ["this", "itself", "#0", "#1", "#99", "this.this", "class", "a..b", "lock()", "()", "", "\u001b[2J"];
const FLAGS = [0x1, 0x2, 0x4, 0x8, 0x8, 0x8, 0x10, 0x20, 0x40, 0x200, 0x400, 0x1000];
/** Opcodes with operands of one size and kind. */
const FAMILIES = ["getstatic putstatic getfield putfield", "invokevirtual invokespecial invokestatic"]
  .concat("monitorenter monitorexit pop", "aload_0 aload_1 aload_2 aconst_null iconst_0")
  .map((family) => family.split(" ").map((mnemonic) => MNEMONICS.indexOf(mnemonic)));

const tagged = ({ constants }: ClassEditor, ...tags: number[]) => constants.filter(({ tag }) => tags.includes(tag));

function otherDescriptor(descriptor: string, pick: Pick, classNames: readonly string[]) {
  const type = pick([...TYPES, `L${pick(classNames)};`]);
  if (!descriptor.startsWith("(")) return type;
  return pick([
    descriptor.replace(/\(.*\)/, "()"),
    descriptor.replace("(", `(${type}`),
    descriptor.replace(/L[^;]*;|[IJZ]/, pick([type, ""])).replace(/\)$/, ")V"),
    descriptor.replace(/\).*/, `)${pick([type, "V"])}`),
  ]);
}

/** Makes the index at an offset name another constant of the same kind. */
function redirect(editor: ClassEditor, at: number, pick: Pick) {
  const old = editor.constantAt(at);
  if (old) editor.write(at, pick(tagged(editor, old.tag)).index);
}

const MUTATIONS: Record<string, Mutation> = {
  flags(editor, pick) {
    const { at } = pick([{ at: editor.header }, ...editor.members]);
    editor.write(at, editor.read(at) ^ pick(FLAGS));
  },
  superclass: (editor, pick, classNames) => void editor.extend(pick(pick([classNames, CLASSES]))),
  className(editor, pick, classNames) {
    editor.write(pick(tagged(editor, Tag.Class)).at + 1, editor.addText(pick(pick([classNames, CLASSES]))));
  },
  memberName(editor, pick) {
    const names = editor.members.map(({ name }) => name);
    if (names.length > 0) editor.rename(pick(names), pick(pick([names, NAMES])));
  },
  descriptor(editor, pick, classNames) {
    const old = pick(editor.constants.filter(({ text = "" }) => /^(?:\(.*\)[^<]+|L[^<]*;|[IJZ])$/.test(text)));
    if (old) editor.rename(old.text, otherDescriptor(old.text, pick, classNames));
  },
  calledName(editor, pick) {
    const entry = pick(tagged(editor, Tag.NameAndType));
    if (entry) editor.write(entry.at + 1, editor.addText(pick(NAMES)));
  },
  /** A call names a method of which a model speaks, and keeps arguments that the real one does not take. */
  modelledCall(editor, pick) {
    const entry = pick(tagged(editor, Tag.Method, Tag.InterfaceMethod));
    if (entry === undefined) return;
    const { types, methods } = pick(pick(MODELS));
    editor.write(entry.at + 1, editor.addClass(pick(typeNames(types))));
    const nameAndType = editor.constantAt(entry.at + 3);
    if (nameAndType) editor.write(nameAndType.at + 1, editor.addText(pick(words(methods))));
  },
  reference(editor, pick) {
    const entry = pick(tagged(editor, Tag.Field, Tag.Method, Tag.InterfaceMethod));
    if (entry) redirect(editor, entry.at + pick([1, 3]), pick);
  },
  lambdaTarget(editor, pick) {
    const handle = pick(tagged(editor, Tag.Handle));
    if (handle === undefined) return;
    editor.bytes[handle.at + 1] = pick([5, 6, 7, 8, 9]);
    redirect(editor, handle.at + 2, pick);
  },
  opcode(editor, pick) {
    const family = pick(FAMILIES);
    const at = pick(editor.instructions().filter((each) => family.includes(editor.bytes[each])));
    if (at) editor.bytes[at] = pick(family);
  },
  operand(editor, pick) {
    const at = pick(editor.instructions().filter((each) => /^(?:get|put|invoke)/.test(MNEMONICS[editor.bytes[each]])));
    if (at) redirect(editor, at + 1, pick);
  },
  guard(editor, pick) {
    const annotation = editor.constants.findIndex(({ text }) => /(?:GuardedBy|Holding);$/.test(text ?? ""));
    const old = editor.constants.slice(annotation + 1).find(({ text }) => text && text !== "value");
    const part = () => pick([pick(GUARDS), ...editor.members.map(({ name }) => pick([name, `${name}()`]))]);
    if (annotation >= 0 && old) editor.rename(old.text, pick([pick(GUARDS), part(), `${part()}.${part()}`]));
  },
  nesting(editor, pick) {
    const attribute = editor.attributes.get(pick(["InnerClasses", "EnclosingMethod"]));
    if (attribute === undefined) return;
    const { at, end } = attribute;
    // An InnerClasses attribute starts with its count, and each fourth number in it is flags.
    const isIndex = (offset: number) => end - at === 4 || offset % 8 !== 0;
    const offsets = Array.from({ length: (end - at) / 2 }, (_, index) => 2 * index).filter(isIndex);
    redirect(editor, at + pick(offsets), pick);
  },
};

/** One of the programs after a few edits that keep its class files well formed, and seldom well typed. */
export function mistyped(programs: { source: string; classes: Record<string, Buffer> }[]) {
  const edit = fc.record({
    kind: fc.noBias(fc.constantFrom(...Object.keys(MUTATIONS))),
    choices: fc.array(fc.noBias(fc.nat()), { minLength: 8, maxLength: 8 }),
  });
  return fc
    .tuple(fc.noBias(fc.nat(programs.length - 1)), fc.array(edit, { minLength: 1, maxLength: 6 }))
    .map(([index, edits]) => {
      const classes = { ...programs[index].classes };
      const names = Object.keys(classes);
      for (const { kind, choices } of edits) {
        let used = 0;
        const pick: Pick = (items) => items[choices[used++ % choices.length] % items.length];
        const name = pick(names);
        const editor = new ClassEditor(classes[name]);
        MUTATIONS[kind](editor, pick, names);
        classes[name] = editor.toBytes();
      }
      return { source: programs[index].source, edits: edits.map(({ kind }) => kind), classes };
    });
}
