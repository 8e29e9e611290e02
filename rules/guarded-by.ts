import {
  type Access,
  capitalised,
  chainOf,
  type Context,
  type Declaration,
  defineRule,
  Field,
  type Guard,
  holding,
  isSingleThreaded,
  type Lock,
  type Method,
  type Occurrence,
  type Path,
  type RuleContext,
  type Site,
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
    const { declared } = context.analysis;
    for (const member of declared.members()) {
      for (const declaration of declared.on(member)) {
        const { guard } = declaration;
        const fault = declaration.fault ?? instability(context, declaration);
        if (fault !== undefined) reportBadGuard(context, declaration, fault);
        if (guard === undefined || fault !== undefined) continue;
        const uses =
          member instanceof Field ? usesOfField(context, member, declaration) : callsOf(context, member, guard);
        reportBreaches(
          context,
          declaration,
          guard,
          uses.flatMap((use) => breachOf(context, use) ?? []),
        );
      }
    }
  },
});

/** A use of a guarded member in one context. */
interface Use {
  readonly site: Site;
  readonly context: Context;
  readonly locks: readonly Lock[];
  readonly member: Field | Method;
  readonly guard: Guard;
  /** What `this` in the guard stands for. */
  readonly object: Path | undefined;
  readonly access: Access | undefined;
}

interface Breach extends Use {
  readonly manner: "without" | "on some paths without" | "under only the read lock of";
}

function instability({ analysis, program }: RuleContext, { member, through }: Declaration): string | undefined {
  const isReassigned = (field: Field): boolean =>
    analysis.accesses
      .of(field)
      .some(
        (access) =>
          access.part === "field" &&
          access.isWrite &&
          !analysis.idioms.isLazyInitialization(access) &&
          analysis.occurrences.ofAccess(access).length > 0,
      );
  const unstable = through.find((field) => field !== member && !field.isFinal && isReassigned(field));
  return unstable && `${program.names.field(unstable)} is reassigned, so two threads may lock different objects`;
}

function usesOfField({ analysis, isStrict }: RuleContext, field: Field, { guard, isOfValue }: Declaration): Use[] {
  const needsLock = ({ part, isWrite }: Access): boolean => {
    if (part === "contents") return !field.isVolatile || isWrite || isStrict;
    return !isOfValue && !field.isFinal && (!field.isVolatile || isWrite || isStrict);
  };
  return analysis.occurrences
    .of(field)
    .filter((occurrence) => needsLock(occurrence.access) && !isSingleThreaded(occurrence))
    .map(({ access, context, locks }) => ({
      site: access,
      context,
      locks,
      member: field,
      guard: guard!,
      object: access.path,
      access,
    }));
}

function callsOf({ analysis }: RuleContext, method: Method, guard: Guard): Use[] {
  const { contexts, entrances, identity, aliases } = analysis;
  const { starts, calls } = entrances.usesOf(method);
  const later = starts.flatMap((start) =>
    contexts
      .ofCall(start, method)
      .map((held) => ({ ...held, site: start.from!, member: method, guard, object: undefined, access: undefined })),
  );
  const now = calls.flatMap((call) => {
    const object = method.isStatic || call.args.length === 0 ? undefined : aliases.pathOf(call.method, call.args[0]);
    const instruction = { ...call.instruction, args: call.args };
    const locks = guard.locks.flatMap((lock) =>
      lock.path.root.kind === "parameter" ? (identity.inCaller(lock, call.method, instruction) ?? []) : lock,
    );
    const isOnArgument = guard.locks[0].path.root.kind === "parameter";
    if (locks.length === 0 || (guard.locks[0].path.root.kind === "this" && object === undefined)) return [];
    return contexts.ofCall(call, method).map(({ context, locks: held }) => ({
      site: call,
      context,
      locks: held,
      member: method,
      guard: isOnArgument ? { ...guard, locks } : guard,
      object: isOnArgument ? undefined : object,
      access: undefined,
    }));
  });
  return [...now, ...later];
}

