import { expect, test } from "vitest";
import { findMembers } from "../../src/index.js";

const field = (owner: string, name: string) => ({ class: owner, name, protection: "guarded" });
const method = (owner: string, name: string, descriptor: string) => ({ class: owner, name, descriptor, requires: [] });

const SOURCE = `package p;
class A {
    int n, m;
    @GuardedBy("this") int said;
    void put(int n) throws Error { this.n = n; }
    void put(int a, int b) { n = a + m; put(b); other.n++; other.put(1); }
    void loop(int[] all) { for (int m : all) use(m); }
    void lambda() { use(n -> n + m); }
    class B { int n; void f() { n++; m++; this.m++; } }
}`;

test("finds each declaration, and the uses that are sure to mean it", async () => {
  const members = await findMembers(SOURCE, {
    fields: [field("p.A", "n"), field("p.A", "m"), field("p.A", "said"), field("p.A$B", "n"), field("p.A", "gone")],
    methods: [method("p.A", "put", "(I)V"), method("p.A", "put", "(II)V"), method("p.Other", "put", "(I)V")],
  });
  const line = ({ start }) => SOURCE.slice(0, start).split("\n").length;
  expect(
    members.map(({ name, head, uses, isAnnotated }) => [
      SOURCE.slice(name.start, name.end),
      SOURCE.slice(head.start, head.end),
      uses.map(line),
      isAnnotated,
    ]),
  ).toEqual([
    ["n", "int n, m;", [5, 6], false],
    ["m", "int n, m;", [6, 8, 9], false],
    ["said", '@GuardedBy("this") int said;', [], true],
    ["put", "void put(int n) throws Error", [6], false],
    ["put", "void put(int a, int b)", [], false],
    ["n", "int n;", [9], false],
  ]);
});

test("finds nothing in a text with a syntax error", async () => {
  expect(await findMembers("class A { int n; void f( }", { fields: [field("A", "n")], methods: [] })).toEqual([]);
});
