import { beforeAll, expect, test } from "vitest";
import { compile } from "../java.js";
import { ClassEditor } from "./class-editor.js";
import { analyse, classesIn, folderOf } from "./programs.js";

const SOURCE = `
  interface Left extends Right { default void left() { right(); } }
  interface Right extends Marker { void right(); }
  interface Marker {}
  class Top { int inherited; Object lock() { return this; } }
  class Middle extends Top implements Left { public void right() { synchronized (lock()) { inherited++; } } }
  public class Counter extends Middle {
    @interface GuardedBy { String value(); }
    int count;
    public synchronized void add() { count++; left(); new Outer().new Inner().touch(); }
    public synchronized void remove() { count--; }
    public void forgotten() { count++; }
    public Runnable task() { return new Runnable() { public void run() { synchronized (Counter.this) { count++; } } }; }
    class Outer {
      class Inner {
        @GuardedBy("Outer.this") int touches;
        void touch() { synchronized (Outer.this) { touches++; } }
      }
    }
  }`;

let classes: Record<string, Buffer>;

beforeAll(() => {
  classes = classesIn(compile({ "Counter.java": SOURCE }));
});

/** Makes the class's own entry in InnerClasses name another class as the one around it. */
function nestIn(editor: ClassEditor, outer: string) {
  const { at, end } = editor.attributes.get("InnerClasses");
  for (let entry = at + 2; entry < end; entry += 8) {
    if (editor.read(entry) === editor.read(editor.header + 2)) editor.write(entry + 2, editor.addClass(outer));
  }
  return editor;
}

const encloseIn = (editor: ClassEditor, outer: string) =>
  editor.write(editor.attributes.get("EnclosingMethod").at, editor.addClass(outer));

test.each<[string, Record<string, (editor: ClassEditor) => ClassEditor>]>([
  ["a class that extends itself", { Counter: (editor) => editor.extend("Counter") }],
  ["classes that extend each other", { Top: (editor) => editor.extend("Counter") }],
  ["a cycle above the class", { Top: (editor) => editor.extend("Middle") }],
  ["interfaces that extend each other", { Right: (editor) => editor.rename("Marker", "Left") }],
  ["an interface that extends its implementation", { Right: (editor) => editor.rename("Marker", "Counter") }],
  ["a class that extends its inner class", { Top: (editor) => editor.extend("Counter$Outer$Inner") }],
  ["a class inside itself", { Counter$Outer: (editor) => nestIn(editor, "Counter$Outer") }],
  ["classes inside each other", { Counter$Outer: (editor) => nestIn(editor, "Counter$Outer$Inner") }],
  ["an anonymous class inside its own method", { Counter$1: (editor) => encloseIn(editor, "Counter$1") }],
  ["an anonymous class inside a missing one", { Counter$1: (editor) => encloseIn(editor, "Gone") }],
])("finds the race beside %s", async (_, edits) => {
  const edited = { ...classes };
  for (const [name, edit] of Object.entries(edits)) edited[name] = edit(new ClassEditor(classes[name])).toBytes();
  const { racing, problems } = await analyse({ paths: [folderOf(edited)] });
  expect(racing).toEqual(["Counter.count"]);
  expect(problems).toEqual([]);
});

test("copies of a class are checked once", async () => {
  const folder = folderOf(classes);
  const { checked } = await analyse({ paths: [folder, folderOf(classes)] });
  expect(checked).toEqual((await analyse({ paths: [folder] })).checked);
});

test("of two classes with one name, the same is checked in either order, with a warning", async () => {
  const other = new ClassEditor(classes.Counter).rename("forgotten", "neglected").toBytes();
  const paths = [folderOf(classes), folderOf({ Counter: other })];
  const { checked, racing } = await analyse({ paths });
  expect(racing).toEqual(["Counter.count"]);
  expect(checked.problems).toMatchObject([
    { severity: "warning", message: expect.stringContaining("duplicate class") },
  ]);
  expect((await analyse({ paths: paths.toReversed() })).checked).toEqual(checked);
});

test("without debug information a finding has a member and no line", async () => {
  const { checked, racing, inferred } = await analyse({ paths: [compile({ "Counter.java": SOURCE }, ["-g:none"])] });
  expect(racing).toEqual(["Counter.count"]);
  expect(checked.findings.map(({ location }) => location.member)).toContain("Counter.forgotten()");
  expect(checked.findings.filter(({ location }) => location.line !== undefined)).toEqual([]);
  expect(inferred.fields).toContainEqual(expect.objectContaining({ name: "count", guard: "this" }));
});
