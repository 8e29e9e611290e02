import { unknownWord, UsageError } from "../../runtime.js";

export { closest } from "../../runtime.js";

export function unknown(kind: string, word: string, choices: readonly string[], advice: string): UsageError {
  return new UsageError(unknownWord(kind, word, choices, advice));
}

export function oneOf<const T extends string>(
  kind: string,
  word: string,
  choices: readonly T[],
  advice = `choose one of ${choices.join(", ")}`,
): T {
  const choice = choices.find((candidate) => candidate === word);
  if (choice === undefined) throw unknown(kind, word, choices, advice);
  return choice;
}
