import { backtraceOf } from "../../vm/engine/backtrace.js";
import type { Step } from "../../vm/engine/step.js";
import type { Access, Listener, Synchronisation } from "../../vm/events.js";
import { headerOf, type JArray, type JObject, type JValue } from "../../vm/heap/values.js";
import { deadlineOf, type JThread } from "../../vm/threads/thread.js";
import type { Execution } from "../execution/execution.js";
import type { Failure, Segment } from "../results.js";
import { isOwnClass, isUsersCode } from "../scope.js";
import { type Call, CallStacks, siteOf } from "./calls.js";
import { quoted, simpleName } from "./names.js";
import { accessing, awaited, type Phrase, placeOf, typeOf, usersPlace, whereStopped } from "./phrases.js";
import { Sharing, type Variable, WHOLE } from "./sharing.js";
import type { StepKind } from "./trace.js";

/** Of a run with more entries than this, some in the middle are dropped unseen. */
const MAX_ENTRIES = 200_000;
const LONGEST_PRINT = 60;

/** Something that happened. Whether it matters is known only when the run is over. */
export interface Entry {
  readonly thread: JThread;
  readonly kind: StepKind;
  readonly site: Step | undefined;
  /** Absent for a stretch of a call. */
  readonly phrase?: Phrase;
  readonly call?: Call;
  /** It matters only if this is contended. */
  readonly variable?: Variable;
  isFlagged?: boolean;
}

/** Notes what happens in one run from the root. Nothing in it rolls back. */
export class Recorder {
  readonly entries: Entry[] = [];
  readonly sharing = new Sharing();
  private readonly calls: CallStacks;
  /** The threads that are inside a `wait` that is shown, and whether it has timed out. */
  private readonly waiting = new Map<JThread, boolean>();
  private running: JThread | undefined = undefined;
  private line = { text: "" };
  /** Completes the last entry, once its operation has taken effect. */
  private complete: (() => void) | undefined = undefined;
  isOn = true;

  /** The execution must be at its root. */
  constructor(private readonly execution: Execution) {
    const { monitor, progress, vm } = execution;
    this.calls = new CallStacks(vm.threads.all);
    const starter = (this.running = progress.last);
    const started = vm.threads.all.find((thread) => thread !== starter && !monitor.runnerOf(thread).isBackground);
    if (starter && started)
      this.add(starter, "start", usersPlace(execution.startUp.stack), (names) => `starts ${names.thread(started)}`);
  }

  /** For the VM itself: the monitor holds back accesses to proved fields, and calls that would leave others unpaired. */
  readonly onProbe: Listener = {
    watchesAccessesIn: () => false,
    access: (access, thread) => this.access(access, thread),
    enter: (method, args, thread) => {
      const call = this.calls.enter(method, args, thread);
      if (call && !method.isStatic && call.site?.method?.name === method.name)
        this.sharing.noteLocal(args[0] as JObject, call.site);
      if (call?.isNotable) this.noteCall(call, thread);
    },
    leave: (method, result, thread) => {
      const call = this.calls.leave(method, result, thread);
      if (call?.isRecorded) this.noteCall(call, thread);
    },
  };

  readonly onMonitor: Listener = { synchronise: (event, thread) => this.synchronise(event, thread) };

  /** Comes before each transition. */
  move(thread: JThread, wakes: Segment["wakes"]): void {
    const { vm } = this.execution;
    const timesOut = deadlineOf(thread) !== undefined && thread.blocker?.kind !== "sleep";
    if (this.running && (this.running !== thread || !vm.threads.canRun(thread))) this.noteStop(this.running);
    this.running = thread;
    if (wakes === undefined && !timesOut) return;
    const text =
      wakes === "spurious"
        ? "wakes up for no reason (a spurious wake-up)"
        : timesOut
          ? "times out"
          : "wakes from sleep";
    this.add(thread, wakes ? "early-wake" : "wake", placeOf(thread), () => text);
    if (this.waiting.has(thread)) this.waiting.set(thread, true);
  }

