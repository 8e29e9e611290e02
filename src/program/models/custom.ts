import type { Hierarchy } from "../hierarchy.js";
import type { ContentsUse, Safety } from "./containers.js";
import type { LockOperation } from "./locks.js";
import type { MethodModel } from "./method-table.js";
import type { CallbackUse } from "./threads.js";

/** What a team says of its own types, by their qualified names. It holds for their subtypes too. */
export interface CustomModels {
  readonly locks?: readonly LockModel[];
  /** Each call on an instance is safe. */
  readonly threadSafe?: readonly string[];
  /** An instance needs a lock if a thread changes it. `writes` names the methods that do. */
  readonly notThreadSafe?: readonly (string | { readonly type: string; readonly writes: readonly string[] })[];
  /** Methods that run a callback on another thread: side by side with others, unless `serial`. */
  readonly executors?: readonly (MethodsOfType & { readonly serial?: boolean })[];
  /** Methods that run a callback on the caller's thread before they return. */
  readonly callbackRunners?: readonly MethodsOfType[];
}

interface MethodsOfType {
  readonly type: string;
  readonly methods: readonly string[];
}

export const LOCK_ROLES = {
  acquire: { does: "acquire", mode: "exclusive" },
  try: { does: "try", mode: "exclusive" },
  release: { does: "release", mode: "exclusive" },
  acquireRead: { does: "acquire", mode: "read" },
  tryRead: { does: "try", mode: "read" },
  releaseRead: { does: "release", mode: "read" },
  readSide: { does: "view", mode: "read" },
  writeSide: { does: "view", mode: "exclusive" },
  isHeld: { does: "test", mode: "exclusive" },
} as const satisfies Record<string, LockOperation>;

export type LockRole = keyof typeof LOCK_ROLES;

/** The names of a lock's methods, by what they do. */
export type LockModel = { readonly type: string } & { readonly [Role in LockRole]?: readonly string[] };

/** The same knowledge in the form of the built-in tables. */
export interface CustomTables {
  readonly lockTypes: readonly string[];
  readonly lockOperations: readonly MethodModel<LockOperation>[];
  readonly holdTests: readonly MethodModel<"exclusive">[];
  readonly safeties: readonly { readonly types: string; readonly is: Safety }[];
  readonly receiverUses: readonly MethodModel<ContentsUse>[];
  readonly callbackUses: readonly MethodModel<CallbackUse>[];
  readonly executors: readonly MethodModel<"pool" | "serial">[];
}

export function customTables(custom: CustomModels, hierarchy: Hierarchy): CustomTables {
  const { locks = [], threadSafe = [], executors = [], callbackRunners = [] } = custom;
  const unsafe = (custom.notThreadSafe ?? []).map((type) => (typeof type === "string" ? { type, writes: [] } : type));
  const model = <const Fact>(type: string, methods: readonly string[] = [], is: Fact): MethodModel<Fact>[] =>
    methods.length === 0 ? [] : [{ types: classFileName(type, hierarchy), methods: methods.join(" "), is }];
  return {
    lockTypes: locks.map(({ type }) => classFileName(type, hierarchy)),
    lockOperations: locks.flatMap((lock) =>
      Object.entries(LOCK_ROLES).flatMap(([role, is]) => model(lock.type, lock[role as LockRole], is)),
    ),
    holdTests: locks.flatMap(({ type, isHeld }) => model(type, isHeld, "exclusive")),
    safeties: [
      ...threadSafe.map((type) => ({ types: classFileName(type, hierarchy), is: "concurrent" as const })),
      ...unsafe.map(({ type }) => ({ types: classFileName(type, hierarchy), is: "unsafe" as const })),
    ],
    receiverUses: unsafe.flatMap(({ type, writes }) => model(type, writes, "writes")),
    callbackUses: [
      ...executors.flatMap(({ type, methods }) => model(type, methods, "spawns")),
      ...callbackRunners.flatMap(({ type, methods }) => model(type, methods, "runs")),
    ],
    executors: executors.flatMap(({ type, methods, serial }) => model(type, methods, serial ? "serial" : "pool")),
  };
}

/** `a.b.Outer.Inner` is `a/b/Outer$Inner`. Where the class is not at hand, its capitals tell where the package ends. */
function classFileName(qualified: string, hierarchy: Hierarchy): string {
  const parts = qualified.split(/[./]/);
  const splitAt = (end: number): string => [...parts.slice(0, end), parts.slice(end).join("$")].join("/");
  const known = parts.map((_, end) => splitAt(end)).findLast((name) => hierarchy.classNamed(name));
  const capital = parts.findIndex((part) => /^\p{Lu}/u.test(part));
  return known ?? splitAt(capital < 0 ? parts.length - 1 : capital);
}
