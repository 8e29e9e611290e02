import { readFileSync } from "node:fs";
import { join } from "node:path";
import { attemptWith, type AttemptOptions } from "../../src/confirm/attempt.js";
import type { Candidates } from "../../src/confirm/confirmation.js";
import type { Argument, Driver, Statement } from "../../src/confirm/driver.js";
import type { Finding } from "../../src/lint/finding.js";
import type { Vm } from "../../src/vm/vm.js";

export const SUBJECTS = ["Subjects.java", "odd/List.java"].map((name) => join(import.meta.dirname, "subjects", name));

/** A finding at the lines that are marked with `mark`, which starts with the name of their class. */
export function findingAt(mark: string, rule: string, member = ""): Finding {
  const [simple] = mark.split(".");
  const [file, name] = simple === "List" ? [SUBJECTS[1], "odd.List"] : [SUBJECTS[0], `Subjects$${simple}`];
  const places = (role: string) =>
    readFileSync(file, "utf8")
      .split("\n")
      .flatMap((text, index) =>
        text.endsWith(`// ${role} ${mark}`) ? { file, class: name, member, line: index + 1 } : [],
      );
  const related = places("related").map((location) => ({ location, message: "" }));
  const words = { message: "", fix: "", label: "", fingerprint: "" };
  return {
    rule,
    level: "warning",
    subject: `${name}.${member}`,
    location: places("site")[0],
    related,
    flows: [],
    ...words,
  };
}

export const made = (index: number): Argument => ({ kind: "setup", index });
export const constant = (type: string, value: string | number | null): Argument => ({ kind: "constant", type, value });
export const text = (value: string) => constant("Ljava/lang/String;", value);

/** `signature` is a name and a descriptor. */
export function statement(
  kind: "new" | "static" | "call",
  owner: string,
  signature: string,
  ...args: Argument[]
): Statement {
  const at = signature.indexOf("(");
  return { kind, owner, name: signature.slice(0, at), descriptor: signature.slice(at), args };
}

/** A driver on one new instance of a class in `Subjects`. A call is a signature, alone or with arguments. */
export function driverOn(
  simple: string,
  threads: (string | [string, ...Argument[]])[][],
  observations: string[] = [],
): Driver {
  const owner = `Subjects$${simple}`;
  const call = (each: string | [string, ...Argument[]]) => {
    const [signature, ...args] = typeof each === "string" ? [each] : each;
    return statement("call", owner, signature, made(0), ...args);
  };
  return {
    setup: [statement("new", owner, "<init>()V")],
    threads: threads.map((calls) => calls.map(call)),
    observations: observations.map(call),
  };
}

export function attemptBy(vm: Vm, finding: Finding, drivers: Driver[], options: AttemptOptions = {}) {
  function* candidates(): Candidates {
    for (const driver of drivers) yield { driver, other: { class: finding.location.class, lines: [] } };
    return { obstacle: "no-public-path", reason: "none" };
  }
  return attemptWith(vm, finding, candidates, { budget: 400_000, ...options });
}
