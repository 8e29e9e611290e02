import type { JClass } from "../../vm/classes/runtime-class.js";
import type { Access } from "../../vm/events.js";
import { isOwnClass } from "../scope.js";

/** Whose business an access is. */
export const enum Realm {
  Own,
  /** The JDK's concurrent classes. They order their plain accesses by fences, and are trusted. */
  Concurrent,
  /** The JDK's classes whose documentation leaves the locking to the caller. */
  Unsynchronised,
  /** What a `VarHandle` or `sun.misc.Unsafe` runs for whoever calls it. */
  Handle,
  Other,
}

const CONCURRENT = /^java\/util\/concurrent\//;
const HANDLE = /^(?:java\/lang\/invoke\/VarHandle(?!ByteArray)|sun\/misc\/Unsafe$)/;
const UNSYNCHRONISED = new RegExp(
  "^java/(?:" +
    [
      String.raw`util/(?:\w*(?:List|Set|Map|Queue|Deque|Collection|Calendar|SummaryStatistics)|Arrays|Collections)`,
      "util/(?:Scanner|SplittableRandom|StringJoiner|StringTokenizer|regex/Matcher)",
      "lang/(?:Abstract)?StringBuilder",
      String.raw`text/(?:\w*Format|DigitList)`,
      String.raw`nio/\w*Buffer`,
    ].join("|") +
    String.raw`)(?:\$|$)`,
);

const realms = new WeakMap<JClass, Realm>();

export function realmOf(type: JClass): Realm {
  let realm = realms.get(type);
  if (realm === undefined) realms.set(type, (realm = classify(type)));
  return realm;
}

/** A field goes by the class that declares it, and an element by the code that accesses it. */
export function realmOfAccess({ field, site }: Access): Realm {
  return field !== undefined
    ? realmOf(field.owner)
    : site === undefined
      ? Realm.Other
      : realmOf(site.code.method.owner);
}

function classify(type: JClass): Realm {
  if (isOwnClass(type)) return Realm.Own;
  if (CONCURRENT.test(type.name)) return Realm.Concurrent;
  if (HANDLE.test(type.name)) return Realm.Handle;
  return UNSYNCHRONISED.test(type.name) ? Realm.Unsynchronised : Realm.Other;
}
