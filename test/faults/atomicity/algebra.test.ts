import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  equal,
  evaluate,
  locksOf,
  pointwise,
  print,
  substitute,
  when,
} from "../../../src/faults/atomicity/conditional.js";
import { closure, isAtMost, join, MOVERS, sequence } from "../../../src/faults/atomicity/mover.js";
import { formChain } from "../../../src/faults/atomicity/views.js";

const SEED = { seed: 4, numRuns: 300 };
const LOCKS = [0, 1, 2].map((id) => ({ id }));
const LOCKSETS = Array.from({ length: 2 ** LOCKS.length }, (_, bits) => (lock) => (bits & (1 << lock.id)) !== 0);

const mover = fc.constantFrom(...MOVERS);
const { atomicity } = fc.letrec((tie) => ({
  atomicity: fc.oneof(
    { maxDepth: 3 },
    mover,
    fc.tuple(fc.constantFrom(...LOCKS), tie("atomicity"), tie("atomicity")).map(([lock, a, b]) => when(lock, a, b)),
  ),
}));
const then = (a, b) => pointwise(sequence, a, b);
const or = (a, b) => pointwise(join, a, b);
const star = (a) => pointwise(closure, a, a);
const below = (a, b) => LOCKSETS.every((held) => isAtMost(evaluate(a, held), evaluate(b, held)));
const law = (name, holds) => test(name, () => fc.assert(fc.property(atomicity, atomicity, atomicity, holds), SEED));

describe("movers", () => {
  test("compose as Lipton's reduction says: right movers, one atomic step, left movers", () => {
    const steps = fc.array(fc.constantFrom("both", "left", "right", "atomic"), { maxLength: 7 });
    fc.assert(
      fc.property(steps, (movers) => {
        const reduces = /^[br]*a?[bl]*$/.test(movers.map((each) => each[0]).join(""));
        return reduces === (movers.reduce(sequence, "const") !== "compound");
      }),
      SEED,
    );
  });

  test("repeat to themselves, but for an atomic step", () => {
    expect(MOVERS.map(closure)).toEqual(["const", "both", "left", "right", "compound", "compound", "error"]);
  });
});

describe("atomicities", () => {
  law("sequence is associative", (a, b, c) => equal(then(then(a, b), c), then(a, then(b, c))));
  law("const is the identity of sequence", (a) => equal(then("const", a), a) && equal(then(a, "const"), a));
  law(
    "join is associative, commutative and idempotent",
    (a, b, c) => equal(or(or(a, b), c), or(a, or(b, c))) && equal(or(a, b), or(b, a)) && equal(or(a, a), a),
  );
  law(
    "join is the least upper bound",
    (a, b, c) => below(a, or(a, b)) && (below(a, c) && below(b, c)) === below(or(a, b), c),
  );
  law(
    "sequence distributes over join",
    (a, b, c) =>
      equal(then(a, or(b, c)), or(then(a, b), then(a, c))) && equal(then(or(a, b), c), or(then(a, c), then(b, c))),
  );
  law("sequence, join and closure are monotone", (a, b, c) => {
    const more = or(a, b);
    return (
      below(then(a, c), then(more, c)) &&
      below(then(c, a), then(c, more)) &&
      below(or(a, c), or(more, c)) &&
      below(star(a), star(more))
    );
  });
  law(
    "closure is idempotent, and covers any number of rounds",
    (a) => equal(star(star(a)), star(a)) && below(then(a, then(a, a)), star(a)),
  );
  law("equal functions have equal trees", (a, b) => equal(a, b) === (below(a, b) && below(b, a)));
  law("a condition chooses", (a, b) =>
    LOCKSETS.every((held) => evaluate(when(LOCKS[1], a, b), held) === evaluate(held(LOCKS[1]) ? a : b, held)),
  );
  law("renaming two locks to one joins their cases", (a) => {
    const rename = (lock) => (lock.id === 0 ? LOCKS[2] : lock);
    const renamed = substitute(a, rename);
    return (
      !locksOf(renamed).includes(LOCKS[0]) &&
      LOCKSETS.every((held) => evaluate(renamed, held) === evaluate(a, (lock) => held(rename(lock))))
    );
  });

  test("print as conditional expressions", () => {
    expect(print(when(LOCKS[1], "both", when(LOCKS[0], "atomic", "error")), ({ id }) => "ab"[id])).toBe(
      "a ? (b ? both : atomic) : (b ? both : error)",
    );
  });
});

test("views form a chain if each two are nested", () => {
  const views = fc.array(
    fc.uniqueArray(fc.nat(3)).map((items) => new Set(items)),
    { maxLength: 4 },
  );
  const isIn = (a, b) => [...a].every((item) => b.has(item));
  fc.assert(
    fc.property(views, (sets) => formChain(sets) === sets.every((a) => sets.every((b) => isIn(a, b) || isIn(b, a)))),
    SEED,
  );
});
