import { ACC_FINAL, ACC_PUBLIC, ACC_SYNCHRONIZED, ACC_VOLATILE } from "../../src/classfile/access-flags.js";
import { parseClassFile } from "../../src/classfile/class-file.js";
import { memberOffsets } from "./lock-mutant.js";

const FLAGS = {
  synchronized: { of: "methods", bit: ACC_SYNCHRONIZED },
  public: { of: "methods", bit: ACC_PUBLIC },
  volatile: { of: "fields", bit: ACC_VOLATILE },
  final: { of: "fields", bit: ACC_FINAL },
} as const;

export type Modifier = keyof typeof FLAGS;
export const MODIFIERS = Object.keys(FLAGS) as Modifier[];

/** The class with a modifier added to, or taken off, the member that `draw` picks. Undefined if it has none to pick. */
export function toggleModifier(original: Buffer, modifier: Modifier, draw: number): Buffer | undefined {
  const { of, bit } = FLAGS[modifier];
  const members = parseClassFile(original)[of];
  const offsets = memberOffsets(original)[of].filter(
    (_, index) => of === "fields" || (members[index].code !== undefined && !members[index].name.startsWith("<")),
  );
  if (offsets.length === 0) return undefined;
  const bytes = Buffer.from(original);
  const flags = offsets[draw % offsets.length];
  bytes.writeUInt16BE(bytes.readUInt16BE(flags) ^ bit, flags);
  return bytes;
}
