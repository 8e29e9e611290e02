import { expect, test } from "vitest";
import { assembled, MNEMONICS } from "./assembler.js";
import { printedWithoutLines, verified } from "./compiled.js";
import { evaluate } from "./evaluator.js";

const KINDS = { i: "int", l: "long", f: "float", d: "double", a: "ref", b: "byte", c: "char", s: "short" };
const TYPES = { i: "I", l: "J", f: "F", d: "D", a: "LT;" };
const onStack = (letter: string) => ("bcs".includes(letter) ? "i" : letter);

/** Runs `code` on parameters of the kinds in `inputs`, and gives the body of a method that returns an `output`. */
function applied(inputs: string, code: string, output = "") {
  let slot = 0;
  const loads = [...inputs].map((letter) => {
    const load = `${letter}load ${slot}`;
    slot += "ld".includes(letter) ? 2 : 1;
    return load;
  });
  const descriptor = `(${[...inputs].map((letter) => TYPES[letter]).join("")})${TYPES[output] ?? "V"}`;
  return verified(assembled(`${loads.join(" ")} ${code} ${output}return`, { descriptor, maxLocals: 300 }));
}

/** For each mnemonic: the kinds that it takes, the code, the kind that it gives, and its first printed instruction. */
const cases: Record<string, [string, string, string, string]> = {};
function add(inputs: string, code: string, output: string, printed: string) {
  const args = [...inputs].map((_, value) => `v${value}`).join(", ");
  const result = output === "" ? "" : `${KINDS[output]} v${inputs.length} = `;
  cases[code.split(" ")[0]] = [inputs, code, output, `${result}${printed} ${args}`.trim()];
}

for (const name of MNEMONICS) {
  const [letter] = name;
  let match;
  if ((match = /^.const_(.*)/.exec(name))) add("", name, letter, `const ${match[1].replace(/^m/, "-")}`);
  else if ((match = /^.(add|sub|mul|div|rem|and|or|xor)$/.exec(name)))
    add(letter + letter, name, letter, `binary ${match[1]}`);
  else if ((match = /^.(shl|shr|ushr)$/.exec(name))) add(`${letter}i`, name, letter, `binary ${match[1]}`);
  else if (/^.neg$/.test(name)) add(letter, name, letter, "negate");
  else if (/^.2.$/.test(name)) add(letter, name, onStack(name[2]), `convert ${KINDS[name[2]]}`);
  else if (/^.cmp.?$/.test(name))
    add(letter + letter, name, "i", `compare${{ l: " nan=-1", g: " nan=1" }[name[4]] ?? ""}`);
  else if (/^.aload$/.test(name)) add("ai", name, onStack(letter), `arrayload ${KINDS[letter]}`);
  else if (/^.astore$/.test(name)) add(`ai${onStack(letter)}`, name, "", `arraystore ${KINDS[letter]}`);
  else if ((match = /^if(?:_(.)cmp)?(..)$/.exec(name)))
    add(match[1]?.repeat(2) ?? "i", `${name} @end end:`, "", `if ${match[2]}`);
}
add("", "bipush -3", "i", "const -3");
add("", "sipush -2 0", "i", "const -512");
add("", "ldc 6", "i", "const 70000");
add("", "ldc_w 0 2", "a", "load-constant class T");
add("", "ldc2_w 0 7", "l", "const 9");
add("a", "ifnull @end end:", "", "if eq");
add("a", "ifnonnull @end end:", "", "if ne");
add("", "new 0 2", "a", "new T");
add("i", "newarray 9", "a", "newarray [S");
add("i", "anewarray 0 2", "a", "newarray [LT;");
add("a", "arraylength", "i", "arraylength");
add("a", "checkcast 0 2", "", "cast T");
add("a", "instanceof 0 2", "i", "instanceof T");
add("a", "athrow", "", "throw");
add("a", "monitorenter", "", "monitorenter");
add("a", "monitorexit", "", "monitorexit");

test.each(Object.keys(cases))("%s", (name) => {
  const [inputs, code, output, printed] = cases[name];
  expect(
    printedWithoutLines(applied(inputs, code, output))
      .split("\n")[2]
      .trim(),
  ).toBe(printed);
});

test.each([..."ilfda"])("each form of %sstore meets each form of load", (letter) => {
  const forms = (verb: string, slot: number) => [
    `wide ${letter}${verb} ${slot >> 8} ${slot}`,
    ...(slot < 256 ? [`${letter}${verb} ${slot}`] : []),
    ...(slot < 4 ? [`${letter}${verb}_${slot}`] : []),
  ];
  for (const slot of [0, 1, 2, 3, 200, 258]) {
    for (const code of forms("store", slot).flatMap((store) => forms("load", slot).map((load) => `${store} ${load}`))) {
      expect(applied(letter + letter, code, letter).instructions).toMatchObject([{ op: "return", args: [1] }]);
    }
  }
});

/** The stack effects of JVMS chapter 6, in all their forms. The digits are positions in the stack before. */
const SHUFFLES = [
  ["nop", "i", "0"],
  ["pop", "ii", "0"],
  ["pop2", "iii", "0"],
  ["pop2", "il", "0"],
  ["swap", "ia", "10"],
  ["dup", "i", "00"],
  ["dup_x1", "ia", "101"],
  ["dup_x2", "ifa", "2012"],
  ["dup_x2", "li", "101"],
  ["dup2", "ia", "0101"],
  ["dup2", "d", "00"],
  ["dup2_x1", "ifa", "12012"],
  ["dup2_x1", "il", "101"],
  ["dup2_x2", "ifai", "230123"],
  ["dup2_x2", "iad", "2012"],
  ["dup2_x2", "lia", "12012"],
  ["dup2_x2", "ld", "101"],
];

test.each(SHUFFLES)("%s on %s", (name, inputs, after) => {
  const kinds = [...after].map((position) => inputs[Number(position)]);
  const found = kinds.map((kind, index) => {
    const pops = kinds.slice(index + 1).map((above) => ("ld".includes(above) ? "pop2" : "pop"));
    return applied(inputs, `${name} ${pops.reverse().join(" ")}`, kind).instructions[0].args[0];
  });
  expect(found.join("")).toBe(after);
});

test("iinc, goto and their wide forms", () => {
  const code = "goto_w @b a: wide iinc 0 0 -4 24 goto @end b: iinc 0 -2 goto_w @a end: iload_0 ireturn";
  expect(evaluate(verified(assembled(code)), 7n)).toBe(7n - 2n - 1000n);
});

test("the opcodes without a case here are those of Sample.java and of subroutines", () => {
  const tested = /^(.(load|store)(_\d)?|.?return|iinc|wide|goto(_w)?)$/;
  const others = MNEMONICS.filter(
    (name) => !(name in cases || tested.test(name) || SHUFFLES.some(([op]) => op === name)),
  );
  expect(MNEMONICS).toHaveLength(202);
  expect(others.join(" ")).toBe(
    "jsr ret tableswitch lookupswitch getstatic putstatic getfield putfield " +
      "invokevirtual invokespecial invokestatic invokeinterface invokedynamic multianewarray jsr_w",
  );
});
