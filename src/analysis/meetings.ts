import { dominatorsOf } from "../ir/dominators.js";
import type { Instruction } from "../ir/instruction.js";
import { canReach, isInLoop } from "../ir/reachability.js";
import type { JavaClass, Method } from "../program/declarations.js";
import { indexBy } from "../program/group-by.js";
import type { Program } from "../program/program.js";
import type { EntranceFinder } from "./entrances.js";
import type { FieldValues } from "./field-values.js";
import type { Footprints, Touch } from "./footprints.js";
import type { Lock } from "./lock.js";
import type { Locksets } from "./locksets.js";
import { memo } from "../program/memo.js";
import { conflict } from "./occurrences.js";
import { AFTER_AWAIT, AFTER_JOIN, areOrdered, BEFORE_SPAWN, type Orderings, TESTS_THREAD } from "./ordering.js";
import type { Path } from "./path.js";
import type { Task } from "./tasks.js";

/** One thread's part in a meeting. */
export interface Party {
  readonly touch: Touch;
  /** Absent for a client's call, and for the spawner's own code. */
  readonly task: Task | undefined;
}

/** Two threads reach one place with no common lock and no order, and one of them writes. */
export interface Meeting {
  readonly first: Party;
  readonly second: Party;
  /** The method in whose terms the place is spelled. */
  readonly home: Method;
  readonly reason:
    | { readonly kind: "task" }
    /** A task, and a public method of the class that starts it. */
    | { readonly kind: "client" }
    | { readonly kind: "contract"; readonly type: JavaClass; readonly contract: string };
}

/** Of one place, only the first meetings are kept: they make one finding anyway. */
const MAX_MEETINGS_PER_PLACE = 64;
/** The same, over all the tasks that one method starts. */
const MAX_MEETINGS_PER_HOME = 1024;
const MAX_RIVAL_TASKS = 32;
/** Of the tasks that touch one place, so many are compared with their spawner, and so many with its class's clients. */
const MAX_TASKS_PER_PLACE = 32;

/** Finds the races that have a thread root, an annotation or a contract as their evidence of sharing. */
export class Meetings {
  private readonly found: Meeting[] = [];
  private readonly meetingCounts = memo<Method, Map<Path, number>>(() => new Map());
  private readonly taskCounts = memo<Method | JavaClass, Map<Path, number>>(() => new Map());

  constructor(
    private readonly program: Program,
    private readonly locksets: Locksets,
    private readonly footprints: Footprints,
    private readonly entrances: EntranceFinder,
    private readonly orderings: Orderings,
    private readonly values: FieldValues,
  ) {}

  among(tasks: readonly Task[]): Meeting[] {
    tasks.forEach((task, index) => {
      this.meetItself(task);
      for (const other of tasks.slice(index + 1, index + 1 + MAX_RIVAL_TASKS))
        if (other.method === task.method) this.meetTask(task, other);
      if (task.isAwaited) return;
      this.meetSpawner(task);
      this.meetClients(task);
    });
    for (const type of this.program.hierarchy.inputs) this.meetByContract(type);
    return this.found;
  }

  private readonly partiesOf = memo((task: Task): Party[] =>
    this.footprints.ofTask(task).map((touch) => ({ touch, task })),
  );

  private readonly clientsOf = memo((type: JavaClass): Party[] =>
    type.methods.filter((method) => this.isEntry(method)).flatMap((method) => this.asClient(method)),
  );

  private readonly clientsByPlace = memo((type: JavaClass) =>
    indexBy(this.clientsOf(type), ({ touch }) => touch.place),
  );

  /** The places of one more task, less those that enough others have been compared with `rival` on. */
  private placesToCompare(parties: readonly Party[], rival: Method | JavaClass): Set<Path> {
    const counts = this.taskCounts(rival);
    const places = [...new Set(parties.map(({ touch }) => touch.place))];
    for (const place of places) counts.set(place, (counts.get(place) ?? 0) + 1);
    return new Set(places.filter((place) => counts.get(place)! <= MAX_TASKS_PER_PLACE));
  }

  private isEntry(method: Method): boolean {
    if (!method.hasCode || method.isSynthetic || method.isConstructor) return false;
    return this.entrances.of(method).starts.some(({ origin }) => origin === "entry");
  }

  private asClient(method: Method): Party[] {
    return this.footprints
      .ofWhole(method)
      .filter(({ place }) => place.root.kind === "this" || place.isGlobal)
      .map((touch) => ({ touch, task: undefined }));
  }

