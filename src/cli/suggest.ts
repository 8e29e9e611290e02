import { distance } from "fastest-levenshtein";
import { UsageError } from "../index.js";

/** The choice that `word` most likely misspells or abbreviates, if any is close. */
export function closest(word: string, choices: readonly string[]): string | undefined {
  const typed = bare(word);
  const tolerance = typed.length < 4 ? 1 : Math.max(2, Math.floor(typed.length / 3));
  const ranked = choices
    .map((choice) => ({ choice, edits: distance(typed, bare(choice)) }))
    .sort((a, b) => a.edits - b.edits);
  const near = ranked.find(({ edits }) => edits <= tolerance && edits < typed.length);
  return (near ?? ranked.find(({ choice }) => typed.length >= 3 && bare(choice).includes(typed)))?.choice;
}

function bare(word: string): string {
  return word.toLowerCase().replace(/^-+/, "");
}

export function unknown(kind: string, word: string, choices: readonly string[], advice: string): UsageError {
  const guess = closest(word, choices);
  return new UsageError(`unknown ${kind} "${word}"; ${guess === undefined ? advice : `did you mean "${guess}"?`}`);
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
