import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";

import type { Argument, Driver, Statement } from "../../src/confirm/driver.js";
import { candidatesFor } from "../../src/confirm/drivers/candidates.js";
import { targetOf } from "../../src/confirm/drivers/target.js";
import type { Finding, Location } from "../../src/lint/finding.js";
import { compile } from "../java.js";
import { machine } from "../vm/machine.js";

const SOURCE = fileURLToPath(new URL("techniques/lib/Parts.java", import.meta.url));
const lines = readFileSync(SOURCE, "utf8").split("\n");
const classes = compile([SOURCE]);
rmSync(join(classes, "lib/Parts$Absent.class"));
const { vm } = machine([classes]);

function marked(mark: string, name: string): Location | undefined {
  const index = lines.findIndex((line) => line.endsWith(`// ${mark} ${name}`));
  const owner = lines.slice(0, index).findLast((line) => / class \w+/.test(line));
  const type = /class (\w+)/.exec(owner ?? "")?.[1];
  return index < 0
    ? undefined
    : { file: "lib/Parts.java", line: index + 1, class: `lib.Parts$${type}`, member: `${type}.it()` };
}

function findingIn(name: string, field: string, rule = "data-race", label = `writes ${field}`): Finding {
  const other = marked("other", name);
  return {
    ...{ rule, label, level: "warning", message: "", fix: "", fingerprint: name, flows: [] },
    subject: `lib.Parts$${name}.${field}`,
    location: marked("site", name) as Location,
    related: other ? [{ location: other, message: `changes ${field}` }] : [],
  };
}

const candidates = (finding: Finding, budget = 1_000_000) => candidatesFor(vm, targetOf(finding), finding, { budget });

function spell(statement: Statement): string {
  const argument = (each: Argument | { kind: "fresh" }) =>
    each.kind === "constant"
      ? JSON.stringify(each.value)
      : "index" in each
        ? `${each.kind === "setup" ? "$" : "%"}${each.index}`
        : each.kind;
  const args = statement.args.map(argument).join(", ");
  if (statement.kind === "array") return `[${args}]`;
  const owner = statement.owner.replace(/.*[$/]/, "");
  if (statement.kind !== "stub")
    return statement.kind === "new" ? `new ${owner}(${args})` : `${statement.name}(${args})`;
  const answers = Object.entries(statement.answers).map(
    ([name, answer]) => `${name.split("(")[0]}: ${argument(answer)}`,
  );
  return `new ${owner}(${args}) {${answers.sort().join(", ")}}`;
}

function textOf({ setup, threads }: Driver): string {
  return `${setup.map(spell).join("; ")} | ${threads.map((calls) => calls.map(spell).join("; ")).join(" ‖ ")}`.trim();
}

function first(finding: Finding): Driver {
  const next = candidates(finding).next();
  if (next.done) throw new Error(next.value.reason);
  return next.value.driver;
}

describe("the first driver", () => {
  test.each([
    ["gives the threads different values", "Plain", "count", "new Plain() | add($0, 1) ‖ add($0, 2)"],
    [
      "has the calls that open the way, and no others",
      "Gate",
      "passed",
      'new Gate(); setName($0, "a"); open($0) | pass($0) ‖ pass($0)',
    ],
    [
      "gets a hidden class from its builder",
      "Hidden",
      "ticks",
      "new Builder(); counting($0); build($1) | tick($2) ‖ tick($2)",
    ],
    ["extends an abstract class", "Base", "calls", 'new Base("a") {} | run($0) ‖ run($0)'],
    [
      "gets past calls that wait, spin, exit or stop the VM",
      "Traps",
      "hits",
      /^new Traps\(\); turn\(.*\) \| hit\(\$0\) ‖ hit\(\$0\)$/,
    ],
    [
      "gives stubs the answers that the code needs",
      "Scale",
      "total",
      /^new Item\(\) \{weight: \d+\}; new Source\(\) \{isReady: true, take: \$0\}; new Scale\(\$1\) \|/,
    ],
    [
      "passes the code's tests of strings and numbers",
      "Store",
      "writes",
      /^new Store\("store:memory:.*"\) \| write\(\$0, 4711\) ‖ write\(\$0, 4711\)$/,
    ],
    ["fills a collection with its type argument", "Route", "last", /new ArrayList\(\); new Point\(\); add\(\$1, \$2\)/],
  ])("%s", (_, name, field, expected) => {
    const text = textOf(first(findingIn(name, field)));
    if (typeof expected === "string") expect(text).toBe(expected);
    else expect(text).toMatch(expected);
  });

  test("swaps the objects for a lock order", () => {
    expect(textOf(first(findingIn("Account", "pay", "lock-order", "")))).toBe(
      "new Account(); new Account() | pay($0, $1) ‖ pay($1, $0)",
    );
  });

  test("leaves first uses to the threads", () => {
    expect(textOf(first(findingIn("Single", "instance", "racy-lazy-init")))).toBe("| get() ‖ get()");
    expect(textOf(first(findingIn("Shape", "NONE", "class-init-deadlock", "")))).toBe("| NONE() ‖ new Circle()");
  });

  test("traverses a view that has leaked", () => {
    const finding = findingIn("Shelf", "books", "leaked-guarded-state", "returns an iterator over books");
    expect(textOf(first(finding))).toMatch(/add\(\$0, "\w"\) \| books\(\$0\); next\(%0\) ‖ add\(\$0, "\w"\)$/);
  });

  test("reaches a site that only the other thread makes reachable", () => {
    expect(textOf(first(findingIn("Late", "names", "unguarded-access", "reads names")))).toBe(
      "new Late() | size($0) ‖ add($0)",
    );
  });

  test("takes any write for the one that cannot be reached", () => {
    expect(textOf(first(findingIn("Rare", "level", "data-race", "reads level")))).toBe(
      "new Rare() | level($0) ‖ raise($0)",
    );
  });

  test("observes by calls that change nothing and show no identity", () => {
    expect(first(findingIn("Plain", "count")).observations.map(spell)).toEqual(["count($0)"]);
  });
});

test.each([
  ["Sealed", "secret", "no-public-path", /^no public method leads to Sealed\.it\(\) at line \d+/],
  [
    "Broken",
    "count",
    "cannot-construct",
    /no lib\.Parts\$Broken could be made .* throws java\.lang\.IllegalStateException: no licence/,
  ],
  ["Never", "count", "site-not-reached", /the nearest, Parts\.Never\.add\(\), returns without passing it/],
  ["Needy", "count", "missing-class", /^lib\.Parts\$Absent cannot be loaded; add .* to --classpath$/],
])("says what keeps it from %s", (name, field, obstacle, reason) => {
  const { done, value } = candidates(findingIn(name, field), 60_000).next();
  expect(done).toBe(true);
  expect(value).toEqual({ obstacle, reason: expect.stringMatching(reason) as unknown });
});

test("leaves the VM as it was, and finds the same whatever has run before", () => {
  const { vm: fresh } = machine([classes]);
  const finding = findingIn("Scale", "total");
  const [{ scheduler }, { size }, { steps }] = [vm.dispatcher, vm.journal, vm.clock];
  const all = [...candidates(finding)];
  expect([vm.dispatcher.scheduler === scheduler, vm.journal.size, vm.clock.steps, vm.probe.isOn]).toEqual([
    true,
    size,
    steps,
    false,
  ]);
  expect(all).toEqual([...candidatesFor(fresh, targetOf(finding), finding, { budget: 1_000_000 })]);
});