  private meetItself(task: Task): void {
    const { method, instruction, runner } = task;
    if (runner === "serial" || runner === "executor") return;
    const isJoinedEachTime = this.orderings.awaitsBetween(method, instruction, instruction);
    const isRepeatedHere = task.isRepeated && (task.isAwaited || !isJoinedEachTime);
    // Each call of a public method adds a task to the pool, on the same `this`.
    const isRepeatedByClients = runner === "pool" && !task.isAwaited && this.isEntry(method) && !this.awaitsLater(task);
    if (!isRepeatedHere && !isRepeatedByClients) return;
    const isCommon = ({ root }: Path): boolean => {
      if (root.kind !== "value") return root.kind !== "parameter" || isRepeatedHere;
      const made = this.program.body(method)!.definitions[root.index]!;
      return isRepeatedHere && !isInLoop(made.block);
    };
    const parties = this.partiesOf(task)
      .filter(({ touch }) => isCommon(touch.place))
      .map(({ touch }) => ({
        task,
        touch: { ...touch, locks: touch.locks.filter((lock) => isCommon(lock.path) || !this.isOwnLockOf(task, lock)) },
      }));
    this.pair(parties, parties, method, { kind: "task" });
  }

  private isOwnLockOf(task: Task, { path }: Lock): boolean {
    const made = path.root.kind === "value" ? this.program.body(task.method)!.definitions[path.root.index] : undefined;
    return made?.op === "new" && path.steps.every(({ field }) => field !== undefined && this.values.isOwned(field));
  }

  private awaitsLater({ method, instruction }: Task): boolean {
    return this.exitsOf(method).some((exit) => this.orderings.awaitsBetween(method, instruction, exit));
  }

  private readonly exitsOf = memo((method: Method) =>
    this.program.instructions(method).filter(({ op }) => op === "return"),
  );

  private meetTask(a: Task, b: Task): void {
    const { method } = a;
    const [early, late] = a.instruction.id <= b.instruction.id ? [a, b] : [b, a];
    // Two branches in a loop start their tasks in different rounds, on different objects.
    const isInOneRound =
      !canReach(late.instruction, early.instruction) ||
      dominatorsOf(this.program.body(method)!).precedes(early.instruction, late.instruction);
    if (!isInOneRound && a.instruction !== b.instruction) return;
    const areSideBySide =
      [a, b].every(({ runner }) => runner !== "serial" && runner !== "executor") ||
      [a, b].some(({ runner }) => runner === "thread");
    if (!areSideBySide || this.orderings.awaitsBetween(method, early.instruction, late.instruction)) return;
    const isSameCall = a.instruction === b.instruction;
    // The stages of one future, or of one stream, follow each other.
    if (
      isSameCall
        ? a.runner === "thread"
        : early.isAwaited ||
          !canReach(early.instruction, late.instruction) ||
          late.instruction.args.includes(early.instruction.result)
    )
      return;
    this.pair(this.partiesOf(a), this.partiesOf(b), method, { kind: "task" });
  }

  private meetSpawner(task: Task): void {
    const { method, instruction: start } = task;
    const parties = this.partiesOf(task);
    if (start.op === "invoke" && start.operand.method.name === "<init>") return;
    const places = this.placesToCompare(parties, method);
    if (places.size === 0) return;
    const body = this.program.body(method)!;
    const isOfEarlierRound = ({ place: { root }, instruction, calls }: Touch): boolean =>
      root.kind === "value" &&
      canReach(start, body.definitions[root.index]!) &&
      canReach(calls.at(0)?.instruction ?? instruction, start);
    const isMeanwhile = (instruction: Instruction): boolean =>
      instruction !== start &&
      canReach(start, instruction) &&
      !this.orderings.awaitsBetween(method, start, instruction, ["joins"]);
    const own = this.footprints
      .ofMethod(method, isMeanwhile, places)
      .filter((touch) => !isOfEarlierRound(touch))
      .map((touch) => {
        // The marks do not tell one task from another, and here it is known which have been waited for.
        const isAfterWait = touch.calls.length > 0 || this.orderings.awaitsBetween(method, start, touch.instruction);
        return {
          touch: {
            ...touch,
            marks: touch.marks & ~(isAfterWait ? BEFORE_SPAWN : BEFORE_SPAWN | AFTER_AWAIT | AFTER_JOIN),
          },
          task: undefined,
        };
      });
    this.pair(parties, own, method, { kind: "task" });
  }

