import { type BrokenPromise, capitalised, defineRule, type Lapse, type RuleContext } from "../src/lint/rule-api.js";

export default defineRule({
  id: "mutable-immutable",
  preset: "recommended",
  level: "warning",
  cwe: [471, 374, 375],
  docs: {
    summary: "The state of an `@Immutable` class can change",
    what: `In a class that is annotated \`@Immutable\`, or that extends or implements one, reports a field that is assigned after
construction or is not final; an array, collection or other changeable object that the class changes, returns or exposes;
and one that a constructor takes from its caller without a copy. A cache that is filled on first use, such as a hash, or
that is annotated \`@LazyInit\`, is left alone. \`strict\` also reports enums and implementations of annotations that change.`,
    why: `Callers share an immutable object between threads with no lock, and keep it as a key or a constant. Only final fields, and
what they held when the constructor ended, are safe to read that way.`,
    example: `@Immutable
final class Route {
  private final java.util.List<String> stops;

  public Route(java.util.List<String> stops) { this.stops = stops; }
  public int length() { return stops.size(); }
}`,
    fix: "Make every field final, and copy changeable objects on the way in and on the way out. Otherwise remove the annotation.",
    fixed: `@Immutable
final class Route {
  private final java.util.List<String> stops;

  public Route(java.util.List<String> stops) { this.stops = new java.util.ArrayList<>(stops); }
  public int length() { return stops.size(); }
}`,
  },
  check(context) {
    const { publication, isStrict, report } = context;
    for (const broken of publication.immutables.broken(isStrict)) {
      const { field, lapses } = broken;
      const [primary, ...related] = lapses.map(({ kind, at }) => ({
        at,
        word: field.name,
        message: LABELS[kind].replace("%", () => field.name),
      }));
      report({
        subject: field,
        precedence: broken.promiser ? undefined : "last",
        primary,
        message: `${promiseOf(context, broken)}, but ${faultOf(context, broken)}.`,
        fix: capitalised(FIXES[lapses[0].kind].replace("%", () => field.name)),
        related,
      });
    }
  },
});

const LABELS: Record<Lapse["kind"], string> = {
  assigned: "assigns %",
  changed: "changes the object in %",
  returned: "returns the changeable object in %",
  kept: "keeps its caller's object in %",
  exposed: "other classes can change %",
  "not-final": "% is not final",
};

const FIXES: Record<Lapse["kind"], string> = {
  assigned: "Make % final, and return a new object in place of changing this one.",
  changed: "Change a copy of %, and return a new object that holds it.",
  returned: "Return a copy of %, or an unmodifiable view.",
  kept: "Store a copy in %.",
  exposed: "Make % private and final.",
  "not-final": "Make % final.",
};

function promiseOf({ program: { names, hierarchy } }: RuleContext, { type, promiser }: BrokenPromise): string {
  const name = names.type(type.name);
  if (promiser === undefined)
    return `${name} is ${hierarchy.isSubtype(type.name, "java/lang/Enum") ? "an enum" : "an annotation"}, whose instances all threads take for constants`;
  return `${name} is ${promiser === type ? "" : `a subtype of ${names.type(promiser.name)}, which is `}annotated @Immutable`;
}

function faultOf({ story }: RuleContext, { field, lapses: [{ kind, at }] }: BrokenPromise): string {
  const name = story.member(field);
  if (!("instruction" in at)) {
    return kind === "exposed"
      ? `${name} is ${field.visibility}, and other classes can ${field.isFinal ? "change the object in" : "assign"} it`
      : `${name} is not final, so a thread that gets the object without synchronisation can see it unset`;
  }
  const consequence = kind === "returned" || kind === "kept" ? ", and the caller can change it" : " after construction";
  return `${story.code(at.method)} ${LABELS[kind].replace("%", () => name)}${consequence}`;
}
