import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { Problems } from "../../src/classpath/problem.js";
import { readZip } from "../../src/classpath/zip.js";
import { attemptAll } from "../../src/confirm/batch/attempts.js";
import { digestOfPath, runPathOf } from "../../src/confirm/batch/class-path.js";
import { Contents } from "../../src/confirm/batch/contents.js";
import { ProofFolder } from "../../src/confirm/batch/proof-folder.js";
import { picked } from "../../src/confirm/batch/selection.js";
import { readWitness } from "../../src/explore/witness/file.js";
import { Store } from "../../src/project/store.js";
import { ROOT, scratch, writeFiles } from "../java.js";

const finding = (fingerprint: string, file = "src/a/B.java", line = 1, type = "a.B") => ({
  fingerprint,
  location: { file, line, class: type },
});

test("the total budget leaves out the same findings, whatever the workers and the cache", async () => {
  const findings = [..."abcdef"].map((name) => finding(name));
  const verdict = { status: "not-reproduced", steps: 10 };
  const worker = (delay: number) => ({
    attempt: () => new Promise((resolve) => setTimeout(resolve, delay, { verdict })),
    stop: () => undefined,
  });
  const cache = { get: (it) => (it === findings[4] ? verdict : undefined), set: () => 0, save: () => 0 };
  const runs = [
    attemptAll(findings, [worker(0)], undefined, { totalBudget: 25 }),
    attemptAll(findings, [worker(50), worker(0)], cache, { totalBudget: 25 }),
  ];
  for (const verdicts of await Promise.all(runs))
    expect(verdicts.map((it) => it.obstacle ?? it.steps)).toEqual([10, 10, 10, ...Array(3).fill("total-budget")]);
});

test("findings are picked by fingerprint, file and line", () => {
  const findings = [finding("abcd01"), finding("abce02", "src/a/B.java", 7), finding("ffff03", "src/a/AB.java", 7)];
  const pick = (...picks: string[]) => [...picked(findings, picks)].map((it) => findings.indexOf(it));
  expect([pick("ABCD"), pick("B.java:7:9"), pick("a/B.java"), pick("ffff", "B.java:1")]).toEqual([
    [0],
    [1],
    [0, 1],
    [2, 0],
  ]);
  expect(() => pick("B.java:8")).toThrow('no finding matches "B.java:8"');
});

describe("the class path", () => {
  const shop = readZip(readFileSync(join(ROOT, "examples/shop.jar")));
  const inventory = shop.find(({ name }) => name === "shop/Inventory.class").read();
  const pathOf = (options) => runPathOf(new Contents(options, 17), 17, new Store(scratch(), new Problems()));
  const listing = (jar: string) => Object.fromEntries(readZip(readFileSync(jar)).map((it) => [it.name, it.read()]));

  test("has the roots within a folder, and its jars", async () => {
    const folder = scratch();
    writeFiles(folder, { "classes/main/shop/Inventory.class": inventory, "lib/a.jar": zipSync({ a: inventory }) });
    const path = await pathOf({ paths: [folder] });
    expect(path).toEqual({ entries: [join(folder, "classes/main"), join(folder, "lib/a.jar")], made: [] });
    const before = digestOfPath(path, () => false);
    writeFiles(folder, { "classes/main/shop.properties": "a=1" });
    expect(digestOfPath(path, () => false)).not.toBe(before);
  });

  test("has a copy of a loose class or a package, and not the folder around it", async () => {
    const folder = scratch();
    const [file] = writeFiles(folder, { "shop/Inventory.class": inventory, "shop/a.txt": "a", "other.txt": "b" });
    const names = async (path: string) =>
      (await pathOf({ paths: [path] })).entries.map((jar) => Object.keys(listing(jar)));
    expect(await names(file)).toEqual([["shop/Inventory.class"]]);
    expect(await names(join(folder, "shop"))).toEqual([["shop/Inventory.class"], ["shop/a.txt"]]);
  });

  test("has a fresh class before the build's stale one", async () => {
    const [built, fresh] = [scratch(), scratch()];
    writeFiles(built, { "shop/Inventory.class": "stale" });
    const { entries } = await pathOf({
      paths: writeFiles(fresh, { "shop/Inventory.class": inventory }),
      resources: [built],
    });
    expect([listing(entries[0]), entries[1]]).toEqual([{ "shop/Inventory.class": inventory }, built]);
  });

  test("has the resources inside a war", async () => {
    const jar = (provider: string) => zipSync({ "META-INF/services/a.B": Buffer.from(provider) });
    const [war] = writeFiles(scratch(), {
      "a.war": zipSync({
        "WEB-INF/classes/shop/Inventory.class": inventory,
        "WEB-INF/classes/shop.properties": Buffer.from("a=1"),
        "WEB-INF/lib/one.jar": jar("a.One"),
        "WEB-INF/lib/two.jar": jar("a.Two"),
      }),
    });
    const { entries } = await pathOf({ paths: [war] });
    expect([entries[0], listing(entries[1])]).toEqual([
      war,
      { "shop.properties": Buffer.from("a=1"), "META-INF/services/a.B": Buffer.from("a.One\na.Two") },
    ]);
  });
});

test("a proof has safe names, outlasts the run's jars, and replaces only what is ours", () => {
  const [folder, problems] = [scratch(), new Problems()];
  const made = writeFiles(scratch(), { "made.jar": "jar" });
  const witness = {
    shows: { rule: "data-race", subject: "a" },
    program: { main: "Main" },
    settings: {},
    classpath: made,
    sourcepath: [],
    jdk: "17",
    classes: {},
    schedule: { preemptions: 0, initialised: [], segments: [] },
  };
  const save = (source: string) =>
    new ProofFolder(folder, { entries: made, made }, [], problems).save(finding("0123456789", "", 1, "a./x\\y $:z"), {
      witness,
      test: { className: "../Test", source },
    }).files;
  const files = save("one");
  expect(readdirSync(folder).sort()).toEqual([".classpath", "_x_y_z-01234567"]);
  expect(basename(files.test)).toBe("_Test.java");
  expect(readWitness(files.witness).classpath.map((jar) => readFileSync(jar, "utf8"))).toEqual(["jar"]);
  expect(readWitness(files.witness).classpath).not.toEqual(made);
  expect([save("two"), problems.count]).toEqual([files, 0]);

  const edited = `${readFileSync(files.test, "utf8")} and mine`;
  writeFileSync(files.test, edited);
  writeFileSync(files.witness, "my notes");
  expect([save("three"), problems.count]).toEqual([{}, 2]);
  expect([files.test, files.witness].map((file) => readFileSync(file, "utf8"))).toEqual([edited, "my notes"]);
});
