import type { JClass, JMethod } from "../vm/classes/runtime-class.js";
import type { Step } from "../vm/engine/step.js";
import type { JThread } from "../vm/threads/thread.js";

/**
 * The parts of the JDK that hold no state of the program's: immutable values, reflection, class loading and the
 * book-keeping of threads. Their caches race by design, and their locks would order threads by accident.
 */
const PLUMBING = new RegExp(
  "^(?:" +
    [
      String.raw`java/lang/(?!(?:AbstractStringBuilder|StringBuilder|StringBuffer|Thread|Iterable|Process\w*)$|invoke/VarHandle\w+\$|ref/)`,
      "java/(?:security|time|math)/",
      String.raw`java/util/(?:Locale|ResourceBundle|ImmutableCollections|ServiceLoader|Formatter|regex/Pattern)(?:\$|$)`,
      "jdk/internal/(?!misc/(?:Unsafe|ScopedMemoryAccess|InternalLock)$|util/ArraysSupport$)",
      "sun/(?!misc/Unsafe$)",
    ].join("|") +
    ")",
);

/** Where the JDK runs tasks and blocks threads. Most of a program's scheduling points are there, and few of its faults. */
const MACHINERY = /^java\/util\/concurrent\/(?!atomic\/|Concurrent|CopyOnWrite)/;

export function isOwnClass(type: JClass): boolean {
  return type.origin.kind !== "platform" && !(type.origin.kind === "defined" && type.origin.loader === null);
}

const TEST_LIBRARIES = /^(?:junit|org\/(?:junit|opentest4j|hamcrest|assertj)|com\/google\/common\/truth)\//;

/** Whether a report may point into the method. It points at the call of a failed `assertEquals`, not into that. */
export function isUsersCode({ owner, synthetic }: JMethod): boolean {
  return synthetic === undefined && isOwnClass(owner) && !TEST_LIBRARIES.test(owner.name);
}

/** Whether a search looks at what the method accesses. */
export function isWatched({ owner }: JMethod): boolean {
  return isOwnClass(owner) || !PLUMBING.test(owner.name);
}

/** Whether a monitor that is taken here is the JDK's own business. `start`, `join` and a thread's end take its own. */
export function isPlumbingLock(site: Step | undefined): boolean {
  return site === undefined || !site.code.showsAccesses || site.code.method.owner.name === "java/lang/Thread";
}

/** Whether the thread has stopped before something that the program itself asks for. */
export function isOwnOperation({ pending, lastOwnCall }: JThread): boolean {
  const owner = pending && "site" in pending ? pending.site?.code.method.owner : undefined;
  if (owner === undefined || isOwnClass(owner)) return owner !== undefined;
  return !MACHINERY.test(owner.name) && !MACHINERY.test(lastOwnCall?.method?.owner.name ?? "");
}
