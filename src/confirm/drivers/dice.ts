import { Random } from "../../explore/search/random.js";

/** The search's choices. The same seed gives the same ones. */
export class Dice extends Random {
  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<Item>(items: readonly Item[]): Item | undefined {
    return items.at(this.below(items.length));
  }

  /** As `pick`, from a list that has the likeliest first. */
  favour<Item>(items: readonly Item[]): Item | undefined {
    return items.at(Math.floor((items.length + 1) ** this.next()) - 1);
  }

  weigh<Item>(choices: readonly (readonly [weight: number, item: Item])[]): Item {
    let rest = this.next() * choices.reduce((sum, [weight]) => sum + weight, 0);
    return (choices.find(([weight]) => (rest -= weight) < 0) ?? choices[0])[1];
  }
}
