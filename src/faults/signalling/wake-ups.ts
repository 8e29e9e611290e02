import type { Analysis } from "../../analysis/analysis.js";
import type { Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import type { Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { toDepth } from "./callers.js";
import type { Referents } from "./referents.js";
import { MAX_PEERS, type Signal, type Signals } from "./signals.js";
import type { Waiter } from "./waiters.js";

/** A notification, or an interrupt, which wakes a thread whatever it waits on. */
export type WakeUp = Signal | "interrupt";

const MAX_CALLEE_DEPTH = 4;

/** Finds what a method does, itself or through its callees, that may wake a thread. */
export class WakeUps {
  constructor(
    private readonly analysis: Analysis,
    private readonly signals: Signals,
    private readonly referents: Referents,
  ) {}

  wakes(wakeUp: WakeUp, { wait, referent }: Waiter): boolean {
    if (wakeUp === "interrupt") return true;
    return wakeUp.isCondition === wait.isCondition && this.referents.compare(wakeUp.referent, referent) !== "distinct";
  }

  /** Before counts as well as after: a waiter cannot run until the lock is free. */
  around({ method, instruction }: Site): WakeUp[] {
    const { locksets } = this.analysis;
    const isLocked = (at: Instruction): boolean => locksets.mayHold({ method, instruction: at }).length > 0;
    const calls = this.byCall(method);
    if (calls.length > MAX_PEERS) return calls.slice(0, MAX_PEERS).flatMap(({ wakeUps }) => wakeUps);
    return calls.flatMap(({ call, wakeUps }) => {
      if (call === instruction || canReach(instruction, call)) return wakeUps;
      return canReach(call, instruction) && (isLocked(instruction) || !isLocked(call)) ? wakeUps : [];
    });
  }

  private readonly byCall = memo((method: Method) =>
    this.analysis.program
      .instructions(method)
      .map((call) => ({ call, wakeUps: this.at({ method, instruction: call }, this.within) }))
      .filter(({ wakeUps }) => wakeUps.length > 0),
  );

  private readonly within = toDepth<readonly WakeUp[]>(MAX_CALLEE_DEPTH, [], (method, below) => {
    const all = this.analysis.program
      .instructions(method)
      .flatMap((instruction) => this.at({ method, instruction }, below));
    return [...new Set(all)].slice(0, MAX_PEERS);
  });

  private at(site: Site, inCallee: (callee: Method) => readonly WakeUp[]): readonly WakeUp[] {
    const { program } = this.analysis;
    const { method, instruction } = site;
    const signal = this.signals.at(site);
    if (signal) return signal.kind === "wait" ? [] : [signal];
    if (instruction.op !== "invoke" && instruction.op !== "invokedynamic") return [];
    if (instruction.op === "invoke" && /^(?:interrupt|shutdownNow)$/.test(instruction.operand.method.name)) {
      const thread = program.body(method)!.definitions[instruction.args[0]];
      return thread?.op === "invoke" && thread.operand.method.name === "currentThread" ? [] : ["interrupt"];
    }
    const reaching = this.mayWake();
    return program
      .targets(instruction)
      .slice(0, MAX_PEERS)
      .flatMap((callee) => (reaching.has(callee) ? inCallee(callee) : []));
  }

  /** The methods within a few calls of a wake-up. It builds no SSA, and keeps the search above from building any more. */
  private readonly mayWake = memo<void, ReadonlySet<Method>>(() => {
    const { program } = this.analysis;
    const notifying = this.signals.all().flatMap(({ kind, method }) => (kind === "wait" ? [] : method));
    const found = new Set([
      ...notifying,
      ...["interrupt", "shutdownNow"].flatMap((name) => program.usage.mentions(name).by),
    ]);
    let frontier = [...found];
    for (let depth = 1; depth < MAX_CALLEE_DEPTH; depth++) {
      frontier = frontier.flatMap((method) =>
        program.callers(method).filter((caller) => !found.has(caller) && found.add(caller)),
      );
    }
    return found;
  });
}
