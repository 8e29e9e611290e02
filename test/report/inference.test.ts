import { expect, test } from "vitest";
import { formatInferenceJson } from "../../src/report/inference/json.js";
import { formatInferenceText } from "../../src/report/inference/text.js";
import { field, inferred, method } from "../annotate/project.js";
import { at } from "./results.js";

const result = inferred(
  [
    field("a.Shop.stock", "this", { evidence: "11 of 12 accesses" }),
    field("a.Shop.名前"),
    field("a.Shop$Node.next", "<owner>", { ghost: [{ lock: "Shop.this", of: "Shop.head" }] }),
    field("a.Plain.id"),
    method("a.Shop.add(I[Ljava/lang/String;)V", "this"),
    method("a.Shop.size()I"),
  ],
  { origins: [{ class: "a.Shop", file: "a/Shop.java", sourceOnDisk: "/home/a/Shop.java", compiled: "/home/a.jar" }] },
);

test("text lists the classes that rely on locks, and counts the rest", () => {
  expect(formatInferenceText(result)).toBe(`a.Shop
  stock  guarded      this  11 of 12 accesses
  名前   read-shared        final
  add(int, String[])  requires this

a.Shop$Node
  next  guarded  <owner>  2 of 2 accesses
      Shop.head: guarded by Shop.this

4 fields in 3 classes: 2 guarded, 2 read-shared. 1 method requires a lock. --all lists the other 1 class.
`);
  const all = formatInferenceText(result, { all: true });
  expect(all).toMatch(/^a.Plain\n {2}id {2}read-shared {2}final\n/);
  expect(all).not.toContain("--all");
});

test("text shows a contradiction with its source, and says when input was lost", () => {
  const notes = [
    { location: at(9, { snippet: "  Node head;", column: 8, endColumn: 12 }), message: "guarded by this" },
    { location: at(14), message: "shared here" },
  ];
  const problems = [{ severity: "error", file: "a.jar", message: "cut off" }] as const;
  expect(formatInferenceText(inferred([], { contradictions: [{ message: "Two locks.", notes }], problems }))).toBe(
    `contradiction: Two locks.
  --> src/a/Shop.java:9:8 in Shop.stock()
 9 |   Node head;
   |        ^^^^ guarded by this
  --> src/a/Shop.java:14 in Shop.stock(): shared here

0 fields in 0 classes. 1 contradiction. The inference is incomplete: 1 problem with the input.
`,
  );
});

test("names cannot steer a terminal", () => {
  const hostile = inferred([field("a\x1b.B.x\n", "\x1b[2J", { ghost: [{ lock: "\x07", of: "\u202e" }] })]);
  for (const text of [formatInferenceText(hostile), formatInferenceJson(hostile)]) {
    expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
  }
});

test("JSON has every field and method, and nothing of this machine", () => {
  const json = formatInferenceJson(result);
  expect(JSON.parse(json)).toMatchObject({ version: 1, fields: result.fields, methods: result.methods, problems: [] });
  expect(json).not.toContain("/home");
});

test("a constructor is shown as it is called", () => {
  expect(formatInferenceText(inferred([method("a.Shop$Till.<init>(I)V", "Shop.this")]))).toContain("new Till(int)");
});
