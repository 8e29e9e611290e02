import type { Analysis } from "../analysis/analysis.js";
import { isFresh } from "../analysis/escape.js";
import { type Guard, holding } from "../analysis/guard.js";
import type { Lock } from "../analysis/lock.js";
import { isSingleThreaded } from "../analysis/occurrences.js";
import { Field, type Method } from "../program/declarations.js";
import type { Site } from "../program/program.js";

/** A lock that a method leaves to its callers, in its own terms. */
export interface Requirement {
  readonly lock: Lock;
  /** The fields that it is needed for. */
  readonly fields: Set<Field>;
  /** Every known caller holds it, and there is one. */
  readonly isAlwaysHeld: boolean;
}

/**
 * The least requires-sets for guards that have a name: a method requires a lock if it needs it, does not take it, and
 * has a caller that holds it. Where no caller does, the access is at fault, and the method requires nothing.
 */
export function inferRequirements(analysis: Analysis, guards: ReadonlyMap<Field, Guard>): Map<Method, Requirement[]> {
  const { aliases, contexts, declared, entrances, identity, locksets, occurrences, escape } = analysis;
  const requirements = new Map<Method, Requirement[]>();
  const pending: { site: Site; lock: Lock; field: Field | undefined }[] = [];
  for (const [field, { locks }] of guards) {
    for (const { access } of occurrences.of(field)) {
      const [{ path, mode }] = locks;
      const actual = path.root.kind === "this" && access.path ? path.rebase(aliases.roots.this, access.path) : path;
      const isNeeded = access.part === "contents" || (field.isVolatile ? access.isWrite : !field.isFinal);
      if (actual && isNeeded) pending.push({ site: access, lock: identity.lock(actual, mode), field });
    }
  }
  const passOn = (method: Method, lock: Lock, field: Field | undefined): void => {
    for (const call of entrances.usesOf(method).calls) {
      const actual = identity.inCaller(lock, call.method, { ...call.instruction, args: call.args });
      const isOwn =
        !lock.path.isGlobal &&
        lock.path.root.kind === "this" &&
        call.args.length > 0 &&
        isFresh(escape.freshness(call, call.args[0]), 0);
      if (actual && !isOwn && call.locks.length === 0) pending.push({ site: call, lock: actual, field });
    }
  };
  for (const member of declared.members()) {
    for (const { guard } of member instanceof Field ? [] : declared.on(member))
      if (guard) passOn(member as Method, guard.locks[0], undefined);
  }
  for (const { site, lock: needed, field } of pending) {
    const { method } = site;
    const lock = needed.path.isVisibleToCallers ? needed : identity.foreign(needed, method);
    const isAmong = (held: readonly Lock[]): boolean =>
      holding(identity, method, held, { text: "", locks: [lock] }, undefined, method.owner) !== "none";
    const presumed = locksets.flowOf(method)?.presumed;
    if (isAmong(locksets.mayHold(site).filter((held) => !presumed?.has(held))) || declared.on(method).length > 0)
      continue;
    const known = requirements.get(method) ?? [];
    let requirement = known.find((each) => isAmong([each.lock]));
    if (requirement && (field === undefined || requirement.fields.has(field))) continue;
    if (requirement === undefined) {
      const isAsserted = isAmong([...(presumed ?? [])]);
      const shared = contexts
        .of(method)
        .filter(
          (context) =>
            context.origin !== "init" &&
            !(context.fresh & 1 && lock.path.root.kind === "this") &&
            !isSingleThreaded({ context, marks: context.marks }),
        );
      const held = shared.filter((context) => isAmong(context.locks));
      if (held.length === 0 && !isAsserted) continue;
      requirement = { lock, fields: new Set(), isAlwaysHeld: held.length > 0 && held.length === shared.length };
      requirements.set(method, [...known, requirement]);
    }
    if (field) requirement.fields.add(field);
    passOn(method, lock, field);
  }
  return requirements;
}