  print(text: string): void {
    const { thread } = this.execution.vm.cpu;
    const last = this.entries.at(-1);
    if (last?.kind === "print" && last.thread === thread && !this.line.text.endsWith("\n")) {
      this.line.text += text;
      return;
    }
    const line = (this.line = { text });
    this.add(thread, "print", siteOf(thread), () => `prints ${quoted(line.text.trimEnd(), LONGEST_PRINT)}`);
  }

  /** Adds the last steps, unless `failure` is an exception, which has its step already. */
  finish(failure: Failure | undefined): void {
    const { monitor, vm } = this.execution;
    this.complete?.();
    if (failure?.kind === "exit") this.add(vm.cpu.thread, "failure", placeOf(vm.cpu.thread), () => failure.message);
    if (failure?.kind !== "deadlock" && failure?.kind !== "livelock") return;
    for (const thread of vm.threads.all.filter((each) => !monitor.runnerOf(each).isBackground)) {
      if (thread.blocker?.kind === "class") this.sharing.touch(thread.blocker.type.statics, WHOLE, false, thread);
      const what = awaited(vm, thread, this.calls.top(thread)?.call);
      const spins = vm.threads.canRun(thread) || (failure.kind === "livelock" && deadlineOf(thread) !== undefined);
      this.add(thread, "failure", placeOf(thread), (names) =>
        spins ? "spins for ever" : `is stuck: waits ${what(names)}`,
      );
    }
  }

  private add(thread: JThread, kind: StepKind, site: Step | undefined, phrase?: Phrase, rest?: Partial<Entry>): void {
    this.complete?.();
    this.complete = undefined;
    if (!this.isOn || this.entries.push({ thread, kind, site, phrase, ...rest }) <= MAX_ENTRIES) return;
    const gap: Entry = { thread, kind: "gap", site: undefined, phrase: () => "very many more steps" };
    this.entries.splice(MAX_ENTRIES / 4, MAX_ENTRIES / 2, gap);
  }

  private noteCall(call: Call, thread: JThread): void {
    call.isRecorded = true;
    if (this.entries.at(-1)?.call !== call) this.add(thread, "call", call.site, undefined, { call });
  }

  private access(access: Access, thread: JThread): void {
    const { field, kind, site } = access;
    if (!this.isOn || this.execution.monitor.runner.isSilent) return;
    if (site === undefined && !(field && isOwnClass(field.owner))) return;
    const { isUsers = false, call } = this.calls.top(thread) ?? {};
    const variable = this.sharing.access(access, thread, isUsers);
    const place = site && isUsersCode(site.code.method) ? site : siteOf(thread);
    const phrase = accessing({ ...access });
    const latest = latestValue(access);
    if (call !== undefined) {
      call.variables.add(variable);
      this.noteCall(call, thread);
    }
    if (latest !== undefined && !Object.is(latest, access.value)) {
      if (call !== undefined) call.isNotable = true;
      const type = typeOf(access);
      this.add(
        thread,
        "stale-read",
        place,
        (names) => `${phrase(names)}, stale: the latest is ${names.value(latest, type)}`,
      );
    } else if (isUsers && !field?.isFinal)
      this.add(thread, kind === "read" ? "read" : "write", place, phrase, { variable });
  }

