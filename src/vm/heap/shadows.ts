import { headerOf, type JObject, type Stamped } from "./values.js";

/** Slots below 0 are a listener's own, such as one for an object's monitor. */
const OWN_SLOTS = 4;

/**
 * A listener's record for each field or element. `make` must give a blank record with epoch 0, since a rollback may
 * keep or drop one that has not changed. A record goes through `Journal.touch` like any other state.
 */
export class Shadows<Cell extends Stamped> {
  private readonly index: number;

  constructor(
    owner: { shadowCount: number },
    private readonly make: () => Cell,
  ) {
    this.index = owner.shadowCount++;
  }

  at(object: JObject, slot: number): Cell {
    const cells = ((headerOf(object).shadows ??= [])[this.index] ??= []) as Cell[];
    return (cells[slot + OWN_SLOTS] ??= this.make());
  }
}
