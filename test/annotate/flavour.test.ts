import { join } from "node:path";
import { expect, test } from "vitest";
import { writeAnnotations } from "../../src/annotate/write.js";
import { compile } from "../java.js";
import { after, before, field, JCIP, JSR, method, project } from "./project.js";

const CHECKER = "org.checkerframework.checker.lock.qual.GuardedBy";
const OWN = "@interface GuardedBy { String value(); }";
const user = (flavour: string) => `package b; import ${flavour}; class B { @GuardedBy("this") int y; }`;
const importing = (flavour: string) => `package a;« import ${flavour};» class A { «@GuardedBy("this") »int x; }`;
const atHand = [{ type: JSR, uses: 0 }];
const compiledWith = [{ type: JSR, uses: 3 }];

test.each([
  { why: "is asked for", source: importing("c.GuardedBy"), flavours: compiledWith, annotation: "c.GuardedBy" },
  { why: "the file imports", source: after(importing(JCIP)).replace(/@\S+ /, "«$&»"), flavours: compiledWith },
  {
    why: "the file imports on demand",
    source: 'package a; import net.jcip.annotations.*; class A { «@GuardedBy("this") »int x; }',
    flavours: compiledWith,
  },
  {
    why: "the file uses from a package that we do not know",
    source: 'package a; import c.*; class A { @GuardedBy("this") int y; «@GuardedBy("this") »int x; }',
    flavours: compiledWith,
  },
  {
    why: "the classes use",
    source: importing("c.Outer.GuardedBy"),
    flavours: [{ type: "c.Outer$GuardedBy", uses: 1 }],
  },
  { why: "other sources use", source: importing(JCIP), others: { "b/B.java": user(JCIP) } },
  {
    why: "lies in the package",
    source: 'package a; class A { «@GuardedBy("this") »int x; }',
    others: { "a/GuardedBy.java": `package a; ${OWN}` },
  },
  { why: "is nested in the class", source: `package a; class A { private ${OWN} «@GuardedBy("this") »int x; }` },
  {
    why: "is at hand, if the project's own is out of reach",
    source: importing(JSR),
    others: { "b/GuardedBy.java": `package b; ${OWN}` },
    flavours: [{ type: "b.GuardedBy", uses: 9 }, ...atHand],
  },
  {
    why: "is asked for, in full if the simple name is taken",
    source: `package a; import ${JCIP}; class A { «@${JSR}("this") »int x; }`,
    annotation: JSR,
  },
  {
    why: "is at hand, rather than the Checker Framework's",
    source: `package a; import ${CHECKER}; class A { «@${JSR}("this") »int x; }`,
  },
  {
    why: "is at hand, rather than a class of that name",
    source: `package a; class A { class GuardedBy {} «@${JSR}("this") »int x; }`,
  },
])("the flavour is the one that $why", async ({ source, others, flavours = atHand, annotation }) => {
  const sources = project({ "a/A.java": before(source), ...others }, [field("a.A.x", "this")], { flavours });
  expect(await sources.plan(annotation)).toMatchObject({ texts: { "a/A.java": after(source) }, notes: [] });
});

test("a project without one gets one for each source root, and still compiles", async () => {
  const files = {
    "one/Main.java": "class Main { int x; }",
    "one/a/b/Top.java": "package a.b; class Top {}",
    "one/a/b/c/Deep.java": "package a.b.c; class Deep { int x; void m() {} }",
    "two/d/Other.java": "package d; class Other { int x; }",
    "three/e/Idle.java": "package e; class Idle { int x; }",
  };
  const guarded = ["Main.x", "a.b.c.Deep.x", "d.Other.x"].map((name) => field(name, "this"));
  const sources = project(files, [...guarded, method("a.b.c.Deep.m()V", "this"), field("e.Idle.x")], { flavours: [] });
  const plan = await sources.plan();
  const created = Object.keys(plan.texts).filter((name) => !(name in files));
  expect(created).toEqual(["one/a/b/GuardedBy.java", "two/d/GuardedBy.java"]);
  expect(writeAnnotations(plan).changes).toHaveLength(5);
  compile([...Object.keys(files), ...created].map((name) => join(sources.folder, name)));
  expect(await sources.plan()).toMatchObject({ changes: [], notes: [] });
});

test("a flavour for fields only is kept off methods", async () => {
  const files = { "A.java": "class A { int x; void m() {} }", "GuardedBy.java": `@Target(ElementType.FIELD) ${OWN}` };
  expect(await project(files, [field("A.x", "this"), method("A.m()V", "this")]).plan()).toMatchObject({
    texts: { "A.java": 'class A { @GuardedBy("this") int x; void m() {} }' },
    notes: ["warning: A.java: A.m() is not annotated: the @Target of GuardedBy allows no method"],
  });
});

test.each(["GuardedBy", "a.Locked", "a;b.GuardedBy", CHECKER])("%s cannot be asked for", async (name) => {
  await expect(project({}, []).plan(name)).rejects.toMatchObject({ name: "UsageError" });
});
