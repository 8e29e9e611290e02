import type { Analysis } from "../../analysis/analysis.js";
import type { Lock } from "../../analysis/lock.js";
import { NO_EFFECT } from "../../analysis/lock-flow.js";
import type { Path } from "../../analysis/path.js";
import type { Body, Instruction, Invoke, Value } from "../../ir/instruction.js";
import { isInLoop } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";
import type { Method } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import { HOLD_TESTS, STAMPED_LOCK } from "../../program/models/lock-use.js";
import { MethodTable, typeNames } from "../../program/models/method-table.js";

export type Side = "exclusive" | "read";

/** What one call does to one explicit lock. */
export interface LockEvent {
  readonly call: Invoke;
  readonly path: Path;
  readonly does:
    | "acquire"
    | "try"
    | "convert"
    | "release"
    /** Does nothing if the lock is not held. */
    | "release-if-held"
    | "test"
    | "validate"
    /** Whether the lock is held afterwards cannot be told. */
    | "obscure";
  readonly side: Side | "any";
  /** The call is to a method of the program, and not to the lock itself. */
  readonly isWrapped: boolean;
}

/** The events of one method on one lock, or on several that cannot be told apart. */
export interface LockUse {
  readonly method: Method;
  readonly path: Path;
  readonly events: readonly LockEvent[];
  /** All the events name the lock in one way, and that name means one object throughout. */
  readonly isExact: boolean;
}

const [STAMPED] = typeNames(STAMPED_LOCK);
const CLOSERS = new Set(["close", "unlock", "release"]);
/** Each lock costs a walk of the method, and each event a look at the others, so a method with more is not judged. */
const MAX_LOCKS = 32;
const MAX_EVENTS = 512;
const MAX_TARGETS = 4;

export function takes({ does }: LockEvent): boolean {
  return does === "acquire" || does === "try";
}

export function releases({ does }: LockEvent): boolean {
  return does === "release" || does === "release-if-held";
}

/** Lists what each method does to explicit locks, itself and through wrappers. */
export class LockEvents {
  private readonly holdTests: MethodTable<Side | "any">;

  constructor(private readonly analysis: Analysis) {
    this.holdTests = new MethodTable(
      [...analysis.program.models.custom.holdTests, ...HOLD_TESTS],
      analysis.program.hierarchy,
    );
  }

  /** The methods that may take or release a lock. Builds no SSA. */
  users(): readonly Method[] {
    return this.analysis.locksets.lockers();
  }

  readonly all = memo<void, readonly LockUse[]>(() => this.users().flatMap(this.in));

  readonly in = memo((method: Method): readonly LockUse[] => {
    const body = this.analysis.program.body(method);
    if (body === undefined) return [];
    const calls = body.instructions.filter((each) => each.op === "invoke");
    const own = calls.flatMap((call) => this.eventsOf(method, call)).map((event) => unlessPassedOn(body, event));
    if (own.length === 0 || own.length > MAX_EVENTS) return [];
    const closings = own.flatMap((event) => (event.isWrapped && takes(event) ? this.closingsOf(body, event) : []));
    const closers = new Set(closings.map(({ call }) => call));
    const plain = own.filter((each) => !(closers.has(each.call) && releases(each)));
    const byPath = groupBy([...plain, ...closings, ...calls.flatMap((call) => this.doubtsAbout(method, call))], pathOf);
    if (byPath.length > MAX_LOCKS) return [];
    const stampTests = calls.filter(
      ({ operand }) => operand.dispatch === "static" && this.holdTests.get(operand.method),
    );
    return this.merged(method, byPath).map((events) => {
      const { path } = events.find(takes) ?? events[0];
      const tests = (this.isStamped(method, path) ? stampTests : []).map((call): LockEvent => ({
        call,
        path,
        does: "test",
        side: this.holdTests.get(call.operand.method)!,
        isWrapped: false,
      }));
      const isExact = events.every((each) => each.path === path) && this.namesOneObject(body, events);
      return { method, path, events: [...events, ...tests], isExact };
    });
  });

  /** It is a `StampedLock`, or a view of one. */
  isStamped(method: Method, path: Path): boolean {
    const { aliases, program, values } = this.analysis;
    if (program.hierarchy.isSubtype(aliases.typeOf(method, path), STAMPED)) return true;
    const sources = path.field ? values.sourcesOf(path.field) : [];
    return sources.some(
      ({ instruction }) => instruction?.op === "invoke" && instruction.operand.method.owner === STAMPED,
    );
  }

