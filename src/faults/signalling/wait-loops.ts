import type { Analysis } from "../../analysis/analysis.js";
import { holdOf } from "../../analysis/lock-state.js";
import type { Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";
import type { Method } from "../../program/declarations.js";
import { MethodTable } from "../../program/models/method-table.js";
import { CALLED_IN_A_LOOP, ELEMENT_READS } from "../../program/models/waiting.js";
import type { Site } from "../../program/program.js";
import { approachTo, rejoins, runAfter } from "./branches.js";
import { type Callers, toDepth } from "./callers.js";
import { type Change, type Changes, ends } from "./changes.js";
import type { Predicates } from "./predicates.js";
import type { State, States } from "./states.js";
import type { Level, Test, Waiter, Waiters } from "./waiters.js";

export type LoopFaultKind =
  /** The condition is tested once, before the wait. */
  | "not-retested"
  /** Nothing is tested before the wait. */
  | "unconditional"
  /** The condition is tested, but the lock is taken only afterwards. */
  | "tested-outside"
  /** The loop tests a copy that was made before it. */
  | "stale-test";

export interface LoopFault {
  readonly kind: LoopFaultKind;
  readonly waiter: Waiter;
  /** The wait, or the call of a helper that does nothing but wait. */
  readonly at: Site;
  readonly test: Test | undefined;
  /** What relies on the condition after the wait. */
  readonly act: Site | undefined;
  /** It does no worse than give up before its time. */
  readonly isHarmless: boolean;
}

type Verdict = Pick<LoopFault, "kind"> & Partial<Pick<LoopFault, "test" | "act" | "isHarmless">>;

const MAX_HELPER_DEPTH = 3;

/** Judges whether a wait stands between two tests of its condition, both under its lock. */
export class WaitLoops {
  private readonly calledInLoop: MethodTable<true>;
  private readonly elementReads: MethodTable<true>;

  constructor(
    private readonly analysis: Analysis,
    private readonly waiters: Waiters,
    private readonly predicates: Predicates,
    private readonly states: States,
    private readonly changes: Changes,
    private readonly callers: Callers,
  ) {
    this.elementReads = new MethodTable(ELEMENT_READS, analysis.program.hierarchy);
    this.calledInLoop = new MethodTable(CALLED_IN_A_LOOP, analysis.program.hierarchy);
  }

  faults(): LoopFault[] {
    return this.waiters.all().flatMap((waiter) => {
      const at = waiter.levels.find(
        ({ hold, before, isHandshake }) => hold !== undefined || before.length > 0 || isHandshake,
      );
      // Where no lock is in sight, either callers that are not at hand take it and loop, or the wait throws.
      if (at === undefined || !waiter.levels.some(({ hold }) => hold !== undefined)) return [];
      const verdict = this.judge(waiter);
      return verdict ? { waiter, at, test: undefined, act: undefined, isHarmless: false, ...verdict } : [];
    });
  }

  private judge(waiter: Waiter): Verdict | undefined {
    const { wait, levels, end } = waiter;
    if (levels.some(({ method }) => this.calledInLoop.get({ owner: method.owner.name, name: method.name })))
      return undefined;
    const tests = this.lockedTests(waiter).filter(({ isCheck }) => !isCheck || (end === "loop" && !wait.isTimed));
    const test = tests.at(0);
    const sequel = test ? this.untestedSequel(waiter, tests) : undefined;
    const act = sequel?.sites.find((site) => this.reliesOnCondition(site, waiter));
    if (act) return { kind: "not-retested", test, act };
    if (end === "unknown") return undefined;
    if (wait.isTimed) {
      if (end === "loop" || !sequel) return undefined;
      const goesOn = sequel.sites.find((site) => site.method === test!.method && this.doesWork(site));
      return { kind: "not-retested", test, act: goesOn, isHarmless: sequel.looksAgain || goesOn === undefined };
    }
    if (test === undefined) return this.judgeUntested(waiter);
    if (end === "no-callers") return { kind: "not-retested", test };
    const top = levels.at(-1)!;
    const isFresh = (each: Test): boolean =>
      each.method !== top.method || each.reads.some((read) => canReach(top.instruction, read));
    if (![...tests, ...top.after].some(isFresh)) return { kind: "stale-test", test };
    const work =
      sequel!.looksAgain || this.loopsOn(tests, top) ? undefined : sequel!.sites.find((site) => this.doesWork(site));
    return work && { kind: "not-retested", test, act: work };
  }

  /** The loop is there for the wait's condition, so that the rest of its body is part of the waiting. */
  private loopsOn(tests: readonly Test[], top: Level): boolean {
    const isExit = (test: Test): boolean => test.method === top.method && !rejoins(test.away, top.sequel);
    const skips = tests.filter((test) => !isExit(test));
    const areAlike = (a: Test, b: Test): boolean =>
      a.isPartial || b.isPartial || a.clauses.some(({ state }) => b.clauses.some((other) => other.state === state));
    return skips.length === 0 || top.before.some((exit) => isExit(exit) && skips.some((skip) => areAlike(exit, skip)));
  }

  private judgeUntested(waiter: Waiter): Verdict | undefined {
    const { levels, end } = waiter;
    const top = levels.at(-1)!;
    const holder = levels.findLast(({ hold }) => hold !== undefined);
    const outside = levels.flatMap(({ before }) => before).find(({ isCheck }) => !isCheck);
    if (end === "no-callers") {
      const isSameMethod = outside !== undefined && outside.method === holder?.method;
      return isSameMethod ? { kind: "tested-outside", test: outside } : { kind: "unconditional" };
    }
    if (holder === undefined) return undefined;
    if (holder !== top && this.isHeldByCallers(top)) return undefined;
    if (outside) return { kind: "tested-outside", test: outside };
    if (top.after.length === 0) {
      // A loop with nothing else in it keeps a thread from ending.
      const rest = levels.flatMap((level) => this.sitesAfter(level, () => false));
      return [...rest, ...this.sitesBefore(top)].some((site) => this.doesWork(site))
        ? { kind: "unconditional" }
        : undefined;
    }
    const retest = top.after.find(({ reads }) => reads.some((read) => this.isInHold(read, top)));
    if (retest === undefined || holder !== top) return { kind: "tested-outside", test: top.after[0] };
    // A thread that has just looked, or has just asked for something, knows that it must wait at least once.
    const isPrepared = this.sitesBefore(top).some(
      (site) => this.isInHold(site.instruction, top) && (this.doesWork(site) || site.instruction.op === "if"),
    );
    return isPrepared ? undefined : { kind: "unconditional", test: retest };
  }

  /** The tests that are made before the wait, in the same hold of its lock. The nearest comes first. */
  private lockedTests({ levels }: Waiter): Test[] {
    const holder = levels.findLastIndex(({ hold }) => hold !== undefined);
    return levels.flatMap((level, index) => {
      if (holder >= 0 && index > holder) return [];
      const isLocked = ({ reads }: Test): boolean =>
        index !== holder || reads.some((read) => this.isInHold(read, level));
      return level.before.filter(isLocked).reverse();
    });
  }

  private isInHold(instruction: Instruction, { method, hold }: Level): boolean {
    const state = this.analysis.locksets.flowOf(method)?.before(instruction);
    if (hold === undefined || state === undefined) return false;
    const there = holdOf(state, hold.lock);
    return there.max > 0 && there.at === hold.at;
  }

  private isHeldByCallers({ method }: Level): boolean {
    const contexts = this.analysis.contexts.of(method);
    return contexts.length > 0 && contexts.every(({ near }) => near.length > 0);
  }

  /** What runs after the wait before its condition is tested again, and whether anything looks at the condition. */
  private untestedSequel({ levels }: Waiter, tests: readonly Test[]): { sites: Site[]; looksAgain: boolean } {
    const waited = new Set(tests.flatMap(({ clauses }) => clauses.map(({ state }) => state)));
    const isVague = tests.some(({ isPartial }) => isPartial);
    const sites: Site[] = [];
    let looksAgain = false;
    for (const level of levels) {
      const { method, sequel } = level;
      const retests = (test: Instruction): boolean => {
        const { clauses, reads, isPartial } = this.predicates.of(method, { test, towards: 0, isDecisive: false });
        const isAbout = isPartial || (isVague && reads.length > 0) || clauses.some(({ state }) => waited.has(state));
        looksAgain ||= isAbout;
        return isAbout;
      };
      const run = this.sitesAfter(level, retests);
      sites.push(...run);
      looksAgain ||= run.some((site) => this.looksAt(site, waited, isVague));
      if (sequel.header === undefined && !run.some(({ instruction }) => instruction.op === "return")) break;
    }
    return { sites, looksAgain };
  }

  private sitesAfter({ method, instruction, sequel }: Level, stops: (test: Instruction) => boolean): Site[] {
    return runAfter(instruction, sequel, stops).map((each) => ({ method, instruction: each }));
  }

  private sitesBefore({ method, instruction }: Level): Site[] {
    const [start] = this.analysis.program.body(method)!.blocks;
    return approachTo([instruction.block], start).flatMap(({ instructions }) =>
      instructions.flatMap((each) => (each.id < instruction.id ? { method, instruction: each } : [])),
    );
  }

  private looksAt(site: Site, waited: ReadonlySet<State>, isVague: boolean): boolean {
    if (isVague) return site.instruction.op === "invoke" && !this.states.isStateless(site);
    const read = [
      ...this.statesReadAt(site),
      ...this.callers.calleesAt(site).flatMap((callee) => [...this.readIn(callee)]),
    ];
    return read.some((state) => waited.has(state));
  }

  private statesReadAt({ method, instruction }: Site): State[] {
    const { op, args } = instruction;
    const field = op === "getfield" || op === "getstatic" ? this.analysis.program.fieldOf(instruction) : undefined;
    if (field) return [this.states.ofField(field)];
    const isPlatformCall =
      op === "invoke" && this.analysis.program.hierarchy.isPlatform(instruction.operand.method.owner);
    if (op !== "arrayload" && (!isPlatformCall || this.states.isStateless({ method, instruction }))) return [];
    return args.flatMap((value) =>
      this.analysis.program.body(method)!.kinds[value] === "ref" ? (this.states.inside(method, value) ?? []) : [],
    );
  }

  private readonly readIn = toDepth<ReadonlySet<State>>(MAX_HELPER_DEPTH, new Set(), (method: Method, below) => {
    const { program } = this.analysis;
    const sites = program.instructions(method).map((instruction) => ({ method, instruction }));
    const callees = new Set(sites.flatMap((site) => this.callers.calleesAt(site)));
    const near = [...callees].filter(({ owner }) => program.hierarchy.isPartOf(owner, method.owner));
    return new Set([
      ...sites.flatMap((site) => this.statesReadAt(site)),
      ...near.flatMap((callee) => [...below(callee)]),
    ]);
  });

  /** It uses up what the thread waited for, as taking an element or a permit does. */
  private reliesOnCondition(site: Site, waiter: Waiter): boolean {
    const { clauses, wait } = waiter;
    const consumes = (change: Change): boolean => {
      const isStep = change.outcome === "up" || change.outcome === "down";
      // To empty a batch, or to lower a flag after a pause, is right however the wait ended.
      if (!isStep && (wait.isTimed || change.state.part === "contents")) return false;
      if (!clauses.some((clause) => clause.state === change.state && ends(change, clause) === false)) return false;
      return !this.isTolerant(change) && !this.isGuardedInHelper(change, site);
    };
    return this.changes.through(site).some(consumes) || this.needsElement(site, waiter);
  }

  /** It throws on an empty collection, and the thread waits while that one is empty. */
  private needsElement({ method, instruction }: Site, { clauses }: Waiter): boolean {
    if (
      instruction.op !== "invoke" ||
      instruction.args.length === 0 ||
      !this.elementReads.get(instruction.operand.method)
    )
      return false;
    const state = this.states.inside(method, instruction.args[0]);
    return clauses.some((clause) => clause.state === state && clause.relation === "eq" && clause.bound === 0);
  }

  /** A `poll` or `offer` whose answer is looked at, or passed on, can fail without harm. */
  private isTolerant({ method, instruction }: Change): boolean {
    if (instruction.op !== "invoke" || !/^(?:poll|offer)/.test(instruction.operand.method.name)) return false;
    const uses = usesOf(this.analysis.program.body(method)!)[instruction.result] ?? [];
    return uses.some(({ op }) => op === "if" || op === "return" || op === "phi");
  }

  private isGuardedInHelper(change: Change, site: Site): boolean {
    if (change.instruction === site.instruction) return false;
    const tests = this.waiters.testsBefore(change, this.analysis.program.body(change.method)!.blocks[0]);
    return tests.length > 0;
  }

  private doesWork(site: Site): boolean {
    const { instruction, method } = site;
    if (instruction.op === "return")
      return instruction.args.some((value) => this.analysis.program.body(method)!.definitions[value]?.op !== "const");
    if (instruction.op !== "invoke") return false;
    const { locksets } = this.analysis;
    const { name } = instruction.operand.method;
    const isPrinting = name.startsWith("print");
    return (isPrinting || !this.states.isStateless(site)) && locksets.effectOf(instruction).releases.length === 0;
  }
}