  private meetClients(task: Task): void {
    const { method } = task;
    if (method.isMain || method.isLambdaBody || this.awaitsLater(task) || this.orderings.marksAt(task) & TESTS_THREAD)
      return;
    const parties = this.partiesOf(task).filter(
      ({ touch }) => touch.place.root.kind === "this" || touch.place.isGlobal,
    );
    const places = this.placesToCompare(parties, method.owner);
    if (places.size === 0) return;
    // A public method that the task calls, or is, is how the task does its work, and no sign of a second thread.
    const inTask = new Set(parties.flatMap(({ touch }) => [touch.method, ...touch.calls.map((call) => call.method)]));
    const byPlace = this.clientsByPlace(method.owner);
    const clients = [...places]
      .flatMap((place) => byPlace.get(place) ?? [])
      .filter(({ touch }) => {
        const entry = touch.calls.at(0)?.method ?? touch.method;
        return !inTask.has(entry) && !(touch.marks & BEFORE_SPAWN);
      });
    this.pair(parties, clients, method, { kind: "client" });
  }

  private meetByContract(type: JavaClass): void {
    const { models, hierarchy } = this.program;
    if (type.isInterface || type.annotation("NotThreadSafe")) return;
    const handlers = type.methods.filter(
      ({ name, hasCode }) => hasCode && models.concurrentEntries.get({ owner: type.name, name }),
    );
    const promised = hierarchy.lineage(type.name).find((above) => above.annotation("ThreadSafe"));
    if (handlers.length === 0 && promised === undefined) return;
    const contract = promised
      ? `${promised === type ? "" : `a ${this.program.names.type(promised.name)}, which is `}annotated @ThreadSafe`
      : `${models.concurrentEntries.get({ owner: type.name, name: handlers[0].name })}, and one instance serves all requests`;
    const parties = (promised ? this.clientsOf(type) : handlers.flatMap((method) => this.asClient(method))).filter(
      ({ touch }) =>
        touch.place.steps.slice(0, -1).every(({ field }) => field !== undefined && this.values.isOwned(field)),
    );
    const home =
      parties.find(({ touch }) => touch.calls.length === 0 && !touch.method.isStatic)?.touch.method ??
      parties.at(0)?.touch.calls.at(0)?.method ??
      parties.at(0)?.touch.method;
    if (home) this.pair(parties, parties, home, { kind: "contract", type, contract });
  }

  private pair(firsts: readonly Party[], seconds: readonly Party[], home: Method, reason: Meeting["reason"]): void {
    const counts = this.meetingCounts(home);
    const byPlace = new Map<Path, { parties: Party[]; met: number }>();
    for (const party of seconds) {
      const { place } = party.touch;
      if ((counts.get(place) ?? 0) >= MAX_MEETINGS_PER_HOME || place.steps.some(({ field }) => field === undefined))
        continue;
      const known = byPlace.get(place);
      if (known) known.parties.push(party);
      else byPlace.set(place, { parties: [party], met: 0 });
    }
    for (const first of firsts) {
      const rivals = byPlace.get(first.touch.place);
      for (const second of rivals?.parties ?? []) {
        if (rivals!.met >= MAX_MEETINGS_PER_PLACE) break;
        if (!this.race(first, second, home)) continue;
        rivals!.met++;
        this.found.push({ first, second, home, reason });
      }
    }
    for (const [place, { met }] of byPlace) counts.set(place, (counts.get(place) ?? 0) + met);
  }

  private race(first: Party, second: Party, home: Method): boolean {
    const [a, b] = [first.touch, second.touch];
    if (!conflict(a, b) || (a.marks | b.marks) & TESTS_THREAD || !this.mayBeSameElement(a, b, first.task !== undefined))
      return false;
    if (
      areOrdered(
        { marks: a.marks, isInTask: first.task !== undefined },
        { marks: b.marks, isInTask: second.task !== undefined },
      )
    )
      return false;
    const excludes = (x: Lock, y: Lock): boolean =>
      (x.mode !== "read" || y.mode !== "read") && this.locksets.identity.match(home, x, y) !== "distinct";
    return !a.locks.some((x) => b.locks.some((y) => excludes(x, y)));
  }

  /** Tasks often divide an array among them, so there only one constant index is known to be met. */
  private mayBeSameElement(a: Touch, b: Touch, isTask: boolean): boolean {
    const { place } = a;
    const isArray =
      a.part === "contents" &&
      (place.field
        ? place.field.type.startsWith("[")
        : [a, b].some(({ instruction }) => instruction.op.startsWith("array")));
    if (!isArray) return true;
    const [first, second] = [a, b].map(({ method, instruction }) => {
      const index = instruction.op.startsWith("array")
        ? this.program.body(method)!.definitions[instruction.args[1]]
        : undefined;
      return index?.op === "const" ? index.operand.value : undefined;
    });
    return first === undefined || second === undefined ? !isTask : first === second;
  }
}
