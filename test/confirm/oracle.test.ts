import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import type { Confirmation, Proof } from "../../src/confirm/confirmation.js";
import type { Driver, Statement } from "../../src/confirm/driver.js";
import { excursion } from "../../src/confirm/proof/excursion.js";
import { replayWitness } from "../../src/confirm/proof/replay.js";
import { search } from "../../src/explore/search/search.js";
import { executionOf } from "../../src/explore/session.js";
import { formatWitness, readWitness } from "../../src/explore/witness/file.js";
import { compile, jdkTool, scratch, writeFiles } from "../java.js";
import { machine } from "../vm/machine.js";
import { attemptBy, constant, driverOn, findingAt, made, statement, SUBJECTS, text } from "./subjects.js";

const classes = compile(SUBJECTS);
const { vm } = machine([classes]);
const twice = (call: string) => [[call], [call]];
const STRING = "Ljava/lang/String;";
const OBJECT = "Ljava/lang/Object;";
const PUT: [string, ReturnType<typeof text>] = [`put(${STRING})V`, text("a")];

const tally = findingAt("Tally", "data-race", "count");
const tallyDriver = driverOn("Tally", twice("add()V"), ["count()I", "hashCode()I"]);
const get = statement("static", "Subjects$Single", "get()LSubjects$Single;");
const account = statement("new", "Subjects$Account", "<init>()V");
const pay = (from: number, to: number) =>
  statement("call", "Subjects$Account", "pay(LSubjects$Account;)V", made(from), made(to));
const audit = statement("call", "Subjects$Account", "audit()V", made(0));
const transfers: Driver = { setup: [account, account], threads: [[pay(0, 1)], [pay(1, 0)]], observations: [] };

const stub = (owner: string, descriptor: string, rest: Partial<Statement> = {}) =>
  ({ kind: "stub", owner, descriptor, args: [], answers: {}, ...rest }) as Statement;
const onList = (signature: string, ...args: Statement["args"]) =>
  statement("call", "odd/List", signature, made(2), ...args);
const newList = (listener: Statement["args"][number], hook: Statement["args"][number]) =>
  statement("new", "odd/List", "<init>(Lodd/List$Listener;Lodd/List$Hook;Ljava/lang/Class;)V", listener, hook, {
    kind: "class",
    type: STRING,
  });
const HOSTILE = '*/ "\\u000a\n\r\0\u2028\ud800 TEST';
const awkward: Driver = {
  setup: [
    stub("odd/List$Listener", "()V", { answers: { "weigh([ILjava/util/List;)J": constant("J", "-5") } }),
    { kind: "array", type: "[D", args: [constant("D", "NaN"), constant("D", 1e21)] },
    newList(made(0), constant("Lodd/List$Hook;", null)),
    stub("odd/List$Hook", "(S)V", { args: [constant("S", -1)], answers: { "owner()Lodd/List;": made(2) } }),
    statement("new", "odd/List$Cursor", "<init>(Lodd/List;Ljava/lang/CharSequence;)V", made(2), text("")),
    { kind: "field", owner: "odd/List$Mode", name: "OFF", descriptor: "Lodd/List$Mode;", args: [] },
    stub("odd/List$Ranked", "()V"),
  ],
  threads: [
    [onList(`bump(${OBJECT})I`, text(HOSTILE)), onList(`keep(${OBJECT})${OBJECT}`, text(HOSTILE))],
    [
      onList(`bump(${OBJECT})I`, constant(OBJECT, null)),
      onList("same(Ljava/lang/Comparable;[D)Ljava/lang/Comparable;", made(5), made(1)),
      onList(`all(CF)[${OBJECT}`, constant("C", 39), constant("F", 0.1)),
    ],
  ],
  observations: [],
};

const FAILURES = {
  "a lost update": () => attemptBy(vm, tally, [tallyDriver]),
  "a lost update around a sleep": () =>
    attemptBy(vm, findingAt("Sleeper", "non-atomic-update", "count"), [
      driverOn("Sleeper", twice("add()V"), ["count()I"]),
    ]),
  "a singleton that is made twice": () =>
    attemptBy(vm, findingAt("Single", "racy-lazy-init", "instance"), [
      { setup: [], threads: [[get], [get]], observations: [] },
    ]),
  "an object that is seen before its contents": () =>
    attemptBy(vm, findingAt("Checked", "double-checked-locking", "box"), [driverOn("Checked", twice("value()I"))]),
  "a part of a hash": () =>
    attemptBy(vm, findingAt("Hashed", "racy-lazy-init", "hash"), [driverOn("Hashed", twice("hash()I"))]),
  "a deadlock": () => attemptBy(vm, findingAt("Account", "lock-order", "pay"), [transfers]),
  "a lost wake-up": () =>
    attemptBy(vm, findingAt("Latch", "missed-notify", "await"), [driverOn("Latch", [["await()V"], ["open()V"]])]),
  "an exception after a spurious wake-up": () =>
    attemptBy(vm, findingAt("Mailbox.grab", "wait-outside-loop", "grab"), [
      driverOn("Mailbox", [[`grab()${STRING}`], [PUT]]),
    ]),
  "a lock that is never released": () =>
    attemptBy(vm, findingAt("Gate", "unreleased-lock", "pass"), [driverOn("Gate", twice("pass()V"))]),
  "a driver that is awkward in Java": () => attemptBy(vm, findingAt("List", "data-race", "count"), [awkward]),
};
const proofs = new Map<string, Confirmation>();
function proofOf(name: keyof typeof FAILURES) {
  if (!proofs.has(name)) proofs.set(name, FAILURES[name]());
  return proofs.get(name) as Proof;
}
const names = Object.keys(FAILURES) as (keyof typeof FAILURES)[];

