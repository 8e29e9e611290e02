import {
  type Breach,
  capitalised,
  type Contradiction,
  type Declaration,
  defineRule,
  Field,
  groupBy,
  parts,
  shortList,
  type Remark,
  type RuleContext,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "guarded-by",
  preset: "recommended",
  level: "error",
  cwe: [414, 667],
  docs: {
    summary: "A `@GuardedBy` field or method is used without its lock",
    what: `Checks \`@GuardedBy\` and \`@Holding\`, from any package. It reports a use without the lock, a write under only a
read lock, and a guard that names no lock or names a field that is reassigned. The guard of a collection or an array
covers its contents. A private helper needs no annotation if all its callers hold the lock. On a \`volatile\` field only
writes are checked, except under \`strict\`.`,
    why: `The annotation is the author's word that the state is safe only under this lock. One access without it can lose
an update or see a half-made change, and makes all the other locking useless.`,
    example: `class Account {
  @GuardedBy("this") private long balance;

  public synchronized void deposit(long amount) { balance += amount; }
  public long balance() { return balance; }
}`,
    fix: "Take the lock, or annotate the method with `@GuardedBy` to pass the duty on to its callers.",
    fixed: `class Account {
  @GuardedBy("this") private long balance;

  public synchronized void deposit(long amount) { balance += amount; }
  public synchronized long balance() { return balance; }
}`,
  },
  check(context) {
    const { analysis, breaches, contradictions, isStrict } = context;
    const faulty: BadGuard[] = [];
    for (const member of analysis.declared.members()) {
      for (const declaration of analysis.declared.on(member)) {
        const fault = declaration.fault ?? breaches.instabilityOf(declaration);
        if (fault !== undefined) faulty.push({ declaration, fault });
        else reportBreaches(context, declaration, breaches.of(declaration, isStrict));
      }
    }
    const causeOf = ({ declaration: { member, text }, fault }: BadGuard): string =>
      [member.owner.name, text, fault].join("\0");
    for (const ofOneGuard of groupBy(faulty, causeOf)) reportBadGuard(context, ofOneGuard);
    // Where an access or a call is among the causes, it has been reported as a breach.
    for (const contradiction of contradictions.filter(({ ties }) => ties.every(({ kind }) => kind !== "use"))) {
      reportContradiction(context, contradiction);
    }
  },
});

interface BadGuard {
  readonly declaration: Declaration;
  readonly fault: string;
}

/** One guard that is wrong in one way on several members of a class is one finding. */
function reportBadGuard(context: RuleContext, faulty: readonly BadGuard[]): void {
  const { story, report } = context;
  const [{ declaration, fault }] = faulty;
  const others = faulty.slice(1).map((each) => each.declaration.member);
  const { member, text, through } = declaration;
  const isUnresolved = declaration.fault !== undefined;
  report({
    subject: member,
    covers: [...through, ...others],
    aspect: `guard ${text}`,
    primary: { at: member, message: `guarded by '${text}'` },
    message:
      `The guard '${text}' of ${story.member(member)} ${isUnresolved ? "does not resolve" : "is not stable"}: ${fault}.` +
      (others.length > 0 ? ` The same goes for ${shortList(others.map(({ name }) => name))}.` : ""),
    related: others.map((other) => ({ at: other, message: `guarded by '${text}'` })),
    parts: parts(
      faulty,
      (each) => [each.declaration.member],
      (rest) => reportBadGuard(context, rest),
    ),
    fix: isUnresolved
      ? "Name the lock that the code holds: this, a field, a method without arguments, or Type.class."
      : "Make the lock's field final.",
  });
}

function reportContradiction({ story, report }: RuleContext, contradiction: Contradiction): void {
  const { message, remarks } = story.contradiction(contradiction);
  const { member, text } = contradiction.declarations.at(-1)!;
  report({
    subject: member,
    aspect: `contradiction ${text}`,
    primary: { at: member, message: `requires '${text}'` },
    message,
    fix: "Take the lock inside the method, or change the annotations so that they agree.",
    related: remarks,
  });
}

function reportBreaches(facts: RuleContext, declaration: Declaration, breaches: readonly Breach[]): void {
  const { story, report, breaches: finder } = facts;
  const { member, text } = declaration;
  const first = breaches.find(({ access }) => access?.isWrite) ?? breaches.at(0);
  if (first === undefined) return;
  const { site, context, manner } = first;
  const lock = story.guard(first.guard, site, first.object, first.locks);
  const isHandedOut = context.method === member;
  const verbOf = ({ access }: Breach): string => (access ? story.verb(access) : isHandedOut ? "hands out" : "calls");
  const remark = (breach: Breach): Remark => {
    const held =
      breach.manner === "sometimes"
        ? "with the lock held on some paths only"
        : story.holding(breach.locks, breach.site.method);
    return {
      at: breach.site,
      word: member.name,
      message: `${verbOf(breach)} ${member.name} ${isHandedOut ? "to be run without the lock" : held}`,
    };
  };
  const rival = finder.lockedRivalOf(first);
  const fault = {
    never: `${isHandedOut ? "to be run " : ""}without holding ${lock}, which its annotation requires`,
    sometimes: `on some paths without holding ${lock}, which its annotation requires`,
    "read-only": `under only the read lock of ${lock}, where a write needs the write lock`,
  }[manner];
  report({
    subject: member,
    aspect: text,
    primary: remark(first),
    message:
      `${capitalised(story.code(site.method))}${isHandedOut ? "" : story.calledFrom(context)} ${verbOf(first)} ${story.member(member)} ${fault}.` +
      (rival ? ` ${capitalised(story.where(rival.access))} ${story.verb(rival.access)} it under the lock.` : ""),
    evidence: `${story.member(member)} is annotated as guarded by '${text}'.`,
    fix: fixFor(first, lock, isHandedOut),
    related: [rival ? story.remark(rival) : { at: member, message: `requires '${text}'` }, ...breaches.map(remark)],
    parts: parts(
      breaches,
      (each) => (member instanceof Field ? [each.site, member] : [each.site]),
      (rest) => reportBreaches(facts, declaration, rest),
    ),
    threads: [
      story.thread(context, remark(first)),
      ...(rival ? [story.thread(rival.context, story.remark(rival))] : []),
    ],
  });
}

function fixFor({ manner, site, context }: Breach, lock: string, isHandedOut: boolean): string {
  if (manner === "read-only") return "Take the write lock here.";
  if (isHandedOut) return `Hand out a lambda that takes ${lock} and then makes the call.`;
  if (site.method.isLambdaBody && (context.caller === undefined || context.isParallel)) {
    return `Take ${lock} inside the lambda: a lock that is held where a lambda is made is not held by the thread that runs it.`;
  }
  return `Hold ${lock} here${site.method.isLambdaBody ? "" : ", or annotate this method with @GuardedBy so that its callers must"}.`;
}
