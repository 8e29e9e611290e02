import { type Mover, sequence } from "../../faults/atomicity/mover.js";
import type { JMethod } from "../../vm/classes/runtime-class.js";
import { Shadows } from "../../vm/heap/shadows.js";
import type { JObject, JValue, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import { codePointOf } from "../execution/code-points.js";
import type { Detector } from "../detector.js";
import { areRivals, History, type Use } from "../prediction/history.js";
import type { Hold } from "../prediction/holds.js";
import type { Moment } from "../prediction/moments.js";
import { capitalised, codeOf, lockOf, remark, variableOf, whereIs } from "../prediction/phrases.js";
import { Predictor, type VariableUse } from "../prediction/predictor.js";
import { isPromisedAtomic } from "../prediction/promises.js";
import { recordsOf } from "../prediction/records.js";
import { subjectOf } from "./blame.js";

const RULE = "non-atomic-method";

/** A step that is a both-mover unless another thread contends for its lock or variable. */
interface Action {
  readonly index: number;
  readonly mover: Extract<Mover, "left" | "right" | "atomic">;
  readonly use: Use;
  readonly history: History;
  readonly describe: () => string;
}

/** One run of an `@Atomic` method, or one monitor block. */
interface Scope extends Stamped {
  readonly method: JMethod;
  readonly hold: Hold | undefined;
  /** Of the actions that are known to be contended, the first that is no right mover and the last that is no left one. */
  commit: { readonly action: Action; readonly rival: Use } | undefined;
  need: Scope["commit"];
  /** Its actions are those from this one on. */
  start: number;
  hasWritten: boolean;
  /** By variable, the index of the last compare-and-set, which vouches for the reads before it. */
  validated: ReadonlyMap<History, number>;
}

interface Actor extends Stamped {
  /** From the outermost. */
  scopes: readonly Scope[];
  actions: number;
}

export const atomicity: Detector = (context) => new Reduction(context);

/**
 * Lipton's reduction, with the movers of Flanagan and Qadeer: an acquisition moves right, a release left, and an access
 * that races in neither direction. Which are contended may show only later in the run, in any order.
 */
class Reduction extends Predictor {
  private readonly variables = new Shadows(this.vm, () => new History());
  private readonly lockHistoryOf = recordsOf<JObject, History>(() => new History());
  private readonly actorOf = recordsOf<JThread, Actor>(() => ({ epoch: 0, scopes: [], actions: 0 }));
  private readonly beginningOf = recordsOf<Hold, Stamped & { index: number }>(() => ({ epoch: 0, index: -1 }));

  override watchesCallsOf(method: JMethod): boolean {
    return super.watchesCallsOf(method) || isPromisedAtomic(method);
  }

  override enter(method: JMethod, args: readonly JValue[], thread: JThread): void {
    super.enter(method, args, thread);
    if (isPromisedAtomic(method)) this.open(method, undefined, thread);
  }

  override leave(method: JMethod, result: JValue, thread: JThread): void {
    super.leave(method, result, thread);
    if (isPromisedAtomic(method)) this.close((scope) => scope.method === method && scope.hold === undefined, thread);
  }

  protected override onAcquire(hold: Hold, moment: Moment): void {
    const { journal } = this.vm;
    const [use, history] = [{ ...moment, isWrite: hold.mode !== "read" }, this.lockHistoryOf(hold.lock)];
    history.add(use, journal);
    journal.touch(this.beginningOf(hold)).index = this.actorOf(moment.thread).actions;
    this.act({ mover: "right", use, history, describe: () => `takes ${nameOf(hold)}` });
    if (hold.taker === "program") this.open(moment.site.code.method, hold, moment.thread);
  }

  protected override onRelease(hold: Hold, moment: Moment, isWait: boolean): void {
    const { journal } = this.vm;
    const actor = this.actorOf(moment.thread);
    this.close((scope) => scope.hold === hold, moment.thread);
    const use = { ...moment, isWrite: hold.mode !== "read" };
    const describe = (): string => (isWait ? `waits on ${lockOf(hold)}` : `lets go of ${nameOf(hold)}`);
    // A method that has only tested so far takes effect when its wait is over.
    for (const scope of actor.scopes)
      if (isWait && !scope.hasWritten)
        Object.assign(journal.touch(scope), { start: actor.actions + 1, commit: undefined, need: undefined });
    // In hand-over-hand locking, the lock that is let go is that of the block before.
    const { index } = this.beginningOf(hold);
    const scopes = actor.scopes.filter((scope) => scope.hold === undefined || scope.start <= index);
    this.act({ mover: "left", use, history: this.lockHistoryOf(hold.lock), describe }, scopes);
  }

  protected override onAccess(use: VariableUse, slot: number): void {
    const { journal } = this.vm;
    const { kind, target } = use.access;
    const history = this.variables.at(target, slot);
    const { scopes, actions } = this.actorOf(use.thread);
    history.add(use, journal);
    for (const scope of scopes) {
      if (use.isWrite) journal.touch(scope).hasWritten = true;
      if (kind !== "update" || !/[cC]ompareAnd/.test(use.site.method?.name ?? "")) continue;
      journal.touch(scope).validated = new Map(scope.validated).set(history, actions);
      if (scope.commit && isVouchedFor(scope.commit.action, scope)) scope.commit = undefined;
    }
    if (kind === "update" && !use.isWrite) return;
    this.act({
      mover: "atomic",
      use,
      history,
      describe: () => `${use.isWrite ? "writes" : "reads"} ${variableOf(use)}`,
    });
  }

  private open(method: JMethod, hold: Hold | undefined, thread: JThread): void {
    const actor = this.vm.journal.touch(this.actorOf(thread));
    const { epoch } = this.vm.journal;
    const scope = {
      epoch,
      method,
      hold,
      commit: undefined,
      need: undefined,
      start: actor.actions,
      hasWritten: false,
      validated: NONE,
    };
    actor.scopes = [...actor.scopes, scope];
  }

  private close(isIt: (scope: Scope) => boolean, thread: JThread): void {
    const actor = this.actorOf(thread);
    const index = actor.scopes.findLastIndex(isIt);
    if (index >= 0) this.vm.journal.touch(actor).scopes = actor.scopes.toSpliced(index, 1);
  }

  private act(step: Omit<Action, "index">, scopes = this.actorOf(step.use.thread).scopes): void {
    const { journal } = this.vm;
    const action = { ...step, index: journal.touch(this.actorOf(step.use.thread)).actions++ };
    if (scopes.length === 0) return;
    // The innermost scope that does not reduce is the one to blame.
    const onContention = (rival: Use): void => void scopes.findLast((scope) => this.breaks(scope, action, rival));
    action.history.when((other) => areRivals(action.use, other), onContention, journal);
  }

  private breaks(scope: Scope, action: Action, rival: Use): boolean {
    const { index, mover } = action;
    if (index < scope.start || isVouchedFor(action, scope)) return false;
    this.vm.journal.touch(scope);
    if (mover !== "right" && index < (scope.commit?.action.index ?? Infinity)) scope.commit = { action, rival };
    if (mover !== "left" && index > (scope.need?.action.index ?? -1)) scope.need = { action, rival };
    const { commit, need } = scope;
    if (commit === undefined || need === undefined || commit.action.index >= need.action.index) return false;
    if (sequence(commit.action.mover, need.action.mover) !== "compound") return false;
    // The inside of one call of the JDK's, such as the loop in `updateAndGet`, is not the program's to mend.
    if (isWithinOneCall(commit.action, need.action)) return false;
    this.report(scope, commit.action, need.action, need.rival);
    return true;
  }

  private report({ method, hold }: Scope, commit: Action, need: Action, rival: Use): void {
    const subject = subjectOf(method);
    if (!this.context.isNew(RULE, subject)) return;
    const isWhole = hold?.site?.instruction === undefined;
    const what = isWhole ? codeOf(method) : `the block under ${lockOf(hold)} in ${codeOf(method)}`;
    this.context.report({
      rule: RULE,
      subject,
      message:
        `${capitalised(what)} ${hold === undefined ? "must be atomic, as @Atomic says, but is not" : "is not atomic"}: it ${commit.describe()} ` +
        `and then ${need.describe()}. In between, another thread can run ${whereIs(rival.site)}.`,
      fix: "Hold one lock across all the steps, and let the other thread take it too.",
      at: codePointOf(need.use.site),
      label: need.describe(),
      related: [remark(rival.site, "another thread can come in between"), remark(commit.use.site, commit.describe())],
    });
  }
}

const NONE: Scope["validated"] = new Map();

/** A callee's `this` may not be the caller's. */
function nameOf(hold: Hold): string {
  const { site } = hold;
  return site && site.instruction === undefined ? `the lock of ${codeOf(site.code.method)}` : lockOf(hold);
}

function isVouchedFor({ history, index, use }: Action, { validated }: Scope): boolean {
  return !use.isWrite && index < (validated.get(history) ?? 0);
}

function isWithinOneCall(first: Action, second: Action): boolean {
  const { site } = first.use;
  return site === second.use.site && site.instruction?.op === "invoke" && first.mover === "atomic";
}
