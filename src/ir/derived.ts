/** Larger code is asked many questions, and deriving its fact for each would take time that grows with its square. */
const MAX_FORGOTTEN_SIZE = 200;
const GENERATION_SIZE = 24;

/**
 * Remembers what is derived from a body alone. Questions about one body come together, and the answers for all bodies
 * would take half as much memory as the SSA, so those for small ones are soon forgotten.
 */
export function derived<Code extends object, Fact>(
  derive: (code: Code) => Fact,
  sizeOf: (code: Code) => number,
): (code: Code) => Fact {
  const large = new WeakMap<Code, Fact>();
  let recent = new Map<Code, Fact>();
  let older = new Map<Code, Fact>();
  return (code) => {
    const isLarge = sizeOf(code) > MAX_FORGOTTEN_SIZE;
    let fact = isLarge ? large.get(code) : recent.get(code);
    if (fact !== undefined) return fact;
    fact = older.get(code) ?? derive(code);
    if (isLarge) large.set(code, fact);
    else if (recent.set(code, fact).size >= GENERATION_SIZE) [older, recent] = [recent, new Map<Code, Fact>()];
    return fact;
  };
}
