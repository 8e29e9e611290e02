import { join } from "node:path";
import { expect, test } from "vitest";
import { infer } from "../../src/lint/infer.js";
import { planAnnotations } from "../../src/annotate/plan.js";
import { writeAnnotations } from "../../src/annotate/write.js";
import { compile, scratch, writeFiles } from "../java.js";
import { after, before, field, method, project } from "./project.js";

const KINDS = `package p;
import java.util.*;
import java.util.function.Supplier;
class Kinds<K extends Number & Comparable<K>, V> {
  @java.lang.annotation.Target(java.lang.annotation.ElementType.TYPE_USE) @interface T {}
  int x;
  static class Nested { int x; class Inner { int x; } }
  static class Odd$Name { int x; }
  interface Face { int C = 1; void m(); default void m(int i) {} }
  enum Colour { RED { int x; }, GREEN { int x; }; int x; void m() {} }
  record Pair(int a) { static int x; void m() {} }
  void m() {}
  void m(int a) {}
  void m(long a) {}
  void m(boolean a) {}
  void m(int[] a[]) {}
  void m(final int... a) {}
  void m(K a) {}
  void m(V a) {}
  void m(V[] a) {}
  <V extends List<K>> void m(V a, int b) {}
  <A extends B, B extends K> void m(A a, int b) {}
  void m(List<String> a) {}
  void m(java.awt.List a) {}
  void m(Map.@T Entry<K, V> a) {}
  void m(@T Kinds<K, V> this, @T String @T [] a) {}
  void m(Nested.Inner a) {}
  void locals() {
    class Local { int x; void m(Local other) {} }
    new Object() { int x; class Deep { int x; } Object o = new Object() { int x; }; };
    new Object() { int receiver; }.equals(new Object() { int argument; });
    take(() -> new Object() { int late; }, new Object() { int early; });
    new Runnable() { int twin; public void run() {} };
  }
  void more() {
    class Local { int x; void m(Local other) {} }
    new Runnable() { int twin; public void run() {} };
  }
  <R> void take(Supplier<R> a, Object b) {}
}
class Second { int x; }
`;

test("every member that javac compiles is traced to its own declaration", async () => {
  const folder = scratch();
  const [source] = writeFiles(folder, { "p/Kinds.java": KINDS });
  const result = await infer({ paths: [compile([source])], sourcepath: [folder] });
  // Each member is guarded by its own name. Compiled again, it must carry that very name.
  const isWritten = ({ name }: { name: string }) =>
    !/^(<.*|values|valueOf|toString|hashCode|equals|a|[A-Z]{3,})$/.test(name);
  const label = (member: { class: string; name: string; descriptor?: string }) =>
    `${member.class}.${member.name}${member.descriptor ?? ""}`;
  const fields = result.fields.map((each) => ({ ...each, guard: label(each), annotatable: isWritten(each) }));
  const methods = result.methods.map((each) => ({ ...each, requires: [label(each)], annotatable: isWritten(each) }));
  const compiled = writeFiles(folder, { "app.jar": "" })[0];
  const classes = new Set([...fields, ...methods].map((member) => member.class));
  const origins = [...classes].map((name) => ({ class: name, file: "Kinds.java", sourceOnDisk: source, compiled }));
  const written = writeAnnotations(await planAnnotations({ ...result, fields, methods, origins }));
  expect(written.problems).toEqual([]);

  const again = await infer({ paths: [compile([source, join(folder, "p/GuardedBy.java")])] });
  const declared = [
    ...again.fields.filter((each) => each.declared).map((each) => [label(each), each.guard]),
    ...again.methods.filter((each) => each.declared).map((each) => [label(each), each.requires[0]]),
  ];
  const wanted = [...fields, ...methods].filter(isWritten).map((each) => [label(each), label(each)]);
  expect(wanted.length).toBeGreaterThan(45);
  expect(declared).toEqual(wanted);
});

test("what cannot be told for certain is skipped with a note", async () => {
  const source = `import java.util.*;
import javax.annotation.concurrent.*;
class A {
  «@GuardedBy("this") »int a, b; int c, d; int e, f;
  void m(Entry x) {}
  void m(Table.Entry x) {}
  void twins() { new Object() { int x; }.equals(new Object() { int x; }); }
}`;
  const { texts, notes } = await project({ "A.java": before(source) }, [
    ...["a", "b", "c", "e", "gone"].map((name) => field(`A.${name}`, "this")),
    field("A.d", "lock"),
    field("A.f"),
    method("A.m(Lb/Table$Entry;)V", "this"),
    field("A$1.x", "this"),
    field("A$2.x"),
  ]).plan();
  expect(texts).toEqual({ "A.java": after(source) });
  expect(notes.map((note) => note.replace("warning: A.java: ", "").replace(" is not annotated", ""))).toEqual([
    "A$1: it could be any of 2 declarations",
    "A.c: it is declared together with d, which does not get the same guard",
    "A.d: it is declared together with c, which does not get the same guard",
    "A.e: it is declared together with f, which does not get the same guard",
    "A.gone: its declaration was not found",
    "A.m(): it could be any of 2 declarations",
  ]);
});

test("a member that has an annotation of any flavour keeps that one alone", async () => {
  const source = 'class A { @GuardedBy("lock") int x; private @a.GuardedBy("lock") void m() {} }';
  const plan = await project({ "A.java": source }, [field("A.x", "this"), method("A.m()V", "this")]).plan();
  expect(plan).toMatchObject({ changes: [], notes: [] });
});
