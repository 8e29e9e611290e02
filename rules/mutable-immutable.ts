import {
  type BrokenPromise,
  capitalised,
  defineRule,
  groupBy,
  type Lapse,
  shortList,
  parts,
  type RuleContext,
} from "../src/lint/rule-api.js";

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
that is annotated \`@LazyInit\`, is left alone. A class gets one finding. \`strict\` also reports enums and
implementations of annotations that change, and what a generated constructor keeps. In a larger design, only \`strict\`
reports a class that has the annotation just from an interface, and what a constructor keeps that is not public. A
design is small if the class, and every class that uses it, has at most eight fields and twelve methods.`,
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
    const broken = context.publication.immutables
      .broken(context.isStrict)
      .toSorted((a, b) => Number(b.isHarmful) - Number(a.isHarmful));
    // An enum's finding yields to any other on its field, so it cannot speak for a second field.
    for (const ofClass of groupBy(broken, ({ promiser, type, field }) => (promiser ? type : field)))
      reportClass(context, ofClass);
  },
});

function reportClass(context: RuleContext, all: readonly BrokenPromise[]): void {
  const [broken, ...rest] = all;
  const { field, lapses } = broken;
  const covers = rest.map((each) => each.field);
  const likewise = rest.length > 0 ? ` The promise also fails for ${shortList(covers.map(({ name }) => name))}.` : "";
  const [primary, ...related] = all.flatMap(({ field: { name }, lapses: ofField }) =>
    ofField.map(({ kind, at }) => ({ at, word: name, message: LABELS[kind].replace("%", () => name) })),
  );
  context.report({
    subject: field,
    covers,
    precedence: broken.promiser ? undefined : "last",
    primary,
    message: `${promiseOf(context, broken)}, but ${faultOf(context, broken)}.${likewise}`,
    fix: capitalised(FIXES[lapses[0].kind].replace("%", () => field.name)),
    related,
    parts: parts(
      all,
      (each) => [each.lapses[0].at, each.field],
      (kept) => reportClass(context, kept),
    ),
  });
}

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
