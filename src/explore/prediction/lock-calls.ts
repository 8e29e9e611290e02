import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { JObject, Ref } from "../../vm/heap/values.js";

const PACKAGE = "java/util/concurrent/locks/";

export type LockMode = "monitor" | "exclusive" | "read";

/** What a method of one of the JDK's locks or conditions does. */
export interface LockCall {
  /** To `convert` is to trade a stamp for one of `mode`, or for none. To `observe` is to read optimistically. */
  readonly does: "acquire" | "try" | "release" | "convert" | "observe" | "await" | "signal";
  /** Absent where it is that of the stamp. */
  readonly mode?: LockMode;
}

function callsOfLock(mode: LockMode): [RegExp, LockCall][] {
  return [
    [/^lock(?:Interruptibly)?$/, { does: "acquire", mode }],
    [/^tryLock$/, { does: "try", mode }],
    [/^unlock$/, { does: "release", mode }],
  ];
}

const CONDITION: [RegExp, LockCall][] = [
  [/^await/, { does: "await" }],
  [/^signal/, { does: "signal" }],
];

const CALLS = new Map<string, readonly [RegExp, LockCall][]>([
  ["ReentrantLock", callsOfLock("exclusive")],
  ["ReentrantReadWriteLock$WriteLock", callsOfLock("exclusive")],
  ["ReentrantReadWriteLock$ReadLock", callsOfLock("read")],
  ["StampedLock$WriteLockView", callsOfLock("exclusive")],
  ["StampedLock$ReadLockView", callsOfLock("read")],
  ["AbstractQueuedSynchronizer$ConditionObject", CONDITION],
  ["AbstractQueuedLongSynchronizer$ConditionObject", CONDITION],
  [
    "StampedLock",
    [
      [/^writeLock(?:Interruptibly)?$/, { does: "acquire", mode: "exclusive" }],
      [/^readLock(?:Interruptibly)?$/, { does: "acquire", mode: "read" }],
      [/^tryWriteLock$/, { does: "try", mode: "exclusive" }],
      [/^tryReadLock$/, { does: "try", mode: "read" }],
      [/^(?:unlock|tryUnlock)Write$/, { does: "release", mode: "exclusive" }],
      [/^(?:unlock|tryUnlock)Read$/, { does: "release", mode: "read" }],
      [/^unlock$/, { does: "release" }],
      [/^tryOptimisticRead$/, { does: "observe" }],
      [/^tryConvertToWriteLock$/, { does: "convert", mode: "exclusive" }],
      [/^tryConvertToReadLock$/, { does: "convert", mode: "read" }],
      [/^tryConvertToOptimisticRead$/, { does: "convert" }],
    ],
  ],
]);

const known = new WeakMap<JMethod, LockCall | null>();

export function lockCallOf(method: JMethod): LockCall | undefined {
  let call = known.get(method);
  if (call === undefined) {
    const { owner, name } = method;
    const calls = owner.name.startsWith(PACKAGE) ? CALLS.get(owner.name.slice(PACKAGE.length)) : undefined;
    known.set(method, (call = calls?.find(([pattern]) => pattern.test(name))?.[1] ?? null));
  }
  return call ?? undefined;
}

/** The one object behind a lock of the JDK, its two sides and its conditions. Any other object stands for itself. */
export function synchroniserOf(object: JObject): JObject {
  if (object.type.name.endsWith("Sync")) return object;
  const link = object.type.instanceFields.find(
    ({ owner, name }) => (name === "sync" || name === "this$0") && owner.name.startsWith(PACKAGE),
  );
  return (link && (object[link.key] as Ref)) ?? object;
}
