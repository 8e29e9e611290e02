import fc from "fast-check";
import { expect, test } from "vitest";
import { directivesIn } from "../../../src/lint/suppression/directives.js";
import { silencesInSpotBugs } from "../../../src/lint/suppression/peer-names.js";
import { type Language, tokenize } from "../../../src/lint/suppression/tokens.js";

const read = (language: Language, text: string) => directivesIn(text.split("\n"), language);
const ranges = (language: Language, text: string) =>
  read(language, text).map(({ rules, firstLine, lastLine }) => `${rules} ${firstLine}-${lastLine}`);
const LINE = "// interlint-disable-line a";

test.each([
  ["// interlint-disable-next-line a, b c -- d, e\nx();", ["a 2-2", "b 2-2", "c 2-2"]],
  ["//interlint-disable-next-line -- all\n// of them\n\nx();", ["all 4-4"]],
  ["/* interlint-disable-next-line a*/ y();\nx();", ["a 2-2"]],
  ["/**\n * interlint-disable-next-line a,\n *   b — why\n */\nx();", ["a 5-5", "b 5-5"]],
  ["// interlint-disable-next-line: interlint:a--why\n@A(1)\n@B\nint x;\nint y;", ["a 2-4"]],
  ["x(); /* interlint-disable-line a */\ny();", ["a 1-1"]],
  ["// see interlint-disable-next-line a\n// interlint-friendly\nx();", []],
])("the comment in %j", (text, expected) => {
  expect(ranges("java", text)).toEqual(expected);
});

test.each([
  ["java", `s = "\\" ${LINE}";`],
  ["java", `s = """\n\\"""\n${LINE}\n""";`],
  ["java", `/* ${"x"}\n${LINE} */`],
  ["java", '// @SuppressWarnings("interlint")\ns = "@SuppressWarnings(\\"interlint\\")";'],
  ["kotlin", `s = "\${f("${LINE}")}"`],
  ["kotlin", `s = """\${"""\n${LINE}\n"""}"""`],
  ["kotlin", `/* /* */\n${LINE}\n*/`],
  ["scala", `s = s"\${f("${LINE}")} $" ${LINE}"`],
] as const)("in %s, nothing is a directive in %j", (language, text) => {
  expect(ranges(language, text)).toEqual([]);
});

test.each([
  ["java", `c = '"'; s = "\\\\"; /* /* */ t = "\${";`],
  ["kotlin", `s = """\\""" + """"q"""" + "\\\${" + '"' + $$"\${"`],
  ["kotlin", "fun `it's \"odd`() {}"],
  ["scala", `f('sym, "\${", s"$\${", '"')`],
] as const)("in %s, a comment after %j counts", (language, text) => {
  expect(ranges(language, `${text} ${LINE}`)).toEqual(["a 1-1"]);
});

const JAVA = '@SuppressWarnings("interlint:a")';
const KOTLIN = '@Suppress("UNUSED", "interlint:a")';
test.each([
  ["java", `${JAVA}\n@B({1})\n<T> void f(int a,\n int b) throws X, Y {\n}\nint z;`, "1-5"],
  ["java", `${JAVA}\nRunnable r = c ? new R() {\n} :\nnull;\nint z;`, "1-4"],
  ["java", `enum E {\n${JAVA}\nA(1),\nB(2) }`, "2-3"],
  ["java", `void f(${JAVA} int a,\nint b) {\n}`, "1-1"],
  ["java", '@java.lang.SuppressWarnings(value = {"x",\n"interlint:a"})\n@interface A {\n}\nclass B {}', "1-4"],
  ["kotlin", `${KOTLIN}\nfun f() =\n  a\n    .b()\nfun g() {}`, "1-4"],
  ["kotlin", `${KOTLIN}\nfun f(\n  a: Int,\n): Int {\n}\nval z = 1`, "1-5"],
  ["kotlin", `${KOTLIN}\nvar x = 0\n  get() = field\nvar y = 0`, "1-3"],
  ["kotlin", `fun f() {\n  ${KOTLIN}\n  if (a) {\n  }\n  else b()\n  c()\n}`, "2-5"],
  ["kotlin", '@file:Suppress("interlint:a")\npackage p', "1-Infinity"],
  ["scala", '@SuppressWarnings(Array("interlint:a"))\nclass A:\n  def f = 1\n\n  def g = 2\nclass B', "1-5"],
] as const)("in %s, the annotation in %j covers the lines %s", (language, text, lines) => {
  expect(ranges(language, text)).toEqual([`a ${lines}`]);
});

test.each([
  ["java", `class A { void f() {} ${JAVA} Map<K, V>[] a = b, c[]; }`, { fields: ["a", "c"], owner: "A" }],
  ["java", `class A { Object o = new B(A.class) { ${JAVA} int a; }; }`, { fields: ["a"], owner: undefined }],
  ["java", `class A { void f() { ${JAVA} int a; } }`, { fields: [] }],
  ["java", `class A { ${JAVA} byte[] a; }`, { fields: ["a"] }],
  ["java", `class A { A(${JAVA} int a, int b) {} }`, { fields: [] }],
  ["java", `${JAVA} enum A implements B {}`, { type: "A" }],
  ["kotlin", `class A(${KOTLIN} private var a: Int)`, { fields: ["a"], owner: "A" }],
  ["kotlin", `class A(val b: B) : C() {\n${KOTLIN} var a = 0 }`, { fields: ["a"], owner: "A" }],
  ["kotlin", `class A { companion object {\n${KOTLIN} var a = 0 } }`, { fields: ["a"], owner: undefined }],
  ["kotlin", `class A\nfun f() {\n${KOTLIN} var a = 0 }`, { fields: [] }],
  ["kotlin", `${KOTLIN} enum class A`, { type: "A" }],
] as const)("in %s, %j declares %j", (language, text, declares) => {
  expect(read(language, text)).toMatchObject([{ declares }]);
});

test("tokens lose nothing but white space, and any text can be searched", () => {
  const pieces = [...`"'\`{}()[]@$\\\n ,;=.:`, '"""', "//", "/*", "*/", "${", "class", "var", "x", JAVA, LINE];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: "max" }).map((each) => each.join(""));
  const property = fc.property(texts, fc.constantFrom("java", "kotlin", "scala"), (text, language) => {
    const tokens = tokenize(text, language);
    expect(tokens.map((token) => token.text.replace(/\s/g, "")).join("")).toBe(text.replace(/\s/g, ""));
    const lines = text.split("\n");
    for (const { text, line, column } of tokens) expect(lines[line - 1][column - 1]).toBe(text[0]);
    for (const { at } of read(language, text)) expect(at.line).toBeLessThanOrEqual(lines.length);
  });
  fc.assert(property, { seed: 6, numRuns: 2000 });
});

test.each([
  [["IS2_INCONSISTENT_SYNC"], true],
  [["NP_NULL", "IS2_"], true],
  [["is"], true],
  [["mt_correctness"], true],
  [[], true],
  [["is2_inconsistent_sync"], false],
  [["IS_FIELD_NOT_GUARDED"], false],
  [["CORRECTNESS"], false],
])("@SuppressFBWarnings(%j) silences unguarded-access: %s", (values, expected) => {
  const annotation = { type: "edu/umd/cs/findbugs/annotations/SuppressFBWarnings", values, onType: false };
  expect(silencesInSpotBugs(annotation, "unguarded-access")).toBe(expected);
  expect(silencesInSpotBugs(annotation, "lock-order")).toBe(false);
});