  private eventsOf(method: Method, call: Invoke): LockEvent[] {
    const { aliases, identity, program } = this.analysis;
    const ref = call.operand.method;
    if (call.operand.dispatch === "static") return this.throughWrapper(method, call);
    const operation = program.models.lockOperations.get(ref);
    const event = (does: LockEvent["does"], mode: Side | "any"): LockEvent[] => {
      const lock = identity.lock(aliases.pathOf(method, call.args[0]), mode === "any" ? "exclusive" : mode);
      return [{ call, path: lock.path, does, side: mode === "any" ? mode : (lock.mode as Side), isWrapped: false }];
    };
    const tested = this.holdTests.get(ref);
    if (tested) return event("test", tested);
    if (ref.name === "validate" && ref.owner === STAMPED) return event("validate", "any");
    const isOptional = ref.name.startsWith("try");
    switch (operation?.does) {
      case "acquire":
        return event(ref.descriptor.endsWith("Z") ? "try" : "acquire", operation.mode);
      case "try":
      case "convert":
        return event(operation.does, operation.mode);
      case "release": {
        const whole = this.wholeBehind(method, call.args[0]);
        if (whole) return [{ call, path: whole, does: "release", side: "any", isWrapped: false }];
        return event(isOptional ? "release-if-held" : "release", operation.mode);
      }
      case "release-any":
        return event(isOptional ? "release-if-held" : "release", "any");
      case undefined:
        return this.throughWrapper(method, call);
      default:
        return [];
    }
  }

  /**
   * For a variable that was locked as the read lock on some paths and as the write lock on others: the lock whose sides
   * they are. One that is locked after the choice pairs up under its own name.
   */
  private wholeBehind(method: Method, lock: Value): Path | undefined {
    const { aliases, locksets, program } = this.analysis;
    const body = program.body(method)!;
    const isTaking = (use: Instruction): boolean =>
      use.op === "invoke" && ["acquire", "try"].includes(locksets.operationOf(use)?.does ?? "");
    const values = new Set([lock]);
    const sides = new Set<Path>();
    for (const value of values) {
      const choice = body.definitions[value];
      if (choice?.op !== "phi") sides.add(aliases.pathOf(method, value));
      else if (usesOf(body)[value].some(isTaking)) return undefined;
      else for (const arg of choice.args) values.add(arg);
    }
    return sides.size === 2 ? [...sides].find((side) => sides.has(side.readView())) : undefined;
  }

