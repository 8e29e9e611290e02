import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { javaString } from "../../src/annotate/insertion.js";
import { loadParser, syntaxErrorLine } from "../../src/annotate/parser.js";
import { decodeSource } from "../../src/classpath/source-text.js";
import { writeFiles } from "../java.js";
import { after, before, field, JSR, method, project } from "./project.js";

const G = '@GuardedBy("this")';
const IMPORT = `import ${JSR};`;

describe("an annotation", () => {
  test.each([
    ["takes the indentation of its declaration", `«\t \t${G}\n»\t \tint x;\n`],
    ["goes below Javadoc", `  /**\n   * X.\n   */\n«  ${G}\n»  private int x; // the x\n`],
    ["goes below annotations on their own lines", `  @Deprecated\n  @B(\n   1)\n«  ${G}\n»  int x;\n`],
    ["goes above a line that starts with one", `«  ${G}\n»  @Deprecated private int x;\n`],
    ["stays between a comment and its declaration", `  /** X. */ «${G} »int x;\n`],
    ["stays in a line of several declarations", `  «${G} »int x; /* and */ int y;\n`],
    ["stays behind another declaration", `  int y; «${G} »int x;\n`],
    ["ends its line as the declaration does", `  int y;\r«  ${G}\r\n»  int x;\r\n`],
    ["follows a comment that a lone CR ends", `  // int x;\r«  ${G}\r»  int x;\r`],
    ["is not misled by literals", `  String s = """\n  int x; \\u00e9\\\\u0022""";\n«  ${G}\n»  int \\u0078;\n`],
  ])("%s", async (_, body) => {
    const source = `${IMPORT}\nclass A {\n${body}}`;
    const { texts, notes } = await project({ "A.java": before(source) }, [field("A.x", "this")]).plan();
    expect([texts, notes]).toEqual([{ "A.java": after(source) }, []]);
  });

  test("spells its guard as a Java string in ASCII", () => {
    expect(javaString('é"\\\n😀')).toBe(String.raw`"\u00e9\"\\\012\ud83d\ude00"`);
  });
});

test.each([
  "import module java.base; class A {}",
  "class A { void m(Object @Nullable @a.B ... values) {} }",
  "class A { int m(Object o) { return switch (o) { case B _, C.D _, E<?> _ -> 1; default -> 2; }; } }",
  "class A { int m(Object o) { return switch (o) { case B.C(var d) -> 1; default -> 2; }; } }",
  "class A { A(int i) { if (i < 0) throw new Error(); super(); } }",
  "class A { int \\u00e9t\\u00e9; }\x1a",
])("%s parses", async (source) => {
  expect((await loadParser())(source, syntaxErrorLine)).toBeUndefined();
});

describe("the import", () => {
  test.each([
    ["between its neighbours", `import java.util.List;\n«${IMPORT}\n»import org.b.C;\n`],
    ["in its own group", `import org.b.C;\n\nimport java.util.List; // why\n«${IMPORT}\n»\nimport com.a.B;\n`],
    ["at the head of its group", `import java.util.List;\n\n«${IMPORT}\n»import javax.inject.Inject;\n`],
    ["apart from static imports", `import static java.lang.Math.max;\n«\n${IMPORT}\n»\n`],
    ["inside a crowded line", `import a.B;« ${IMPORT}» import z.Y;\n`],
    ["outside a comment that starts on the line", `import a.B;« ${IMPORT}» /* one\n two */\n`],
    ["above the first class's Javadoc", `/* Licence. */\n«${IMPORT}\n\n»/** A. */\n`],
    ["nowhere, if a wildcard covers it", "import javax.annotation.concurrent.*;\n"],
  ])("goes %s", async (_, header) => {
    const source = `${header}class A { «${G} »int x; }`;
    const { texts } = await project({ "A.java": before(source) }, [field("A.x", "this")]).plan();
    expect(texts).toEqual({ "A.java": after(source) });
  });

  test("goes below the package", async () => {
    const source = `package a;\r\n«\r\n${IMPORT}\r\n»\r\nclass A { «${G} »int x; }`;
    const { texts } = await project({ "a/A.java": before(source) }, [field("a.A.x", "this")]).plan();
    expect(texts).toEqual({ "a/A.java": after(source) });
  });
});

