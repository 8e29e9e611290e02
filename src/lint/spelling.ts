import { distance } from "fastest-levenshtein";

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

/** Says that `word` is none of the choices, and suggests one. `advice` stands in where none is close. */
export function unknownWord(kind: string, word: string, choices: readonly string[], advice: string): string {
  const guess = closest(word, choices);
  return `unknown ${kind} "${word}"; ${guess === undefined ? advice : `did you mean "${guess}"?`}`;
}

export function unknownRule(id: string, ids: readonly string[]): string {
  return unknownWord("rule", id, ids, '"interlint explain" lists the rules');
}
