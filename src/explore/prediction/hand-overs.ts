import type { Access } from "../../vm/events.js";
import { Shadows } from "../../vm/heap/shadows.js";
import type { JObject, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { type Clocks, join, type Past } from "../detectors/clocks.js";
import { recordsOf } from "./records.js";

interface Channel extends Stamped {
  past: Past | undefined;
}

interface Letter {
  readonly channel: Channel;
  readonly earlier: Letter | undefined;
}

interface Outbox extends Stamped {
  letters: Letter | undefined;
}

/**
 * The order that a program makes with its own locks. Two monitor blocks are ordered if the first notifies, or if the
 * second reads a reference or a flag that the first wrote. That they take the same lock says nothing.
 */
export class HandOvers {
  private readonly variables: Shadows<Channel>;
  private readonly signalsOf = recordsOf<JObject, Channel>(newChannel);
  private readonly outboxOf = recordsOf<JThread, Outbox>(() => ({ epoch: 0, letters: undefined }));

  constructor(
    private readonly vm: Vm,
    private readonly clocks: Clocks,
  ) {
    this.variables = new Shadows(vm, newChannel);
  }

  /** For an access under a lock. */
  access({ kind, target, field }: Access, slot: number, thread: JThread): void {
    if (!/^[L[Z]/.test(field?.descriptor ?? target.type.elementCode)) return;
    const channel = this.variables.at(target, slot);
    if (kind === "read") this.clocks.acquire(this.clocks.of(thread), channel.past);
    else this.post(channel, thread);
  }

  signal(lock: JObject, thread: JThread): void {
    this.post(this.signalsOf(lock), thread);
  }

  acquire(lock: JObject, thread: JThread): void {
    this.clocks.acquire(this.clocks.of(thread), this.signalsOf(lock).past);
  }

  /** The receiver needs the lock, so it comes after the whole block. */
  release(thread: JThread): void {
    const outbox = this.vm.journal.touch(this.outboxOf(thread));
    if (outbox.letters === undefined) return;
    const past = this.clocks.release(this.clocks.of(thread));
    for (let letter: Letter | undefined = outbox.letters; letter !== undefined; letter = letter.earlier)
      this.vm.journal.touch(letter.channel).past = join(letter.channel.past, past);
    outbox.letters = undefined;
  }

  private post(channel: Channel, thread: JThread): void {
    const outbox = this.vm.journal.touch(this.outboxOf(thread));
    if (outbox.letters?.channel !== channel) outbox.letters = { channel, earlier: outbox.letters };
  }
}

function newChannel(): Channel {
  return { epoch: 0, past: undefined };
}
