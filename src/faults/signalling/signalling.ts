import type { Analysis } from "../../analysis/analysis.js";
import type { Inference } from "../races/inference.js";
import { BlockingCalls } from "./blocking.js";
import { Callers } from "./callers.js";
import { Changes } from "./changes.js";
import { Interrupts } from "./interrupts.js";
import { MissedNotifications } from "./missed.js";
import { NestedWaits } from "./nested.js";
import { Phrases } from "./phrases.js";
import { Predicates } from "./predicates.js";
import { Referents } from "./referents.js";
import { Signals } from "./signals.js";
import { SingleNotifications } from "./single.js";
import { States } from "./states.js";
import { ThreadStarts } from "./thread-starts.js";
import { UnheldSignals } from "./unheld.js";
import { WaitLoops } from "./wait-loops.js";
import { Waiters } from "./waiters.js";

export type { Missed, Naked } from "./missed.js";
export type { Lockout } from "./nested.js";
export type { Lottery } from "./single.js";
export type { LoopFault } from "./wait-loops.js";

/** Facts about waiting, notifying, blocking and interrupts. Each part does its work when it is asked. */
export class Signalling {
  readonly loops: WaitLoops;
  readonly unheld: UnheldSignals;
  readonly nested: NestedWaits;
  readonly missed: MissedNotifications;
  readonly single: SingleNotifications;
  readonly blocking: BlockingCalls;
  readonly interrupts: Interrupts;
  readonly starts: ThreadStarts;
  readonly phrases: Phrases;

  constructor(
    readonly analysis: Analysis,
    readonly inference: Inference,
  ) {
    const callers = new Callers(analysis);
    const referents = new Referents(analysis);
    const signals = new Signals(analysis, referents);
    const states = new States(analysis, referents, signals);
    const predicates = new Predicates(analysis, states, callers);
    const changes = new Changes(analysis, states, callers);
    const waiters = new Waiters(analysis, signals, referents, predicates, callers);
    const facts = { analysis, signals, waiters, changes, referents, callers };
    this.loops = new WaitLoops(analysis, waiters, predicates, states, changes, callers);
    this.unheld = new UnheldSignals(analysis, signals, referents, callers);
    this.nested = new NestedWaits(facts);
    this.missed = new MissedNotifications(facts);
    this.single = new SingleNotifications(facts);
    this.blocking = new BlockingCalls(analysis, signals, callers);
    this.interrupts = new Interrupts(analysis, signals, this.blocking, callers);
    this.starts = new ThreadStarts(analysis);
    this.phrases = new Phrases(analysis);
  }
}
