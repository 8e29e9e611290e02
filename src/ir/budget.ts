import { FormatError } from "../classfile/format-error.js";

const MAX_STEPS = 2 ** 25;

/** What an edge or a phi costs. A step is about one word of memory. */
export const OBJECT_STEPS = 32;

/**
 * Bounds the work on one method. Some costs are products, such as blocks times local variables or calls times
 * handlers, so 64 KB of contrived code could otherwise take minutes and gigabytes.
 */
export class Budget {
  private left = MAX_STEPS;

  spend(steps: number): void {
    this.left -= steps;
    if (this.left < 0) {
      throw new FormatError(`its code is too complex: translating it takes more than ${MAX_STEPS} steps`);
    }
  }
}