  private throughWrapper(method: Method, call: Invoke): LockEvent[] {
    const { aliases, identity, locksets, program } = this.analysis;
    const effect = locksets.effectOf(call);
    const events = (does: LockEvent["does"], locks: readonly Lock[]): LockEvent[] =>
      locks.flatMap((inCallee) => {
        const lock = identity.inCaller(inCallee, method, call);
        if (lock === undefined || lock.mode === "monitor") return [];
        // Locksets take any class with `lock` and `unlock` at its word, which is too little to blame its users.
        if (!program.models.isExplicitLock(aliases.typeOf(method, lock.path))) return [];
        const isStamped = this.isStamped(method, lock.path);
        // Locksets count a write stamp as a read stamp too.
        if (isStamped && lock.mode === "read" && locks.includes(identity.lock(inCallee.path, "exclusive"))) return [];
        // A method that trades one stamp for another ends one hold as it begins the next.
        if (isStamped && /J.*\)J$/.test(call.operand.method.descriptor))
          return { call, path: lock.path, does: "obscure", side: "any", isWrapped: true };
        const side = isStamped && does === "release-if-held" ? "any" : lock.mode;
        return { call, path: lock.path, does, side, isWrapped: true };
      });
    return [
      ...events("release-if-held", effect.releases),
      ...events("acquire", effect.acquires),
      ...events("try", effect.tries),
      ...events("obscure", effect.mayAcquire),
    ];
  }

  /** A callee may keep a lock in a way that its summary cannot state, as when a number that it returns tells. */
  private doubtsAbout(method: Method, call: Invoke): LockEvent[] {
    const { identity, locksets, program } = this.analysis;
    const targets = program.targets(call);
    if (
      targets.length > MAX_TARGETS ||
      locksets.effectOf(call) !== NO_EFFECT ||
      program.models.lockOperations.get(call.operand.method)
    )
      return [];
    return targets.flatMap(this.unsettledBy).flatMap((inCallee): LockEvent | [] => {
      const lock = identity.inCaller(inCallee, method, call);
      return lock ? { call, path: lock.path, does: "obscure", side: "any", isWrapped: true } : [];
    });
  }

  private readonly unsettledBy = memo((method: Method): readonly Lock[] => {
    const { locksets, program } = this.analysis;
    const flow = locksets.takesLocks(method) ? locksets.flowOf(method) : undefined;
    const holds = flow
      ? program.instructions(method).flatMap((exit) => (exit.op === "return" ? (flow.before(exit)?.holds ?? []) : []))
      : [];
    return [...new Set(holds.map(({ lock }) => lock))].filter(
      ({ mode, path }) => mode !== "monitor" && path.isVisibleToCallers,
    );
  });

  /** A wrapper may give a handle, and closing that ends the hold. Once the handle is passed on, anyone may close it. */
  private closingsOf(body: Body, opening: LockEvent): LockEvent[] {
    const { call } = opening;
    const handle = call.operand.method.name === "<init>" ? call.args[0] : call.result;
    if (body.kinds[handle] !== "ref") return [];
    const closings: LockEvent[] = [];
    const handles = new Set([handle]);
    for (const value of handles) {
      for (const use of usesOf(body)[value]) {
        if (use.op === "phi") handles.add(use.result);
        else if (isCallOn(use, value)) {
          if (CLOSERS.has(use.operand.method.name)) closings.push({ ...opening, call: use, does: "release-if-held" });
        } else if (!["if", "cast", "return", "getfield", "putfield"].includes(use.op) || use.args.indexOf(value) > 0)
          closings.push({ ...opening, does: "obscure" });
      }
    }
    return closings;
  }

  /** Code may take a lock under one name and release it under another, as hand-over-hand locking does. */
  private merged(method: Method, byPath: readonly LockEvent[][]): LockEvent[][] {
    const { identity } = this.analysis;
    const isOpen = (events: readonly LockEvent[]): boolean =>
      events[0].path.root.kind === "value" || !events.some(takes) || !events.some(releases);
    const mayBeOne = (a: readonly LockEvent[], b: readonly LockEvent[]): boolean =>
      (isOpen(a) || isOpen(b)) &&
      identity.match(method, identity.lock(a[0].path, "exclusive"), identity.lock(b[0].path, "exclusive")) !==
        "distinct";
    let groups: LockEvent[][][] = [];
    for (const events of byPath) {
      const joined = groups.filter((group) => group.some((other) => mayBeOne(events, other)));
      groups = [...groups.filter((group) => !joined.includes(group)), [...joined.flat(), events]];
    }
    return groups.map((group) => group.flat());
  }

  /** All elements of an array have one path, and a variable of a loop means another object in each round. */
  private namesOneObject(body: Body, events: readonly LockEvent[]): boolean {
    const { path } = events[0];
    if (path.root.kind === "foreign") return false;
    if (path.root.kind === "value" && isInLoop(body.definitions[path.root.index]!.block)) return false;
    if (path.steps.every(({ kind }) => kind !== "element")) return true;
    const wholes = new Set(events.map(({ call, isWrapped }) => (isWrapped ? -1 : this.wholeOf(body, call.args[0]))));
    const [whole] = wholes;
    return wholes.size === 1 && whole >= 0 && !isInLoop((body.definitions[whole] ?? events[0].call).block);
  }

  private wholeOf(body: Body, lock: Value): Value {
    const view = body.definitions[lock];
    const operation =
      view?.op === "invoke" ? this.analysis.program.models.lockOperations.get(view.operand.method) : undefined;
    return operation?.does === "view" ? view!.args[0] : lock;
  }
}

/** What is done with the result of a `tryLock` cannot be seen once it is stored, or given to a method such as `check`. */
function unlessPassedOn(body: Body, event: LockEvent): LockEvent {
  const { does, call } = event;
  const isPassedOn =
    does === "try" &&
    body.kinds[call.result] === "int" &&
    usesOf(body)[call.result].some(({ op }) => !["if", "phi", "return"].includes(op));
  return isPassedOn ? { ...event, does: "obscure" } : event;
}

function pathOf({ path }: LockEvent): Path {
  return path;
}

export function isCallOn(instruction: Instruction, value: Value): instruction is Invoke {
  return instruction.op === "invoke" && instruction.operand.dispatch !== "static" && instruction.args[0] === value;
}
