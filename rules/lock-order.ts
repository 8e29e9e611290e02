import {
  type Taking,
  type Arrival,
  capitalised,
  defineRule,
  innermost,
  list,
  type LockCycle,
  type Nesting,
  type Remark,
  type Report,
  type RuleContext,
  type Thread,
} from "../src/lint/rule-api.js";

const MAX_THREADS_TOLD = 4;
const MAX_OTHER_PLACES = 16;

export default defineRule({
  id: "lock-order",
  preset: "recommended",
  level: "error",
  cwe: [833],
  docs: {
    summary: "Locks are taken in orders that form a cycle",
    what: `Reports each cycle of "holds one lock and takes another", across methods, classes and jars, for monitors and explicit
locks alike. It also reports code that nests the locks of two objects which its callers can swap, such as the two accounts
of a transfer. It leaves alone reentry, orders under a common outer lock, \`tryLock\`, locks that are ordered by a key, and a
parent's lock before its child's. \`strict\` also follows calls into classes that the program is not seen to pass there,
and adds the cycles that are less likely to close: a call back into the object that made the call, where no thread is seen to
start at the callee, a copy from an argument in a class that leaves most of its state unprotected, and a cycle between an
interface and its own implementation. In large classes it adds arguments that the program always passes in fixed roles, and
cycles that span more than three calls, unless a lock is global, the program starts the threads, or two objects call each
other under their own monitors and one does so directly. A call that may run several methods counts as two.`,
    why: "When each thread has got its first lock, each waits for ever for its second. So does every thread that needs one of them later.",
    example: `class Account {
  private long balance;

  public synchronized void deposit(long amount) { balance += amount; }

  public synchronized void transferTo(Account other, long amount) {
    balance -= amount;
    other.deposit(amount);
  }
}`,
    fix: "Take the locks in one order everywhere, or let go of the first before the call that takes the second.",
    fixed: `class Account {
  private long balance;

  public synchronized void deposit(long amount) { balance += amount; }

  public void transferTo(Account other, long amount) {
    deposit(-amount);
    other.deposit(amount);
  }
}`,
  },
  check(context) {
    for (const cycle of context.deadlocks.lockCycles(context.isStrict))
      context.report(cycle.threads.length === 1 ? swapped(cycle, context) : circular(cycle, context));
  },
});

function circular({ threads: ring, others }: LockCycle, context: RuleContext): Report {
  const { story } = context;
  // The order that fewer places keep is more likely the mistake.
  const support = ({ nesting: { from, site } }: Arrival): number =>
    site.method.owner.isInput ? others.filter((other) => other.from === from).length : Infinity;
  const start = ring.length === 2 ? Number(support(ring[1]) < support(ring[0])) : ring.findIndex(isInInput);
  const threads = [...ring.slice(start), ...ring.slice(0, start)];
  const [first, ...rest] = threads.map(({ nesting }) => nesting);
  const told = rest.slice(0, MAX_THREADS_TOLD - 1).map((each) => `${story.where(each.site)} ${order(each, context)}`);
  const untold = rest.length > told.length ? [`${rest.length - told.length} more places close the circle`] : [];
  const [outer, inner] = textsOf(first);
  return {
    subject: first.site.method,
    identity: threads
      .map(({ nesting }) => nesting.from)
      .sort()
      .join("\0"),
    primary: waiting(first, context),
    message: `${capitalised(story.code(first.site.method))} ${order(first, context)}, while ${list([...told, ...untold])}. Each thread can wait for ever for the lock that another holds.`,
    fix: `Take these locks in one order everywhere, or let go of ${outer} before taking ${inner}.`,
    related: [...rest, ...others].slice(0, MAX_OTHER_PLACES).map((each) => waiting(each, context)),
    threads: threads.slice(0, MAX_OTHER_PLACES).map((each) => chainOf(each, context)),
    // Two edges may know one lock by a class and by its subclass.
    cycle: threads.map(({ nesting }, index) => ({
      holds: textsOf(nesting)[0],
      takes: textsOf(threads[(index + 1) % threads.length].nesting)[0],
      at: nesting.site,
    })),
  };
}

function swapped({ threads: [arrival], others }: LockCycle, context: RuleContext): Report {
  const { story } = context;
  const { nesting } = arrival;
  const { site, swap, via } = nesting;
  const [outer, inner] = localNames(nesting, context);
  const how =
    swap!.by === "ring"
      ? "The locks are neighbours in a ring, so if every thread has its first, all wait for ever"
      : `If another thread runs ${story.member((via.at(0) ?? site).method)} with the two the other way round, both wait for ever`;
  return {
    subject: site.method,
    identity: nesting.names[0].kind || undefined,
    primary: waiting(nesting, context),
    message: `${capitalised(story.code(site.method))} holds ${outer} and takes ${inner}${through(nesting, context)}. ${how}.`,
    fix: "Order the two locks by a key that is unique and fixed, or let go of the first before taking the second.",
    related: others.slice(0, MAX_OTHER_PLACES).map((each) => waiting(each, context)),
    threads: [chainOf(arrival, context)],
    cycle: [{ holds: outer, takes: inner, at: site }],
  };
}

function isInInput({ nesting }: Arrival): boolean {
  return nesting.site.method.owner.isInput;
}

function order(nesting: Nesting, context: RuleContext): string {
  const [outer, inner] = textsOf(nesting);
  return `holds ${outer} and takes ${inner}${through(nesting, context)}`;
}

function through({ inner }: Nesting, { story }: RuleContext): string {
  return inner.below ? ` in ${story.code(innermost(inner).method)}` : "";
}

function textsOf({ names: [outer, inner], from, to }: Nesting): [string, string] {
  const role = (node: string): string | undefined =>
    node.startsWith(`${outer.kind} above `)
      ? " (the parent's)"
      : node.startsWith(`${outer.kind} below `)
        ? " (the child's)"
        : undefined;
  return [outer.text + (role(from) ?? ""), inner.text + (role(to) ?? "")];
}

function localNames({ site, outer, inner }: Nesting, { story }: RuleContext): [string, string] {
  const [first, second] = [outer, inner.lock].map(({ path }) => story.lockName(path, site.method));
  return first === second ? [`one of ${first}`, "another"] : [first, second];
}

function waiting(nesting: Nesting, context: RuleContext): Remark {
  const [outer, inner] = nesting.swap ? localNames(nesting, context) : textsOf(nesting);
  const word = nesting.inner.below ? undefined : nesting.inner.lock.path.field?.name;
  return { at: nesting.site, word, message: `holds ${outer} and takes ${inner}` };
}

/** From the thread's start, through the outer lock and the calls under it, to where it waits. */
function chainOf({ nesting, context }: Arrival, rule: RuleContext): Thread {
  const { story } = rule;
  const { site, takenAt, via } = nesting;
  const [outer, inner] = nesting.swap ? localNames(nesting, rule) : textsOf(nesting);
  const placeOf = ({ method, instruction }: Pick<Taking, "method" | "instruction">): Remark["at"] =>
    instruction ? { method, instruction } : method;
  const taken = { at: placeOf({ method: site.method, instruction: takenAt }), message: `takes ${outer}` };
  const { title, steps } = story.thread(context, taken, [...via, site]);
  const below: Remark[] = [];
  for (let at: Taking | undefined = nesting.inner; at; at = at.below) {
    const message = at.below ? `${story.code(at.method)} calls ${story.code(at.below.method)}` : `waits for ${inner}`;
    if (!at.below || !at.method.isBridge) below.push({ at: placeOf(at), message });
  }
  return { title, steps: [...steps, ...below] };
}
