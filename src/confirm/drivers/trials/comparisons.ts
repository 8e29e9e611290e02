import { isTerm, type Literal, type Plan, STRING, substitute, type Term, termsOf } from "../plans/plan.js";
import { isUsableText } from "../plans/literals.js";

/** A test of a string that the library has made. */
export interface Comparison {
  readonly method: string;
  readonly text: string;
  readonly other: string;
}

export const COMPARING = /^(?:startsWith|endsWith|equals|equalsIgnoreCase|contains)$/;

/** Whether the test gives false. */
export function fails({ method, text, other }: Comparison): boolean {
  if (method === "startsWith" || method === "endsWith") return !text[method](other);
  return method === "contains" ? !text.includes(other) : text.toLowerCase() !== other.toLowerCase();
}

/** The plan with the constant that was tested changed so that it passes; undefined if none of its constants was. */
export function satisfying(plan: Plan, { method, text, other }: Comparison): Plan | undefined {
  const improve = (value: string): string | undefined => {
    if (method.startsWith("equals")) return value === text ? other : value === other ? text : undefined;
    if (text === "" || !value.endsWith(text)) return undefined;
    // The library may have cut off a start that it has recognised already.
    return method === "startsWith" ? value.slice(0, -text.length) + other + text : value + other;
  };
  for (const user of termsOf(plan).reverse()) {
    const args = user.args.map((operand): Literal | Term => {
      const isText = !isTerm(operand) && operand.kind === "constant" && operand.type === STRING;
      const value = isText && typeof operand.value === "string" ? improve(operand.value) : undefined;
      return value !== undefined && isUsableText(value) ? { kind: "constant", type: STRING, value } : operand;
    });
    if (args.some((operand, index) => operand !== user.args[index]))
      return substitute(plan, [[user, { ...user, args }]]);
  }
  return undefined;
}
