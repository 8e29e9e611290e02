import type { Stamped } from "../heap/values.js";
import type { Vm } from "../vm.js";

/** Every run starts at 2025-01-01T00:00:00Z. */
export const START_MILLIS = 1_735_689_600_000n;
export const NANOS_PER_MILLI = 1_000_000n;
const NANOS_PER_STEP = 10n;

/** Virtual time: it passes with the steps that are run, and jumps when every thread waits. */
export class Clock {
  private readonly state: Stamped & { steps: number; skipped: bigint; pace: bigint } = {
    epoch: 0,
    steps: 0,
    skipped: 0n,
    pace: NANOS_PER_STEP,
  };

  constructor(private readonly vm: Vm) {}

  get steps(): number {
    const { cpu } = this.vm;
    return this.state.steps + cpu.slice - cpu.fuel;
  }

  /** Nanoseconds since the VM started. */
  get now(): bigint {
    return BigInt(this.steps) * this.state.pace + this.state.skipped;
  }

  /** Nanoseconds since 1970. */
  get wallNanos(): bigint {
    return START_MILLIS * NANOS_PER_MILLI + this.now;
  }

  /** Books what has been used of the slice, with `extra` steps, and starts a slice of `fuel` steps. */
  startSlice(fuel: number, extra = 0): void {
    const { cpu, journal } = this.vm;
    journal.touch(this.state).steps = this.steps + extra;
    cpu.slice = cpu.fuel = fuel;
  }

  /** From now on steps take no time, so that the time does not depend on how threads interleave. */
  makeStepsFree(): void {
    Object.assign(this.vm.journal.touch(this.state), { skipped: this.now, pace: 0n });
  }

  advanceBy(nanos: bigint): void {
    if (nanos > 0n) this.vm.journal.touch(this.state).skipped += nanos;
  }

  advanceTo(time: bigint): void {
    this.advanceBy(time - this.now);
  }
}
