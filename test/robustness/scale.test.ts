import { beforeAll, expect, test } from "vitest";
import { compile } from "../java.js";
import { analyse, classesIn, folderOf } from "./programs.js";
import { SHAPES, sourceOf } from "./shapes.js";

/** Past the analyses' own limits, and small enough to compile quickly. The deep ones would overflow a recursion. */
const SIZE = 150;
const OTHER_SIZES = {
  HelperChain: 10_000,
  CallbackChain: 3000,
  HeldLocks: 300,
  DeepInheritance: 300,
  FieldPath: 12_000,
  NestedMonitors: 200,
  DeepNesting: 30,
  Spawners: 50,
  Submissions: 50,
  ThreadStarts: 50,
};

let classes: Record<string, Buffer>;

beforeAll(() => {
  const sources = SHAPES.map((shape) => [`${shape}.java`, sourceOf(shape, OTHER_SIZES[shape] ?? SIZE)]);
  classes = classesIn(compile(Object.fromEntries(sources)));
});

test.each(SHAPES)("finds the race among %s", async (shape) => {
  const { racing, inferred, problems } = await analyse({
    paths: [folderOf(classes, (name) => name.split("$")[0] === shape)],
  });
  expect(problems).toEqual([]);
  expect(racing).toContain(`${shape}.n`);
  expect(inferred.fields).toContainEqual(expect.objectContaining({ class: shape, name: "n" }));
});
