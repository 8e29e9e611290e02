import {
  capitalised,
  defineRule,
  groupBy,
  type Instruction,
  type Irreducible,
  type Remark,
  type Method,
  type RuleContext,
  spansCalls,
  type Violation,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "non-atomic-method",
  preset: "recommended",
  level: "warning",
  cwe: [662, 367],
  yieldsTo: ["stale-value", "high-level-race", "check-then-act", "non-atomic-update"],
  docs: {
    summary: "A method that should be atomic is not",
    what: `Checks by Lipton's reduction that a method annotated \`@Atomic\`, or one that overrides such a method, runs as if in one
step. A loop that waits before the method has changed anything, and one that retries a compare-and-set, do not count
against it. Without an annotation, it reports a method that makes two calls which each take one object's lock, where
the second relies on what the first returned, given a sign of contention as for \`stale-value\`, or an argument that may
be of a class that locks. \`strict\` reports every public method of a class that uses locks, and
every synchronized block, that does not reduce.`,
    why: "Callers of a thread-safe class take each of its methods to be one step. Another thread can come between two.",
    example: `class Text {
  private char[] chars = new char[0];

  public synchronized void set(char[] value) { chars = value.clone(); }
  public synchronized int length() { return chars.length; }
  public synchronized char charAt(int index) { return chars[index]; }
  public boolean endsLike(Text other) {
    return charAt(length() - 1) == other.charAt(other.length() - 1);
  }
}`,
    fix: "Hold the lock across both calls, or get what is needed in one.",
    fixed: `class Text {
  private char[] chars = new char[0];

  public synchronized void set(char[] value) { chars = value.clone(); }
  public synchronized char last() { return chars[chars.length - 1]; }
  public boolean endsLike(Text other) { return last() == other.last(); }
}`,
  },
  check(context) {
    const { atomicity, isStrict } = context;
    const reported = new Set<Method>();
    const isFirst = (method: Method): boolean => !reported.has(method) && Boolean(reported.add(method));
    for (const { method, irreducible } of atomicity.brokenPromises())
      if (isFirst(method)) reportIrreducible(context, method, irreducible, true);
    for (const [violation] of groupBy(atomicity.violations(isStrict).filter(spansCalls), ({ flow }) => flow.method)) {
      if (isFirst(violation.flow.method)) reportCalls(context, violation);
    }
    for (const { method, irreducible } of isStrict ? atomicity.irreducibleCode() : [])
      if (isFirst(method)) reportIrreducible(context, method, irreducible, false);
  },
});

function reportCalls({ interleaving, report }: RuleContext, violation: Violation): void {
  const { source, sink } = violation;
  const lock = interleaving.lock(source);
  report({
    subject: source.method,
    ...interleaving.tell(violation, `${interleaving.action(sink)} in a second hold, relying on the first`),
    message:
      `${capitalised(interleaving.actor(violation))} ${interleaving.action(source)} and then ${interleaving.action(sink)}, under separate holds of ${lock}. ` +
      `In between, ${interleaving.intruder(violation)}, so that the first result no longer fits.`,
    evidence: `${lock} guards ${source.operation.field!.name}.`,
    fix: `Hold ${lock} across both calls, or get what is needed in one.`,
  });
}

function reportIrreducible(
  { interleaving, story, report }: RuleContext,
  method: Method,
  { commit, culprit, mover, block }: Irreducible,
  isPromised: boolean,
): void {
  const remarkAt = (instruction: Instruction): Remark => ({
    at: { method, instruction },
    message: interleaving.step({ method, instruction }),
  });
  const [first, primary] = [commit && remarkAt(commit), remarkAt(culprit)];
  const what = block ? `A synchronized block in ${story.code(method)}` : capitalised(story.code(method));
  const cause =
    mover === "error"
      ? `it ${primary.message} without the lock that this needs`
      : first === undefined
        ? `it ${primary.message}${primary.message.includes(",") ? "" : ", which is more than one step"}`
        : `another thread can come in after it ${first.message} and before it ${primary.message}${first.message === primary.message ? " again" : ""}`;
  report({
    subject: method,
    precedence: isPromised ? "first" : "last",
    primary,
    message: `${what} ${isPromised ? `${method.annotation("Atomic") ? "is annotated" : "must be atomic, since its class or a method that it overrides is"} @Atomic, ${method.annotation("Atomic") ? "and" : "but"} is not` : "is not atomic"}: ${cause}.`,
    fix: mover === "error" ? "Take the lock around this step." : "Hold one lock across all the steps.",
    related: first ? [first] : [],
    threads: first ? [{ title: "The steps in order", steps: [first, primary] }] : [],
  });
}
