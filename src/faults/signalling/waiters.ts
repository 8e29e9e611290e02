import type { Analysis } from "../../analysis/analysis.js";
import { leadsToThrow } from "../../analysis/conditions.js";
import type { Call } from "../../analysis/entrances.js";
import type { Hold } from "../../analysis/lock-state.js";
import type { Path } from "../../analysis/path.js";
import type { Block } from "../../ir/instruction.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { approachTo, type Branch, branchesTowards, type Sequel, sequelOf } from "./branches.js";
import type { Callers } from "./callers.js";
import type { Clause, Predicate, Predicates } from "./predicates.js";
import type { Referent, Referents } from "./referents.js";
import { MAX_PEERS, type Signal, type Signals } from "./signals.js";

/** A test of shared state that decides whether a thread waits. */
export interface Test extends Predicate, Site {
  /** Its other side throws. */
  readonly isCheck: boolean;
  /** Where that side starts. */
  readonly away: Block;
}

/** A wait, or a call that leads to one, as its own method sees it. */
export interface Level extends Site {
  readonly sequel: Sequel;
  /** From the head of the loop, or else of the method, to the wait. */
  readonly before: readonly Test[];
  /** From the wait back to the head of the loop. */
  readonly after: readonly Test[];
  /** The method's own hold of the lock that the wait releases. */
  readonly hold: Hold | undefined;
  /** It starts a thread and waits to hear from it. Its callers' tests are about whether to start one. */
  readonly isHandshake: boolean;
}

/** A wait, with one chain of callers up to the loop around it, or as far as they go. */
export interface Waiter {
  readonly wait: Signal;
  /** From the wait outwards. */
  readonly levels: readonly Level[];
  readonly end: "loop" | "no-callers" | "unknown";
  readonly referent: Referent;
  /** What keeps the thread waiting. */
  readonly clauses: readonly Clause[];
  /** There is more to its condition than the clauses. */
  readonly isPartial: boolean;
}

const MAX_LEVELS = 4;
const MAX_WAITERS_OF_WAIT = 48;

/** Finds the loop around each wait, in its own method or in a caller, and the condition that it waits for. */
export class Waiters {
  constructor(
    private readonly analysis: Analysis,
    private readonly signals: Signals,
    private readonly referents: Referents,
    private readonly predicates: Predicates,
    private readonly callers: Callers,
  ) {}

  readonly all = memo<void, readonly Waiter[]>(() =>
    this.signals.all().flatMap((signal) => (signal.kind === "wait" ? this.of(signal) : [])),
  );

  on(referent: Referent): Waiter[] {
    const family = this.referents.family(referent);
    const candidates = family === undefined ? [] : (this.byFamily().get(family) ?? []);
    return candidates.slice(0, MAX_PEERS).filter((each) => this.referents.compare(each.referent, referent) === "same");
  }

  readonly of = memo((wait: Signal): readonly Waiter[] => {
    const found: Waiter[] = [];
    const pending = [
      {
        levels: [this.levelAt(wait, wait, wait.lock?.path)],
        path: wait.path as Path | undefined,
        lock: wait.lock?.path,
        referent: wait.referent,
      },
    ];
    for (const { levels, path, lock, referent } of pending) {
      const top = levels.at(-1)!;
      const finish = (end: Waiter["end"]): number => found.push(waiterOf(wait, levels, end, referent));
      const calls = top.sequel.header ? [] : this.callers.of(top.method);
      if (top.sequel.header) finish("loop");
      else if (calls === undefined || calls.some(({ method }) => method === top.method)) finish("unknown");
      else if (calls.length === 0) finish("no-callers");
      else if (levels.length >= MAX_LEVELS || pending.length + calls.length > MAX_WAITERS_OF_WAIT) finish("unknown");
      else
        for (const call of calls) {
          const [outer, outerLock] = [this.callers.lift(path, call), this.callers.lift(lock, call)];
          pending.push({
            levels: [...levels, this.levelAt(wait, call, outerLock)],
            path: outer,
            lock: outerLock,
            referent: path?.kind === "parameter" && outer ? this.referents.of(call.method, outer) : referent,
          });
        }
    }
    return found;
  });

