import fc from "fast-check";
import { expect, test } from "vitest";
import { Drift } from "../../src/lsp/drift.js";
import { placeAt, snapshotOf } from "../../src/lsp/snapshot.js";

/** `after`, with brackets around what became of the bracketed part of `marked`. */
function follow(marked: string, after: string) {
  const span = { start: marked.indexOf("["), end: marked.indexOf("]") - 1 };
  const moved = new Drift(marked.replace(/[[\]]/g, ""), after).follow(span);
  return moved && `${after.slice(0, moved.start)}[${after.slice(moved.start, moved.end)}]${after.slice(moved.end)}`;
}

test.each([
  ["lines above", "a\n[b] c\n", "x\ny\na\n[b] c\n"],
  ["text on both sides", "a\n[b] c\n", "a\n  this.[b] += c\n"],
  ["a split line", "a [b] c\n", "a\n    [b] c\n"],
  ["a joined line", "a\n[b] c\n", "a [b] c\n"],
  ["typing in the word", "a [total] c\n", "a [totals] c\n"],
  ["the same word on a new line above", "f {\n  [b]++;\n}\n", "f {\n  g(b);\n  [b]++;\n}\n"],
  ["no last line end", "a\n[b]", "a\n[b]\nc"],
])("a place follows %s", (_, before, after) => {
  expect(follow(before, after.replace(/[[\]]/g, ""))).toBe(after);
});

test("a place that is deleted is gone", () => {
  expect(follow("a\n[b] c\nd\n", "a\nd\n")).toBeUndefined();
  expect(follow("f([b]);\n", "f();\n")).toBeUndefined();
});

test("no place is guessed in a file that was rewritten", () => {
  const lines = (word: string) => Array.from({ length: 600 }, (_, index) => `${word}${index}\n`).join("");
  expect(follow(`[a]\n${lines("old")}`, lines("new"))).toBeUndefined();
});

test("a word is found again whatever is inserted and deleted around it", () => {
  const filler = fc
    .array(fc.constantFrom("\n", " ", ";", "(", "😀", " x "), { maxLength: 6 })
    .map((parts) => parts.join(""));
  const statement = fc.record({ before: filler, after: filler, isDeleted: fc.boolean(), isInserted: fc.boolean() });
  fc.assert(
    fc.property(fc.array(statement, { minLength: 1, maxLength: 12 }), (statements) => {
      const line = (index: number) => `word${index} = ${index};\n`;
      const old = statements.map((_, index) => line(index)).join("");
      const now = statements
        .map(({ before, after, isDeleted, isInserted }, index) =>
          isDeleted ? "" : `${isInserted ? `${before}\n` : ""}${line(index)}${isInserted ? `${after}\n` : ""}`,
        )
        .join("");
      const drift = new Drift(old, now);
      statements.forEach(({ isDeleted }, index) => {
        const word = `word${index}`;
        const at = (text: string) => ({ start: text.indexOf(`${word} `), end: text.indexOf(`${word} `) + word.length });
        const moved = drift.follow(at(old));
        if (!isDeleted) expect(moved).toEqual(at(now));
        else if (moved) expect(now.slice(moved.start, moved.end)).not.toContain("word");
      });
    }),
    { seed: 6, numRuns: 300 },
  );
});

test("a location without columns is its line less the indentation, whatever the line ends", () => {
  const source = snapshotOf("A.java", "a\r\n\tb c \rd");
  const textAt = (...at: number[]) => source.text.slice(placeAt(source, ...at).start, placeAt(source, ...at).end);
  expect([textAt(), textAt(2), textAt(2, 4, 5), textAt(2, 40, 45), textAt(9)]).toEqual(["a", "b c", "c", "b c", "d"]);
});