const ENCODINGS: Record<string, (text: string) => Buffer> = {
  utf8: (text) => Buffer.from(text),
  utf8WithMark: (text) => Buffer.from(`\ufeff${text}`),
  latin1: (text) => Buffer.from(text.replaceAll("😀", "\xd7\x81"), "latin1"),
  strayByte: (text) => Buffer.concat([Buffer.from(text), Buffer.from("//\xff", "latin1")]),
  utf16le: (text) => Buffer.from(`\ufeff${text}//\ud800`, "utf16le"),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  utf16leUnmarked: (text) => Buffer.from(text, "utf16le"),
};

test("whatever the layout and encoding, the old bytes stay, the result parses, and it needs no more", async () => {
  const parse = await loadParser();
  const gap = fc
    .array(fc.constantFrom(" ", "\t", "\n", "\r\n", "\r", "\n    ", "/* é😀 */", "/** é\n */", "// int a; é\n"), {
      minLength: 1,
      maxLength: 3,
    })
    .map((parts) => parts.join(""));
  const header = fc.subarray(["import a.B ;", "import static m.N.o ;", "import z.* ;"]);
  const members = fc.shuffledSubarray(
    ["int a ;", '@Deprecated private String é = "é😀" ;', "long b , c [ ] ;", "@X ( 1 ) < T > void m ( T ... t ) { }"],
    { minLength: 4 },
  );
  const property = fc.asyncProperty(
    fc.boolean(),
    header,
    members,
    fc.infiniteStream(gap),
    fc.constantFrom(...Object.keys(ENCODINGS)),
    async (hasPackage, imports, body, gaps, encoding) => {
      const tokens = [hasPackage ? "package p ;" : [], imports, "class A {", body, "}"].flat().join(" ").split(" ");
      const bytes = ENCODINGS[encoding](tokens.map((token) => gaps.next().value + token).join(""));
      const owner = hasPackage ? "p.A" : "A";
      const fields = ["a", "é", "b", "c"].map((name) => field(`${owner}.${name}`, "this"));
      const sources = project({ "A.java": bytes }, [...fields, method(`${owner}.m([Ljava/lang/Object;)V`, "this")]);
      const { changes, notes } = await sources.plan();
      expect([changes.map(({ annotations }) => annotations), notes]).toEqual([[4], []]);
      const edited = Buffer.from(changes[0].after);
      expect(parse(decodeSource(edited), syntaxErrorLine)).toBeUndefined();
      expect(isOriginalWithInsertions(edited, bytes, encoding)).toBe(true);
      writeFiles(sources.folder, { "A.java": edited });
      expect(await sources.plan()).toMatchObject({ changes: [], notes: [] });
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 200 });
});

/** Whether taking out the four annotations and the import, each with some of the space around it, leaves `original`. */
function isOriginalWithInsertions(edited: Buffer, original: Buffer, encoding: string) {
  const units = (bytes: Buffer) =>
    (encoding === "utf16be" ? Buffer.from(bytes).swap16() : bytes).toString(/16/.test(encoding) ? "utf16le" : "latin1");
  const pieces = units(edited).split(/@GuardedBy\("this"\)|import javax\.annotation\.concurrent\.GuardedBy;/);
  const old = units(original);
  const fits = (index: number, at: number): boolean => {
    if (index === pieces.length) return at === old.length;
    const piece = pieces[index];
    const lead = index === 0 ? 0 : /^[ \r\n]{0,4}/.exec(piece)![0].length;
    const trail = index === pieces.length - 1 ? 0 : /[ \t\r\n]*$/.exec(piece)![0].length;
    for (let start = 0; start <= lead; start++) {
      for (let end = piece.length; end >= Math.max(start, piece.length - trail); end--) {
        if (old.startsWith(piece.slice(start, end), at) && fits(index + 1, at + end - start)) return true;
      }
    }
    return false;
  };
  return pieces.length === 6 && fits(0, 0);
}
