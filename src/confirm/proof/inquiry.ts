import type { Schedule } from "../../explore/results.js";
import type { Vm } from "../../vm/vm.js";
import type { Confirmation, NotRun } from "../confirmation.js";
import type { Driver } from "../driver.js";
import { type Claim, hazardOf } from "./claim.js";
import { type Evidence, evidenceOf, type Setting } from "./evidence.js";
import type { Hunt } from "./hunt.js";
import { Meter, Oracle } from "./oracle.js";
import { trialOfProgram } from "./programs.js";
import { pruned } from "./pruning.js";
import { Unplayable } from "./stage.js";
import { SERIAL_SHARE, type Trial, trial, type TrialOptions } from "./trial.js";
import type { Memory } from "./watch.js";

/** Shares of the budget: for the search of one driver, of one of the user's programs, and for all after a race. */
const PER_DRIVER = 1 / 16;
const PER_PROGRAM = 1 / 4;
const AFTER_RACE = 1 / 8;
/** So many budgets come on top for preparation, which a driver that needs locales or time zones could not do without. */
const PREPARATION = 3;
const WORLDS_FOR_RACE = 2;
const MAX_DRIVERS = 24;
const MAX_DRIVERS_AFTER_RACE = 6;

export type Hindrance = Pick<NotRun, "obstacle" | "reason">;

export interface InquiryOptions extends Setting {
  readonly budget: number;
  readonly seed: number;
}

/** Tries one driver after another on a claim, and keeps the best that they show. The VM is idle between its calls. */
export class Inquiry {
  readonly meter = new Meter();
  private failure: Evidence | undefined = undefined;
  /** Its evidence is worked out only if no failure follows. */
  private race: (() => Evidence | undefined) | undefined = undefined;
  private readonly searched: Hunt[] = [];
  private hindrance: Hindrance | undefined = undefined;
  private limit: number;
  private driversLeft = MAX_DRIVERS;

  constructor(
    private readonly vm: Vm,
    private readonly claim: Claim,
    private readonly options: InquiryOptions,
  ) {
    this.limit = options.budget;
  }

  get isProved(): boolean {
    return this.failure !== undefined;
  }

  get wantsDrivers(): boolean {
    return !this.isProved && this.driversLeft > 0 && this.spent < this.limit;
  }

  private get spent(): number {
    return this.meter.steps - Math.min(this.meter.preparation, PREPARATION * this.options.budget);
  }

  affords(steps: number): boolean {
    return this.meter.steps + steps < this.limit;
  }

  tryDriver(driver: Driver): void {
    this.driversLeft--;
    this.inBothMemories(PER_DRIVER, (options) => {
      const found = trial(this.vm, driver, this.claim, options);
      const { race } = found;
      if (race) this.noteRace(() => this.presentRace(driver, options.memory, race, found.oracle));
      if (found.failure) this.failure = this.proveFailure(driver, options, found);
      return found;
    });
  }

  /** @throws VmError if there is no such program. */
  tryProgram(main: string): void {
    this.inBothMemories(PER_PROGRAM, (options) => {
      const found = trialOfProgram(this.vm, main, this.claim, { ...this.options, ...options });
      if (found.evidence?.status === "failure") this.failure = found.evidence;
      else if (found.evidence) this.noteRace(() => found.evidence);
      return found;
    });
  }

