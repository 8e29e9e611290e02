import type { JClass, JMethod } from "../vm/classes/runtime-class.js";
import type { Step } from "../vm/engine/step.js";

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

export function isOwnClass(type: JClass): boolean {
  return type.origin.kind !== "platform" && !(type.origin.kind === "defined" && type.origin.loader === null);
}

/** Whether a search looks at what the method accesses. */
export function isWatched({ owner }: JMethod): boolean {
  return isOwnClass(owner) || !PLUMBING.test(owner.name);
}

/** Whether a monitor that is taken here is the JDK's own business. `start`, `join` and a thread's end take its own. */
export function isPlumbingLock(site: Step | undefined): boolean {
  return site === undefined || !site.code.showsAccesses || site.code.method.owner.name === "java/lang/Thread";
}
