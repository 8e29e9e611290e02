import { scramble } from "../../vm/heap/heap.js";

/** A seeded sequence. */
export class Random {
  constructor(private state: number) {}

  /** Seeds that are close together start far apart. */
  static from(seed: number): Random {
    return new Random(scramble(seed));
  }

  /** From 0 up to 1. */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return (scramble(this.state) >>> 0) / 2 ** 32;
  }

  below(count: number): number {
    return Math.floor(this.next() * count);
  }
}