  /** The tests of shared state that decide whether control gets from `start` to the site. */
  testsBefore({ method, instruction }: Site, start: Block, alternatives: readonly Block[] = []): Test[] {
    const own = new Set(approachTo([instruction.block], start));
    const goals = [instruction.block, ...alternatives.filter((block) => block.id >= start.id && !own.has(block))];
    const branches = branchesTowards(this.analysis.program.body(method)!, approachTo(goals, start), new Set(goals));
    return this.testsOf(
      { method },
      branches.filter(({ test }) => own.has(test.block)),
    );
  }

  private readonly byFamily = memo<void, ReadonlyMap<unknown, Waiter[]>>(() =>
    indexBy(this.all(), ({ referent }) => this.referents.family(referent)),
  );

  private levelAt(wait: Signal, site: Signal | Call, lock: Path | undefined): Level {
    const { method, instruction } = site;
    const body = this.analysis.program.body(method)!;
    const sequel = sequelOf(body, instruction);
    const { header } = sequel;
    // A test that only chooses between `wait()` and `wait(timeout)` is no part of the condition.
    const alternatives = this.signals
      .in(method)
      .slice(0, MAX_PEERS)
      .flatMap((other) =>
        site === wait &&
        other.kind === "wait" &&
        other.path === wait.path &&
        !sequel.blocks.includes(other.instruction.block)
          ? other.instruction.block
          : [],
      );
    return {
      method,
      instruction,
      sequel,
      before: this.testsBefore(site, header ?? body.blocks[0], alternatives),
      after: header ? this.testsOf(site, branchesTowards(body, sequel.blocks, new Set(), header)) : [],
      hold: this.holdAt(site, wait, lock),
      isHandshake: approachTo([instruction.block], header ?? body.blocks[0]).some(({ instructions }) =>
        instructions.some(
          (each) =>
            each.op === "invoke" &&
            each.id < instruction.id &&
            this.analysis.program.models.callbackUses.get(each.operand.method) === "spawns",
        ),
      ),
    };
  }

  private holdAt({ method, instruction }: Site, { isCondition }: Signal, path: Path | undefined): Hold | undefined {
    const { locksets, identity } = this.analysis;
    const holds = (locksets.flowOf(method)?.before(instruction)?.holds ?? []).filter(
      ({ lock, max }) => max > 0 && (lock.mode === "monitor") !== isCondition,
    );
    return (
      holds.find(({ lock }) => lock.path === path) ??
      holds.findLast(({ lock }) => path === undefined || identity.compare(method, path, lock.path) !== "distinct")
    );
  }

  private testsOf({ method }: Pick<Site, "method">, branches: readonly Branch[]): Test[] {
    return branches.flatMap((branch) => {
      const isAssertion = branch.away.instructions.some(
        ({ op, operand }) => op === "new" && operand === "java/lang/AssertionError",
      );
      const predicate = isAssertion ? undefined : this.predicates.of(method, branch);
      if (predicate === undefined || predicate.reads.length === 0) return [];
      return { ...predicate, method, instruction: branch.test, isCheck: leadsToThrow(branch.away), away: branch.away };
    });
  }
}

function waiterOf(wait: Signal, chain: readonly Level[], end: Waiter["end"], referent: Referent): Waiter {
  const handshake = end === "loop" ? -1 : chain.findIndex(({ isHandshake }) => isHandshake);
  const levels = chain.map((level, index) => (handshake >= 0 && index > handshake ? { ...level, before: [] } : level));
  // Once a method has taken the lock and tested something, what its callers test is their own affair.
  const last = levels.findIndex(({ hold, before }) => hold !== undefined && before.length > 0);
  const tests = (last < 0 ? levels : levels.slice(0, last + 1)).flatMap(({ before, after, hold }) => {
    const locked = before.filter((test) => hold?.at === undefined || test.instruction.id > hold.at.id);
    return locked.some(({ isCheck }) => !isCheck) ? locked : [...before, ...after];
  });
  const all = tests.flatMap((test) => test.clauses);
  // In `owner != null && owner != me`, the second part is for the owner, who is not waiting.
  const isForReentry = ({ bound, state }: Clause): boolean =>
    bound === "personal" && all.some((other) => other.state === state && other.bound === 0 && other.relation === "ne");
  const clauses = all.slice(0, MAX_PEERS).filter((clause) => !isForReentry(clause));
  return { wait, levels, end, referent, clauses, isPartial: tests.some(({ isPartial }) => isPartial) };
}