describe("a failure", () => {
  test.each(names)("is %s, and its witness shows it again", (name) => {
    const { status, preemptions, seen, serial, witness } = proofOf(name);
    expect(status).toBe("failure");
    expect(preemptions).toBeLessThanOrEqual(2);
    expect(serial).not.toContain(seen);
    const file = join(scratch(), "witness.json");
    writeFiles("/", { [file]: formatWitness(witness, file) });
    const { replay, failure } = replayWitness(vm, readWitness(file));
    expect(replay).toMatchObject({ verdict: "same" });
    expect(failure?.message).toContain(seen);
  });

  test("is told in words, with only the observations that it needs", () => {
    expect(proofOf("a lost update")).toMatchObject({
      preemptions: 1,
      seen: "thread 1: tally.add() returns; thread 2: tally.add() returns; afterwards: tally.count() returns 1",
      serial: ["thread 1: tally.add() returns; thread 2: tally.add() returns; afterwards: tally.count() returns 2"],
      trace: { threads: ["thread 1: tally.add()", "thread 2: tally.add()"] },
    });
    expect(proofOf("a singleton that is made twice").seen).toMatch(/Single #1;.*Single #2$/);
    expect(proofOf("an object that is seen before its contents").memory).toBe("weak");
  });

  test("does not depend on earlier attempts", () => {
    expect(FAILURES["a lost update"]()).toEqual(proofOf("a lost update"));
  });
});

describe("no failure", () => {
  const TAKE = `take()${STRING}`;
  test.each<[string, string, string, string, Driver, Confirmation["status"]]>([
    ["equal values", "Memo", "racy-lazy-init", "words", driverOn("Memo", twice("words()Ljava/util/List;")), "race"],
    ["chance and threads' names", "Noisy", "data-race", "calls", driverOn("Noisy", twice(`next()${STRING}`)), "race"],
    ["identity hashes", "Noisy.hash", "data-race", "calls", driverOn("Noisy", twice("hash()I")), "race"],
    [
      "a getter that goes back in time",
      "Gauge",
      "unguarded-access",
      "level",
      driverOn("Gauge", [["level()I", "level()I"], ["set()V"]]),
      "race",
    ],
    ["the clock", "Noisy.time", "data-race", "calls", driverOn("Noisy", twice("time()J")), "race"],
    ["another fault", "Bystander", "data-race", "hits", driverOn("Bystander", twice("add()V"), ["total()I"]), "race"],
    ["a thread of the library's", "Deferred", "data-race", "count", driverOn("Deferred", twice("add()I")), "race"],
    [
      "a spin that ends",
      "Spinner",
      "spin-on-plain-field",
      "isDone",
      driverOn("Spinner", [["await()V"], ["finish()V"]]),
      "race",
    ],
    [
      "a lock that is only tried",
      "Impatient",
      "non-atomic-method",
      "enter",
      driverOn("Impatient", twice("enter()Z")),
      "not-reproduced",
    ],
    [
      "a call that is woken",
      "Mailbox",
      "non-atomic-method",
      "take",
      driverOn("Mailbox", [[TAKE], [PUT, TAKE, PUT]]),
      "not-reproduced",
    ],
    [
      "a call that waits by design",
      "Mailbox",
      "missed-notify",
      "take",
      driverOn("Mailbox", [[TAKE], [PUT, TAKE]]),
      "not-reproduced",
    ],
    [
      "waking up",
      "Mailbox.pause",
      "wait-outside-loop",
      "pause",
      driverOn("Mailbox", twice("pause()V")),
      "not-reproduced",
    ],
    [
      "a weakly consistent iterator",
      "Census",
      "non-atomic-method",
      "all",
      driverOn("Census", [[`all()${STRING}`], ["move()V", "drop()V"]]),
      "not-reproduced",
    ],
    [
      "a deadlock elsewhere",
      "Account.audit",
      "lock-order",
      "audit",
      { ...transfers, threads: [[audit, pay(0, 1)], [pay(1, 0)]] },
      "not-reproduced",
    ],
  ])("comes of %s", (_, mark, rule, member, driver, status) => {
    expect(attemptBy(vm, findingAt(mark, rule, member), [driver])).toMatchObject({ status });
  });

  test("has its reason", () => {
    const reader = driverOn("Tally", twice("count()I"));
    expect(attemptBy(vm, tally, [reader])).toMatchObject({ status: "not-run", obstacle: "site-not-reached" });
    expect(attemptBy(vm, { ...tally, rule: "thread-run" }, [])).toMatchObject({ obstacle: "unsupported-rule" });
  });
});

describe("the user's own program", () => {
  test("proves a failure, with a witness that explore might have written", () => {
    const proof = attemptBy(vm, tally, [], { drivers: ["Subjects$Uses"] }) as Proof;
    expect(proof).toMatchObject({ status: "failure", main: "Subjects$Uses", seen: "java.lang.AssertionError: lost" });
    expect(excursion(vm, () => replayWitness(vm, proof.witness)).replay.verdict).toBe("same");
  });

  test("proves only the race if it fails anyway", () => {
    const proof = attemptBy(vm, tally, [], { drivers: ["Subjects$Broken"] }) as Proof;
    expect(proof.status).toBe("race");
    expect(excursion(vm, () => replayWitness(vm, proof.witness)).replay.verdict).toBe("same");
  });
});

describe("the driver in a witness", () => {
  const add = tallyDriver.threads[0][0];
  test.each<[object, RegExp]>([
    [{ proves: "all" }, /driver.proves must be one of/],
    [{ threads: [] }, /driver.threads must hold/],
    [{ threads: [[{ ...add, kind: "eval" }]] }, /threads\[0\]\[0\].kind must be one of/],
    [{ threads: [[{ ...add, descriptor: "(" }]] }, /must be a descriptor/],
    [{ threads: [[{ ...add, owner: "../Subjects" }]] }, /must be a class's name/],
    [{ threads: [[{ ...add, args: [] }]] }, /needs 1 arguments/],
    [{ threads: [[{ ...add, args: [made(3)] }]] }, /cannot take args\[0\]/],
    [{ threads: [[{ ...add, args: [constant("I", 1)] }]] }, /cannot take args\[0\]/],
    [{ threads: [[{ ...add, args: [constant("I", 0.5)] }]] }, /must be a whole number/],
    [{ threads: [[{ ...add, kind: "static", args: [] }]] }, /Tally.add \(\)V, which is not there/],
    [{ setup: [statement("new", "Absent", "<init>()V")] }, /Absent, which is not on the class path/],
    [{ setup: [stub("java/lang/String", "()V")] }, /cannot make a java.lang.String/],
  ])("is refused with %j", (change, message) => {
    const { witness } = proofOf("a lost update");
    expect(() => replayWitness(vm, { ...witness, driver: { ...witness.driver, ...change } })).toThrow(message);
  });
});

describe("the Java tests", () => {
  let compiled: string | undefined;
  const testOf = (name: keyof typeof FAILURES) => proofOf(name).test ?? expect.unreachable();
  const testClasses = () =>
    (compiled ??= compile(
      Object.fromEntries(names.map(testOf).map(({ className, source }) => [`${className}.java`, source])),
      ["-g", "-encoding", "US-ASCII", "-cp", classes],
    ));

  test("give on java the serial outcomes of the VM", async () => {
    const runs = names.map(async (name) => {
      const args = ["-XX:TieredStopAtLevel=1", "-cp", [testClasses(), classes].join(delimiter), testOf(name).className];
      const run = promisify(execFile)(jdkTool("java"), args);
      // The concurrent run comes last, and may fail or wait.
      const { stdout } = await run.catch((error: unknown) => error as { stdout: string });
      return stdout.match(/(?<=^serial: ).*/gm);
    });
    expect(await Promise.all(runs)).toEqual(names.map((name) => proofOf(name).serial));
  }, 60_000);

  test("fail under explore, and pass as their witnesses do once the code is fixed", async () => {
    const chosen = ["a singleton that is made twice", "a deadlock"] as const;
    const source = readFileSync(SUBJECTS[0], "utf8")
      .replace("static Single get", "static synchronized\nSingle get")
      .replace("synchronized void pay", "void pay");
    const outcomes = [];
    for (const library of [classes, compile({ "Subjects.java": source })]) {
      const { vm: other, reset } = machine([testClasses(), library]);
      const fair = other.dispatcher.scheduler;
      for (const name of chosen) {
        const { verdict } = replayWitness(other, proofOf(name).witness).replay;
        const { failure, fault } = await search(executionOf(other, { main: testOf(name).className }), {
          budget: 300_000,
        });
        outcomes.push([verdict, fault?.message ?? failure?.message.replace(/(gives):.*/, "$1")]);
        reset();
        other.probe.listen([]);
        other.dispatcher.use(fair);
      }
    }
    const fails = ["same", "java.lang.AssertionError: no serial order gives"];
    expect(outcomes).toEqual([fails, fails, ["passes", undefined], ["passes", undefined]]);
  }, 60_000);
});
