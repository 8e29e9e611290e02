import { ACC_FINAL, ACC_PRIVATE, ACC_STATIC } from "../../classfile/access-flags.js";
import { OBJECT } from "./body-builder.js";
import { ClassWriter, loadsOf, Opcode, returnOf, u2, type WrittenMethod } from "./class-writer.js";
import { HANDLE } from "./lambda-forms.js";

const BOUND = "java/lang/invoke/BoundMethodHandle";
const SPECIES = `${BOUND}$SpeciesData`;
const TYPE_AND_FORM = ["Ljava/lang/invoke/MethodType;", "Ljava/lang/invoke/LambdaForm;"];
/** What each way to copy a handle adds, in the order in which `transformHelper` numbers them. */
const EXTENSIONS = ["L", "I", "J", "F", "D", ""];

/** A subclass of `BoundMethodHandle`. Its name ends in a letter for the basic type of each value that it binds. */
export function writeSpeciesClass(owner: string): Uint8Array {
  const writer = new ClassWriter();
  const typeOf = (letter: string): string => (letter === "L" ? OBJECT : letter);
  const fields = [...owner.slice(owner.lastIndexOf("_") + 1)].map((letter, index) => ({
    access: ACC_FINAL,
    owner,
    name: `arg${letter}${index}`,
    descriptor: typeOf(letter),
  }));
  const species = { access: ACC_STATIC, owner, name: "BMH_SPECIES", descriptor: `L${SPECIES};` };
  const state = [...TYPE_AND_FORM, ...fields.map(({ descriptor }) => descriptor)];
  const constructor = { owner, name: "<init>", descriptor: `(${state.join("")})V` };
  const [self, type, form, ...values] = loadsOf([OBJECT, ...state], 0);
  const copier = (letter: string, number: number): WrittenMethod => ({
    access: ACC_FINAL,
    name: letter ? `copyWithExtend${letter}` : "copyWith",
    descriptor: `(${TYPE_AND_FORM.join("")}${typeOf(letter)})L${BOUND};`,
    code: [
      ...writer.member(Opcode.GetStatic, species),
      Opcode.Short,
      ...u2(number),
      ...writer.member(Opcode.Virtual, { owner: SPECIES, name: "transformHelper", descriptor: `(I)L${HANDLE};` }),
      ...type,
      ...form,
      ...fields.flatMap((field) => [...self, ...writer.member(Opcode.GetField, field)]),
      ...loadsOf(letter ? [letter] : [], 1 + TYPE_AND_FORM.length).flat(),
      ...writer.member(Opcode.Virtual, {
        owner: HANDLE,
        name: "invokeBasic",
        descriptor: `(${state.join("")}${typeOf(letter)})L${BOUND};`,
      }),
      returnOf(OBJECT),
    ],
  });
  const methods: WrittenMethod[] = [
    {
      access: ACC_PRIVATE,
      ...constructor,
      code: [
        ...[self, type, form].flat(),
        ...writer.member(Opcode.Special, { owner: BOUND, name: "<init>", descriptor: `(${TYPE_AND_FORM.join("")})V` }),
        ...fields.flatMap((field, index) => [...self, ...values[index], ...writer.member(Opcode.PutField, field)]),
        returnOf("V"),
      ],
    },
    {
      access: ACC_STATIC,
      name: "make",
      descriptor: `(${state.join("")})L${BOUND};`,
      code: [
        ...writer.type(Opcode.New, owner),
        Opcode.Dup,
        ...loadsOf(state, 0).flat(),
        ...writer.member(Opcode.Special, constructor),
        returnOf(OBJECT),
      ],
    },
    {
      access: ACC_FINAL,
      name: "speciesData",
      descriptor: `()L${SPECIES};`,
      code: [...writer.member(Opcode.GetStatic, species), returnOf(OBJECT)],
    },
    ...EXTENSIONS.map(copier),
  ];
  return writer.finish({
    access: ACC_FINAL,
    name: owner,
    superclass: BOUND,
    interfaces: [],
    fields: [species, ...fields],
    methods,
  });
}
