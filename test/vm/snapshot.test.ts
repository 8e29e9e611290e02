import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { compile, scratch } from "../java.js";
import { defaultHome, machine, otherJdks } from "./machine.js";
import { digestOf } from "./state-digest.js";

let classes: string;
beforeAll(() => void (classes = compile([join(import.meta.dirname, "subjects/Workshop.java")])));
afterAll(() => vi.unstubAllEnvs());

const hasRunPhases = ({ vm }: ReturnType<typeof machine>) =>
  vm.classes.platform("java/lang/System").methodNamed("initPhase2").code !== undefined;

it.each([defaultHome, ...otherJdks().map(({ home }) => home)])(
  "a VM from the cache is the one that starts %s itself",
  (jdk) => {
    const folder = scratch();
    vi.stubEnv("INTERLINT_CACHE_DIR", folder);
    machine([scratch()], { jdk, cache: true });
    const [cached, plain] = [true, false].map((cache) => machine([classes], { jdk, cache }));
    expect([cached, plain].map(hasRunPhases)).toEqual([false, true]);
    expect(digestOf(cached.vm)).toBe(digestOf(plain.vm));
    expect(cached.run("Workshop")).toEqual(plain.run("Workshop"));
    expect(digestOf(cached.vm)).toBe(digestOf(plain.vm));
    if (jdk !== defaultHome) return;
    const entries = join(folder, "vm", "results");
    for (const name of readdirSync(entries)) writeFileSync(join(entries, name), "\n{}", { flag: "a" });
    expect(hasRunPhases(machine([classes], { cache: true }))).toBe(true);
  },
);
