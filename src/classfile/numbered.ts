let count = 0;

/** Has a number that nothing else in the process has, by which a table finds its facts without hashing. */
export abstract class Numbered {
  readonly #number = count++;

  get number(): number {
    return this.#number;
  }
}
