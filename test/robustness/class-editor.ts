import { nextPc } from "../../src/classfile/opcodes.js";
import { u2, utf8Entry } from "../classfile/class-bytes.js";

export const Tag = { Utf8: 1, Class: 7, Field: 9, Method: 10, InterfaceMethod: 11, NameAndType: 12, Handle: 15 };
const ENTRY_SIZES = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];

/** Edits a valid class file into one that javac would not write. Offsets are those of the original. */
export class ClassEditor {
  readonly bytes: Buffer;
  readonly constants: { index: number; tag: number; at: number; text?: string }[] = [];
  /** Where the class's access flags are. Its name and its superclass follow. */
  readonly header: number;
  readonly members: { at: number; name: string; descriptor: string }[] = [];
  /** The contents of the class's own attributes. */
  readonly attributes = new Map<string, { at: number; end: number }>();
  private readonly codes: { at: number; end: number }[] = [];
  private readonly added: number[][] = [];
  private readonly texts = new Map<number, string>();

  constructor(original: Buffer) {
    const bytes = (this.bytes = Buffer.from(original));
    let at = 10;
    for (let index = 1; index < this.read(8); index++) {
      const tag = bytes[at];
      const end = at + 1 + (tag === Tag.Utf8 ? 2 + this.read(at + 1) : ENTRY_SIZES[tag]);
      this.constants.push({ index, tag, at, text: tag === Tag.Utf8 ? bytes.toString("utf8", at + 3, end) : undefined });
      if (ENTRY_SIZES[tag] === 8) index++;
      at = end;
    }
    this.header = at;
    at += 8 + 2 * this.read(at + 6);
    const repeat = (step: () => void) => {
      for (let count = this.read((at += 2) - 2); count > 0; count--) step();
    };
    const skipAttribute = () => {
      if (this.constantAt(at).text === "Code")
        this.codes.push({ at: at + 14, end: at + 14 + bytes.readUInt32BE(at + 10) });
      return (at += 6 + bytes.readUInt32BE(at + 2));
    };
    const readMember = () => {
      this.members.push({ at, name: this.constantAt(at + 2).text, descriptor: this.constantAt(at + 4).text });
      at += 6;
      repeat(skipAttribute);
    };
    repeat(readMember);
    repeat(readMember);
    repeat(() => this.attributes.set(this.constantAt(at).text, { at: at + 6, end: skipAttribute() }));
  }

  read(at: number) {
    return this.bytes.readUInt16BE(at);
  }

  write(at: number, value: number) {
    this.bytes.writeUInt16BE(value, at);
    return this;
  }

  /** The constant whose index is at this offset. */
  constantAt(at: number) {
    return this.constants.find(({ index }) => index === this.read(at));
  }

  /** The offset of every instruction. */
  instructions() {
    return this.codes.flatMap(({ at, end }) => {
      const offsets: number[] = [];
      for (let pc = 0; pc < end - at; pc = nextPc(this.bytes.subarray(at, end), pc)) offsets.push(at + pc);
      return offsets;
    });
  }

  addText(text: string) {
    return this.read(8) + this.added.push(utf8Entry(text)) - 1;
  }

  addClass(name: string) {
    const entry = [Tag.Class, ...u2(this.addText(name))];
    return this.read(8) + this.added.push(entry) - 1;
  }

  /** Wherever the class uses the one text, it now uses the other. */
  rename(from: string, to: string) {
    for (const { at, text } of this.constants) if (text === from) this.texts.set(at, to);
    return this;
  }

  extend(superclass: string) {
    return this.write(this.header + 4, this.addClass(superclass));
  }

  toBytes() {
    const pool = this.constants.map(({ at }, place) =>
      this.texts.has(at)
        ? Buffer.from(utf8Entry(this.texts.get(at)))
        : this.bytes.subarray(at, this.constants[place + 1]?.at ?? this.header),
    );
    return Buffer.concat([
      this.bytes.subarray(0, 8),
      Buffer.from(u2(this.read(8) + this.added.length)),
      ...pool,
      Buffer.from(this.added.flat()),
      this.bytes.subarray(this.header),
    ]);
  }
}