  private synchronise(event: Synchronisation, thread: JThread): void {
    const { isUsers = false, isForUser = false, call } = this.calls.top(thread) ?? {};
    const add = (kind: StepKind, phrase: Phrase, site = isForUser ? siteOf(thread) : undefined): void =>
      this.add(thread, kind, site, phrase);
    if (event.kind === "uncaught") {
      const unwound = new Set(backtraceOf(this.execution.vm, event.exception).map(({ method }) => method));
      const isUnwinding = (entry: Entry | undefined): boolean =>
        entry?.kind === "unlock" &&
        entry.thread === thread &&
        entry.site !== undefined &&
        unwound.has(entry.site.code.method);
      while (this.isOn && isUnwinding(this.entries.at(-1))) this.entries.pop();
      add("failure", () => `throws ${simpleName(event.exception.type)}`);
      this.isOn = false;
    } else if (event.kind === "end") add("end", () => "ends");
    else if (event.kind === "initialise") {
      const variable = this.sharing.touch(event.type.statics, WHOLE, true, thread);
      this.add(thread, "call", siteOf(thread), () => `initialises ${simpleName(event.type)}`, { variable });
    } else if (call !== undefined) this.noteInCall(event, call, thread);
    if (event.kind === "start") return add("start", (names) => `starts ${names.thread(event.thread)}`);
    if (call !== undefined || !isForUser) return;
    switch (event.kind) {
      case "acquire": {
        const isWaking = this.waiting.has(thread);
        const lead = !isWaking ? "locks" : this.waiting.get(thread) ? "relocks" : "wakes up and relocks";
        this.waiting.delete(thread);
        const phrase: Phrase = (names) => `${lead} ${names.object(event.target)}`;
        if (isWaking) add("wake", phrase);
        else if (isUsers) add("lock", phrase, event.site);
        if (isUsers && !isWaking) this.sharing.noteLocal(event.target, event.site);
        return;
      }
      case "release":
        if (isUsers && !this.waiting.has(thread))
          add("unlock", (names) => `unlocks ${names.object(event.target)}`, event.site);
        return;
      case "wait":
        this.waiting.set(thread, false);
        return add("wait", (names) => `waits on ${names.object(event.target)}, which unlocks it`);
      case "notify":
      case "notify-all":
        return this.noteNotify(event.kind === "notify" ? "notify" : "notifyAll", event.target, thread);
      case "sleep":
        return add("wait", () => "sleeps");
      default:
    }
  }

  private noteInCall(event: Synchronisation, call: Call, thread: JThread): void {
    if (event.kind === "acquire") call.variables.add(this.sharing.touch(event.target, WHOLE, true, thread));
    else if (event.kind !== "release" && event.kind !== "initialised") call.isNotable = true;
    this.noteCall(call, thread);
  }

  private noteNotify(method: string, target: JObject, thread: JThread): void {
    let woken = headerOf(target).waiters;
    this.add(thread, "notify", siteOf(thread), (names) => {
      const whom = woken.map((waiter) => names.thread(waiter)).join(", ");
      return `${method}() on ${names.object(target)} wakes ${whom || "nobody"}`;
    });
    this.complete = () => void (woken = woken.filter((waiter) => !headerOf(target).waiters.includes(waiter)));
  }

  /** Says why a thread gives way. */
  private noteStop(thread: JThread): void {
    const { lastStop, monitor, vm } = this.execution;
    const { blocker, pending } = thread;
    const { isUsers = false, call } = this.calls.top(thread) ?? {};
    const canRun = vm.threads.canRun(thread);
    const isTold = blocker?.kind === "sleep" || (blocker?.kind === "wait" && this.waiting.has(thread));
    if (!thread.isAlive || isTold) return;
    if (call !== undefined) {
      call.isNotable = true;
      this.noteCall(call, thread);
    }
    if (blocker?.kind === "class") this.sharing.touch(blocker.type.statics, WHOLE, false, thread);
    if (pending && "slot" in pending) this.sharing.access(pending, thread, isUsers);
    const add = (kind: StepKind, phrase: Phrase): void => this.add(thread, kind, placeOf(thread), phrase);
    const where = canRun ? whereStopped(thread, isUsers, call) : awaited(vm, thread, call);
    if (!canRun) add("block", (names) => `waits ${where(names)}`);
    else if (monitor.runnerOf(thread).isSpinning) add("block", () => "spins");
    else if (lastStop === "slice" || lastStop === "itself") add("block", () => "lets others run");
    else add("preemption", (names) => `is preempted ${where(names)}`);
  }
}

/** What is in memory, where an instruction reads. Only such a read can give anything else. */
function latestValue({ kind, site, field, target, slot }: Access): JValue {
  if (kind !== "read" || site === undefined || site.instruction?.op === "invoke") return undefined;
  return field === undefined ? (target as JArray).elements[slot] : target[field.key];
}