function breachOf(context: RuleContext, use: Use): Breach | undefined {
  const { analysis } = context;
  const { site, guard, object, member, locks } = use;
  if (use.context.origin === "unknown" || mayBeCalledUnderLock(context, use.context)) return undefined;
  const hold = (held: readonly Lock[]): string =>
    holding(analysis.identity, site.method, held, guard, object, member.owner);
  if (hold(locks) === "none") return { ...use, manner: "without" };
  if (hold(locks) === "read" && use.access?.isWrite) return { ...use, manner: "under only the read lock of" };
  const doubtful = analysis.locksets.doubtfulAt(site).filter((lock) => !use.context.locks.includes(lock));
  return hold(locks.filter((lock) => !doubtful.includes(lock))) === "none"
    ? { ...use, manner: "on some paths without" }
    : undefined;
}

/** A callback that is put away, where code of the same source file runs such callbacks under a lock. */
function mayBeCalledUnderLock({ analysis }: RuleContext, context: Context): boolean {
  const [first] = chainOf(context);
  return first.origin === "callback" && analysis.locksets.isCalledBackUnderLock(first.method, first.from);
}

function reportBadGuard(
  { program, report }: RuleContext,
  { member, text, fault: unresolved }: Declaration,
  fault: string,
): void {
  const name = member instanceof Field ? program.names.field(member) : program.names.method(member);
  report({
    subject: member,
    aspect: `guard ${text}`,
    primary: { at: member, message: `guarded by '${text}'` },
    message: `The guard '${text}' of ${name} ${unresolved ? "does not resolve" : "is not stable"}: ${fault}.`,
    fix: unresolved
      ? "Name the lock that the code holds: this, a field, a method without arguments, or Type.class."
      : "Make the lock's field final.",
  });
}

function reportBreaches(
  context: RuleContext,
  { member, text }: Declaration,
  guard: Guard,
  breaches: readonly Breach[],
): void {
  const { program, story, report } = context;
  const first = breaches.find(({ access }) => access?.isWrite) ?? breaches.at(0);
  if (first === undefined) return;
  const name = member instanceof Field ? program.names.field(member) : program.names.method(member);
  const verbOf = ({ access }: Use): string => (access ? story.verb(access) : "calls");
  const remark = (use: Use): { at: Site; word: string; message: string } => ({
    at: use.site,
    word: member.name,
    message: `${verbOf(use)} ${member.name} ${use === first && first.manner.startsWith("on some") ? "with the lock held on some paths only" : story.holding(use.locks, use.site.method)}`,
  });
  const other = member instanceof Field ? lockedRival(context, member, guard, first) : undefined;
  const lock = story.guard(guard, first.site, first.object);
  report({
    subject: member,
    aspect: text,
    primary: remark(first),
    message:
      `${capitalised(program.names.code(first.site.method))}${story.calledFrom(first.context)} ${verbOf(first)} ${name} ${first.manner} ` +
      `${first.manner.startsWith("under") ? "" : "holding "}${lock}, which its annotation requires.` +
      (other ? ` ${capitalised(story.where(other.access))} ${story.verb(other.access)} it under the lock.` : ""),
    evidence: `${name} is annotated as guarded by '${text}'.`,
    fix: first.manner.startsWith("under")
      ? "Take the write lock here."
      : `Hold ${lock} here, or annotate this method with @GuardedBy so that its callers must.`,
    related: [other ? story.remark(other) : { at: member, message: `requires '${text}'` }, ...breaches.map(remark)],
    threads: [
      story.thread(first.context, remark(first)),
      ...(other ? [story.thread(other.context, story.remark(other))] : []),
    ],
  });
}

function lockedRival(
  { analysis, discipline }: RuleContext,
  field: Field,
  guard: Guard,
  { access }: Use,
): Occurrence | undefined {
  const locked = analysis.occurrences
    .of(field)
    .filter(
      (each) =>
        each.access.part === access?.part && discipline.protects(guard, each) && each.access.method !== access.method,
    );
  return locked.find((each) => each.access.isWrite) ?? locked.at(0);
}
