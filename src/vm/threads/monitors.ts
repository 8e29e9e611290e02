import { type Cpu, Signal } from "../engine/cpu.js";
import { JavaError } from "../engine/interruptions.js";
import type { Step } from "../engine/step.js";
import { type Header, headerOf, type JObject, type JValue } from "../heap/values.js";
import { RETRY } from "../natives/native.js";
import type { Vm } from "../vm.js";
import type { JThread } from "./thread.js";

/** Monitors and their wait sets (JLS 17.1, 17.2). There is no entry queue: whom the scheduler runs first, gets in. */
export class Monitors {
  private readonly cpu: Cpu;

  constructor(private readonly vm: Vm) {
    this.cpu = vm.cpu;
  }

  /** If false, the stack is unwinding, and the caller must arrange to try again. */
  enter(target: JObject, site?: Step): boolean {
    const { thread } = this.cpu;
    const header = this.vm.journal.touch(target.header ?? headerOf(target));
    if (header.owner !== thread) {
      if ((header.owner !== null || this.vm.probe.isOn) && !this.mayAcquire(target, header, site)) return false;
      header.owner = thread;
    }
    header.entries++;
    return true;
  }

  exit(target: JObject, site?: Step): void {
    const { header } = target;
    if (header === null || header.owner !== this.cpu.thread) return this.vm.control.raise(notOwner());
    if (header.entries === 1 && this.vm.probe.isOn && !this.vm.probe.passes({ kind: "release", target, site })) return;
    if (--this.vm.journal.touch(header).entries === 0) header.owner = null;
  }

  /** For a native. */
  wait(target: JObject, deadline: bigint | undefined): JValue | typeof RETRY {
    const { control, journal, probe, threads } = this.vm;
    const { thread } = this.cpu;
    const header = this.owned(target);
    const event = { kind: "wait", target, deadline } as const;
    if (probe.preempts(event)) return RETRY;
    if (threads.takeInterrupt()) throw interrupted();
    probe.announce(event);
    probe.announce({ kind: "release", target, site: thread.lastCall });
    const { entries } = header;
    Object.assign(journal.touch(header), { owner: null, entries: 0, waiters: [...header.waiters, thread] });
    thread.wasNotified = false;
    const reenter = (): JValue => {
      if (!this.enter(target, thread.lastCall)) return control.later(reenter);
      headerOf(target).entries = entries;
      // A thread that was both notified and interrupted returns, so that the notification is not lost (JLS 17.2.4).
      if (!thread.wasNotified && threads.takeInterrupt()) throw interrupted();
      return undefined;
    };
    return threads.block({ kind: "wait", target, deadline }, () => {
      if (headerOf(target).waiters.includes(thread)) this.removeWaiter(target, thread);
      return reenter();
    });
  }

  /** For a native. */
  notify(target: JObject, isAll: boolean): undefined | typeof RETRY {
    const { waiters } = this.owned(target);
    if (!this.vm.probe.passes({ kind: isAll ? "notify-all" : "notify", target })) return RETRY;
    if (isAll || waiters.length <= 1) return this.wakeAll(target);
    this.release(target, this.vm.dispatcher.scheduler.chooseWaiter?.(waiters) ?? waiters[0], true);
    return undefined;
  }

  wakeAll(target: JObject): undefined {
    for (const waiter of headerOf(target).waiters) this.release(target, waiter, true);
    return undefined;
  }

  /** Takes a thread out of the wait set. It then needs the monitor. */
  release(target: JObject, waiter: JThread, wasNotified: boolean): void {
    this.removeWaiter(target, waiter);
    Object.assign(this.vm.journal.touch(waiter), {
      wasNotified,
      blocker: { kind: "monitor", target },
      pending: { kind: "acquire", target, site: waiter.lastCall },
    });
  }

  private removeWaiter(target: JObject, waiter: JThread): void {
    const header = this.vm.journal.touch(headerOf(target));
    header.waiters = header.waiters.filter((other) => other !== waiter);
  }

  private mayAcquire(target: JObject, header: Header, site: Step | undefined): boolean {
    const { cpu } = this;
    const event = { kind: "acquire", target, site } as const;
    if (!this.vm.probe.preempts(event) && header.owner === null) {
      this.vm.probe.announce(event);
      return true;
    }
    cpu.thread.blocker = { kind: "monitor", target };
    cpu.thread.pending = event;
    cpu.signal = Signal.Unwinding;
    cpu.isYielding = true;
    return false;
  }

  private owned({ header }: JObject): Header {
    if (header === null || header.owner !== this.cpu.thread) throw notOwner();
    return header;
  }
}

function notOwner(): JavaError {
  return new JavaError("java/lang/IllegalMonitorStateException", "current thread is not owner");
}

function interrupted(): JavaError {
  return new JavaError("java/lang/InterruptedException");
}
