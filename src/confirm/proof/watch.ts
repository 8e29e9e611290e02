import type { Detector, DetectorContext } from "../../explore/detector.js";
import { racesWith } from "../../explore/detectors/happens-before.js";
import { observationOf, type Race } from "../../explore/detectors/races.js";
import { weakMemory } from "../../explore/detectors/weak-memory.js";
import type { Execution, ExecutionOptions } from "../../explore/execution/execution.js";
import type { Aim } from "../../explore/search/strategy.js";
import type { Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import { awaitedBy, isDoomed } from "../../vm/threads/thread-reports.js";
import type { Vm } from "../../vm/vm.js";
import type { Proof } from "../confirmation.js";
import type { Claim, Place } from "./claim.js";
import { fieldNamed, Flag, Flags } from "./flags.js";
import { Impatience } from "./impatience.js";
import { Window } from "./window.js";

export type Memory = Proof["memory"];

/** Their subject is a field that holds an object, and the race is on that object's state. */
const ON_CONTENTS = ["leaked-guarded-state", "shared-unsafe-object", "unlocked-iteration"];

/** Tells, of the run that has just ended, what part the finding had in it. */
export class Watch {
  readonly flags: Flags;
  readonly window: Window;
  readonly impatience: Impatience;
  /** The fields on which any run so far has raced outside the flagged lines. */
  readonly racedSubjects = new Set<string>();
  private readonly state: Stamped & { race: Race | undefined } = { epoch: 0, race: undefined };
  private isAboutField: boolean | undefined = undefined;

  constructor(
    private readonly vm: Vm,
    readonly claim: Claim,
    readonly memory: Memory,
    /** See `Window`. */
    callOf?: (thread: JThread) => number | undefined,
  ) {
    this.flags = new Flags(claim);
    this.window = new Window(vm, this.flags, callOf ?? (() => undefined));
    this.impatience = new Impatience(vm, (thread) => callOf?.(thread) !== undefined);
  }

  /** For the execution that is to be watched. It observes the flagged race, under the claim's rule and subject. */
  get options(): ExecutionOptions {
    const races: Detector = (context) =>
      racesWith((race) => this.noteRace(race, context))({ ...context, isNew: () => false });
    return {
      detectors: [...(this.memory === "weak" ? [weakMemory] : []), () => this.window, () => this.impatience, races],
      wakesSpuriously: this.flags.hazard === "wake-up",
    };
  }

  /** It adds no scheduling point: of those that there are, it picks the ones inside the window. */
  readonly aim: Aim = (operation) => {
    const { thread } = this.vm.cpu;
    if (thread.pending !== operation) return false;
    return this.flags.hazard === "deadlock" ? this.window.flagOf(thread) !== Flag.None : this.window.isOpen(thread);
  };

  get race(): Race | undefined {
    return this.state.race;
  }

  get hasPassedSite(): boolean {
    return this.window.seen.visitors.length > 0;
  }

  /** Whether threads wait for each other in a cycle, one of them at the site. */
  get isDeadlockedAtSite(): boolean {
    const { vm } = this;
    const isOnCycle = (thread: JThread): boolean => {
      let link = awaitedBy(vm, thread);
      for (let count = vm.threads.all.length; count > 0 && link !== thread; count--) link = link && awaitedBy(vm, link);
      return link === thread && awaitedBy(vm, thread) !== thread;
    };
    return vm.threads.all.some((thread) => isOnCycle(thread) && this.flags.ofStack(thread) === Flag.Site);
  }

  /** Whether a lock is wanted that a thread took at the site and kept beyond its end. */
  get isLockAbandoned(): boolean {
    return this.vm.threads.all.some((thread) => {
      const holder = awaitedBy(this.vm, thread);
      return holder?.isAlive === false && this.window.seen.visitors.includes(holder);
    });
  }

  /** Whether the hazard that the finding names came about, so that what went wrong can be put down to it. */
  isToBlame({ progress }: Execution): boolean {
    const { isInterleaved, hasStaleRead, hasFlaggedStaleRead, hasFlaggedWait } = this.window.seen;
    const { all } = this.vm.threads;
    const hasRaced = this.race !== undefined;
    if (!this.hasPassedSite || this.window.seen.hasReadBackwards) return false;
    if (this.flags.hazard === "deadlock") return this.isDeadlockedAtSite;
    // A cycle of locks is a fault of its own, whatever else the run went through.
    if (all.some((thread) => isDoomed(this.vm, thread))) return false;
    const isStuck = all.some((thread) => this.flags.ofStack(thread) !== Flag.None);
    switch (this.flags.hazard) {
      case "race":
        return hasRaced && (isInterleaved || hasFlaggedStaleRead);
      case "publication":
        return isInterleaved || (hasRaced && hasStaleRead);
      case "signal":
        return isStuck;
      case "wake-up":
        return hasFlaggedWait && (progress.spuriousWakes > 0 || isInterleaved || isStuck);
      case "unreleased-lock":
        return this.isLockAbandoned;
      default:
        return isInterleaved;
    }
  }

  private noteRace(race: Race, context: DetectorContext): void {
    if (race.kind === "field" && this.window.flagOf(this.vm.cpu.thread) === Flag.None)
      this.racedSubjects.add(race.subject);
    if (this.race !== undefined || !this.isFlagged(race)) return;
    this.vm.journal.touch(this.state).race = race;
    context.report({ ...observationOf(race), rule: this.claim.rule, subject: this.claim.subject });
  }

  /** The current thread makes the later access. */
  private isFlagged({ subject, kind, earlier }: Race): boolean {
    const { claim, flags, vm } = this;
    const flag = this.window.flagOf(vm.cpu.thread);
    const isEarlierAt = (place: Place): boolean => earlier.at.class === place.class && earlier.at.line === place.line;
    const isEarlierAtSite = isEarlierAt(claim.site);
    // Beside the site, a finding lists the other accesses to its subject that have the same fault.
    const isAmongRelated = flag === Flag.Related && claim.related.some(isEarlierAt) && this.hasPassedSite;
    switch (flags.hazard) {
      case "race":
      case "publication":
      case "leak":
        if (subject === claim.subject) return flag === Flag.Site || isEarlierAtSite || isAmongRelated;
        if (flag !== Flag.Site && !(isEarlierAtSite && flag === Flag.Related)) return false;
        return !this.namesField || (ON_CONTENTS.includes(claim.rule) && kind !== "field");
      case "window":
        return flag === Flag.Site && (subject === claim.subject || !this.namesField) && earlier.isWrite;
      default:
        return false;
    }
  }

  private get namesField(): boolean {
    return (this.isAboutField ??= fieldNamed(this.vm, this.claim.subject) !== undefined);
  }
}
