import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { Access, Listener, Synchronisation } from "../../vm/events.js";
import { Shadows } from "../../vm/heap/shadows.js";
import { isObject, type JArray, type JValue, type Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Detector, DetectorContext } from "../detector.js";
import { isBefore, join, type Past } from "./clocks.js";
import { Constructions, Freezes, freezes } from "./final-fields.js";
import { Ordering } from "./ordering.js";
import { Realm, realmOf, realmOfAccess } from "./realms.js";

/** In one run. After these every read gives the newest value, so a loop that spins on a plain field ends. */
const MAX_STALE_READS = 2;
/** Of one variable. Older ones are forgotten. */
const MAX_WRITES = 16;

const NO_WRITES: readonly Write[] = [];

interface Write {
  readonly value: JValue;
  /** Absent for the value that the variable had before, such as its default. */
  readonly past: Past | undefined;
}

interface History extends Stamped {
  /** The newest first. */
  writes: readonly Write[];
}

/**
 * Lets a plain read give any earlier write that no other write hides from it (JLS 17.4.5). A read never gives a later
 * write, so the actions can be committed in the order of the run, and the causality rules (17.4.8) hold.
 *
 * Only the program's own instructions read stale values. The JDK's code relies on fences and access modes that are not
 * modelled, and the newest value is always one that it may get.
 */
export const weakMemory: Detector = (context) => new WeakMemory(context);

class WeakMemory implements Listener {
  private readonly ordering: Ordering;
  private readonly constructions: Constructions;
  private readonly frozen: Freezes;
  private readonly histories: Shadows<History>;
  private readonly state = { epoch: 0, staleReads: 0 };
  private readonly watched = new Map<JMethod, boolean>();

  constructor(private readonly context: DetectorContext) {
    const { vm } = context;
    this.ordering = new Ordering(vm);
    this.constructions = new Constructions(vm.journal);
    this.frozen = new Freezes(vm, this.ordering.clocks);
    this.histories = new Shadows(vm, () => ({ epoch: 0, writes: NO_WRITES }));
  }

  watchesCallsOf(method: JMethod): boolean {
    let isWatched = this.watched.get(method);
    if (isWatched === undefined)
      this.watched.set(method, (isWatched = this.ordering.watchesCallsOf(method) || mayFreezeOwnData(method)));
    return isWatched;
  }

  enter(method: JMethod, args: readonly JValue[], thread: JThread): void {
    if (method.name === "<init>") this.constructions.enter(method, args, thread);
  }

  leave(method: JMethod, _: JValue, thread: JThread): void {
    this.ordering.leave(method, thread);
    const object = this.constructions.leave(method, thread);
    if (object === undefined) return;
    const finals = method.owner.fields.filter(({ isFinal, isStatic }) => isFinal && !isStatic);
    this.frozen.freeze(
      finals.map(({ key }) => object[key]),
      thread,
    );
  }

  synchronise(event: Synchronisation, thread: JThread): void {
    this.ordering.synchronise(event, thread);
  }

  access(access: Access, thread: JThread): void {
    const { kind, field, site } = access;
    const realm = realmOfAccess(access);
    const isPlain = !this.ordering.orders(access, realm, thread) && realm === Realm.Own && field?.isFinal !== true;
    const isOwnInstruction = isPlain && site !== undefined && site.instruction?.op !== "invoke";
    if (kind === "read") {
      if (isOwnInstruction) this.read(access, thread);
      if (isObject(access.value)) this.frozen.follow(access.target, access.value, thread);
    } else if (isOwnInstruction) this.write(access, thread);
    // A lambda gets what it captures without a constructor.
    else if (field?.isFinal && field.owner.hidden !== undefined) this.frozen.freeze([access.value], thread);
    else if (field === undefined || realm === Realm.Own) this.forget(access);
  }

  private read(access: Access, thread: JThread): void {
    const { target, slot, value } = access;
    if (this.state.staleReads >= MAX_STALE_READS) return;
    const { writes } = this.histories.at(target, slot);
    if (!isCurrent(writes, value)) return;
    const values = visibleValues(writes, join(this.frozen.pastOf(target), this.ordering.clocks.of(thread)));
    const choice = values.length > 1 ? this.context.choose(values.length) : 0;
    if (choice === 0) return;
    this.context.vm.journal.touch(this.state).staleReads++;
    access.value = values[choice];
  }

  private write({ target, slot, field, value }: Access, thread: JThread): void {
    const { clocks } = this.ordering;
    const history = this.context.vm.journal.touch(this.histories.at(target, slot));
    const old = field === undefined ? (target as JArray).elements[slot] : target[field.key];
    const earlier = isCurrent(history.writes, old)
      ? history.writes.slice(0, MAX_WRITES - 1)
      : [{ value: old, past: undefined }];
    history.writes = [{ value, past: clocks.release(clocks.of(thread)) }, ...earlier];
  }

  /** What the JDK or an atomic operation writes is taken to hide all that came before. */
  private forget({ target, slot, count }: Access): void {
    for (let index = slot; index < slot + count; index++) {
      const history = this.histories.at(target, index);
      if (history.writes.length > 0) this.context.vm.journal.touch(history).writes = NO_WRITES;
    }
  }
}

/** Code that is not watched may have written since. */
function isCurrent(writes: readonly Write[], value: JValue): boolean {
  return writes.length > 0 && Object.is(writes[0].value, value);
}

/** The newest first, and none twice. A write is hidden by one that happens after it and before the read. */
function visibleValues(writes: readonly Write[], reader: Past): JValue[] {
  const values: JValue[] = [];
  let hidden: Past | undefined;
  for (const { value, past } of writes) {
    if (hidden !== undefined && (past === undefined || isBefore(past, hidden))) continue;
    if (!values.some((other) => Object.is(other, value))) values.push(value);
    if (past !== undefined && isBefore(past, reader)) hidden = join(hidden, past);
  }
  return values;
}

/** The JDK's final fields lead to the program's data in its collections and wrappers. Nobody shares an iterator. */
function mayFreezeOwnData(method: JMethod): boolean {
  const { owner } = method;
  if (!freezes(method)) return false;
  return realmOf(owner) === Realm.Own || (owner.name.startsWith("java/util/") && !/Itr$|[iI]terator$/.test(owner.name));
}
