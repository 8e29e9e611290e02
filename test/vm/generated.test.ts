import { beforeAll, describe, expect, it } from "vitest";
import { compile } from "../java.js";
import { onJava } from "./differential.js";
import { generateProgram } from "./generate-program.js";
import { defaultHome, machine } from "./machine.js";

const NAMES = [1, 2, 3, 4, 5, 6].map((seed) => `Generated${seed}`);

describe("generated programs", () => {
  let classes: string;
  let tiers: ReturnType<typeof machine>[];
  beforeAll(() => {
    classes = compile(Object.fromEntries(NAMES.map((name, seed) => [`${name}.java`, generateProgram(name, seed)])));
    tiers = [Infinity, 8].map((compileAfter) => machine([classes], { compileAfter }));
  });

  it.each(NAMES)("%s agrees with java, and takes the same steps interpreted and compiled", async (name) => {
    const { out } = await onJava(defaultHome, [classes], name);
    expect(out.split("\n").length).toBeGreaterThan(5);
    for (const tier of tiers) expect(tier.run(name)).toEqual({ outcome: { kind: "exit", status: 0 }, out, err: "" });
    expect(tiers[1].vm.clock.steps).toBe(tiers[0].vm.clock.steps);
    const codes = tiers.map(({ vm }) =>
      vm.classes.findBuiltIn(name)?.methods.filter(({ run }) => run?.name.startsWith("compiled")),
    );
    expect(codes[0]).toEqual([]);
    expect(codes[1]?.length).toBeGreaterThan(0);
  });
});