  /** `otherwise` is why there were no more drivers. */
  conclude(otherwise: Hindrance): Confirmation {
    const evidence = this.failure ?? this.race?.();
    const { searched } = this;
    const { steps } = this.meter;
    const excuse = searched.find((each) => each.excuse !== undefined)?.excuse;
    const aside = excuse === undefined ? "" : ` One schedule matches no serial order, but ${excuse}.`;
    if (evidence?.status === "race")
      return { ...evidence, reason: evidence.reason + (aside || " No harm was seen."), steps };
    if (evidence !== undefined) return { ...evidence, steps };
    if (searched.length === 0) return { status: "not-run", ...(this.hindrance ?? otherwise), steps };
    const [drivers, schedules] = [searched.length, searched.reduce((sum, each) => sum + each.schedules, 0)];
    const open = searched.filter(({ isComplete }) => !isComplete);
    const bound = Math.min(...open.map((each) => each.bound ?? -1));
    const extent =
      open.length === 0
        ? "which are all that can differ"
        : bound < 0
          ? "as many as the budget allowed"
          : `among them all with at most ${counted(bound, "preemption")}`;
    const reason = `No failure in ${counted(schedules, "schedule")} of ${counted(drivers, "driver")}, ${extent}.${aside}`;
    return {
      status: "not-reproduced",
      reason,
      drivers,
      schedules,
      ...(open.length === 0 ? { isComplete: true } : bound >= 0 && { bound }),
      steps,
    };
  }

  /** A read can be stale only where there is a race. */
  private inBothMemories(share: number, search: (options: TrialOptions) => Hunt): void {
    const { budget, seed } = this.options;
    const under = (memory: Memory): Hunt => search({ memory, budget: share * budget, seed, meter: this.meter });
    try {
      const found = under("sequential");
      if (found.passesSite) this.searched.push(found);
      else this.hindrance ??= { obstacle: "site-not-reached", reason: "No driver that was tried reached the site." };
      const isAboutVisibility = ["race", "publication"].includes(hazardOf(this.claim.rule) ?? "");
      if (!this.isProved && found.race !== undefined && isAboutVisibility) under("weak");
    } catch (error) {
      if (!(error instanceof Unplayable)) throw error;
      this.hindrance ??= { obstacle: error.obstacle, reason: `A driver could not be run: ${error.message}.` };
    }
  }

  private noteRace(evidence: () => Evidence | undefined): void {
    if (this.race !== undefined) return;
    this.race = evidence;
    this.limit = Math.min(this.limit, this.spent + AFTER_RACE * this.options.budget);
    this.driversLeft = Math.min(this.driversLeft, MAX_DRIVERS_AFTER_RACE);
  }

  /** Most drivers never get here, and so are spared the other worlds. @throws Unplayable */
  private proveFailure(driver: Driver, options: TrialOptions, found: Trial): Evidence | undefined {
    const { claim, meter, serialLimit, vm } = this;
    const present = (shown: Driver, oracle: Oracle, schedule: Schedule | undefined): Evidence | undefined =>
      schedule &&
      evidenceOf(
        vm,
        claim,
        { status: "failure", driver: shown, memory: options.memory, schedule, oracle },
        this.options,
      );
    const shorter = pruned(driver, found.oracle, found.verdict);
    const evidence =
      shorter === driver
        ? undefined
        : present(shorter, Oracle.steady(vm, shorter, claim, meter, serialLimit), found.failure);
    if (evidence !== undefined) return evidence;
    const oracle = found.oracle.steadied(vm, driver, claim, meter, serialLimit);
    return (
      present(driver, oracle, found.failure) ??
      present(driver, oracle, trial(vm, driver, claim, options, oracle).failure)
    );
  }

  /** A race is one whatever the serial orders give. Only its Java test needs to know what varies. */
  private presentRace(whole: Driver, memory: Memory, schedule: Schedule, known: Oracle): Evidence | undefined {
    const { claim, meter, options, serialLimit, vm } = this;
    const exhibit = { status: "race", memory, schedule } as const;
    const driver = { ...whole, observations: [] };
    try {
      const oracle = Oracle.steady(vm, driver, claim, meter, serialLimit, WORLDS_FOR_RACE);
      return evidenceOf(vm, claim, { ...exhibit, driver, oracle }, options);
    } catch (error) {
      if (!(error instanceof Unplayable)) throw error;
      return evidenceOf(vm, claim, { ...exhibit, driver: whole, oracle: known }, options);
    }
  }

  private get serialLimit(): number {
    return SERIAL_SHARE * PER_DRIVER * this.options.budget;
  }
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
