import type { Location } from "../../lint/finding.js";
import type { JObject } from "../../vm/heap/values.js";
import type { Vm } from "../../vm/vm.js";
import { codePointOf } from "../execution/code-points.js";
import type { CodePoint, Failure, Observation } from "../results.js";
import { type Call, spellCall, spellResult, verbOf } from "./calls.js";
import { elide } from "./elision.js";
import { constantsOf, Names } from "./names.js";
import type { Phrase } from "./phrases.js";
import type { Entry, Recorder } from "./recorder.js";
import { isContended } from "./sharing.js";
import type { Trace, TraceStep } from "./trace.js";

/** Marks the two sides of what has just been observed. */
export function flagSides(entries: readonly Entry[], { at, related }: Observation): void {
  const isAt = ({ site, kind }: Entry, point: CodePoint | undefined): boolean =>
    site !== undefined &&
    site.line === point?.line &&
    site.code.method.owner.javaName === point.class &&
    !["preemption", "block", "unlock"].includes(kind);
  const near = entries.findLast((entry) => isAt(entry, at));
  const others = entries.filter((entry) => entry !== near && isAt(entry, related.at(0)?.at));
  const elsewhere = others.filter(({ thread }) => thread !== near?.thread);
  const same = elsewhere.filter(({ variable }) => variable === near?.variable);
  const far = same.findLast(({ kind }) => kind === "write") ?? same.at(-1) ?? elsewhere.at(-1) ?? others.at(-1);
  for (const entry of [near, far]) if (entry !== undefined) entry.isFlagged = true;
}

/** Picks the entries that matter, and puts them into words. The VM must still be at the end of the run. */
export function narrate(
  vm: Vm,
  { entries, sharing }: Recorder,
  failure: Failure | undefined,
  locate: (point: CodePoint) => Location,
): Omit<Trace, "output"> {
  const told = withCallsSpelt(entries.filter(matters));
  const threads = [...new Set(told.map(({ thread }) => thread))].sort((a, b) => a.id - b.id);
  const columns = new Map(threads.map((thread, index) => [thread, index]));
  const shown = elide(told.map((entry) => ({ ...entry, thread: columns.get(entry.thread) as number })));
  const used = [...new Set(shown.flatMap((item) => (typeof item === "number" ? [] : item.thread)))].sort(
    (a, b) => a - b,
  );
  const constants = constantsOf(vm);
  const names = new Names(vm, (object) => constants.get(object) ?? sharing.nameOf(object));
  for (const index of used) names.thread(threads[index]);
  for (const item of shown) if (typeof item !== "number") item.phrase(names);
  let thread = 0;
  const steps = shown.map((item): TraceStep => {
    if (typeof item === "number") return { thread, kind: "gap", text: `${item} more steps` };
    const { kind, phrase, site, isFlagged } = item;
    const isThrow = kind === "failure" && failure?.kind === "exception";
    const point = isThrow ? failure.at : site && codePointOf(site);
    thread = used.indexOf(item.thread);
    return {
      thread,
      kind,
      text: phrase(names),
      ...(point && { location: locate(point) }),
      ...(isFlagged && { isFlagged }),
    };
  });
  return { threads: used.map((index) => names.thread(threads[index])), steps };
}

function matters({ call, variable, isFlagged }: Entry): boolean {
  if (isFlagged) return true;
  if (call !== undefined) return call.isNotable || [...call.variables].some(isContended);
  return variable === undefined || isContended(variable);
}

/** A call is one step, unless others come between its start and its end. */
function withCallsSpelt(entries: readonly Entry[]): (Entry & { phrase: Phrase })[] {
  const merged: Entry[] = [];
  for (const entry of entries) {
    const previous = merged.at(-1);
    if (entry.call === undefined || previous?.call !== entry.call) merged.push(entry);
    else previous.isFlagged ||= entry.isFlagged;
  }
  const last = new Map(merged.map((entry) => [entry.call, entry]));
  const begun = new Set<Call>();
  return merged.flatMap((entry, index) => {
    const { call, phrase, thread, isFlagged } = entry;
    if (call === undefined) return { ...entry, phrase: phrase as Phrase };
    const [isFirst, isLast] = [!begun.has(call), last.get(call) === entry && call.hasEnded];
    begun.add(call);
    const resumes = !isFirst && merged[index - 1].thread !== thread;
    if (!isFirst && !resumes && !isFlagged && !(isLast && (call.exception || call.method.type.returns !== "V")))
      return [];
    const verb = verbOf(call);
    // What it waits for says the same.
    if (verb === "joins" && isFirst && merged.at(index + 1)?.kind === "block" && !isLast) return [];
    const spelt: Phrase = (names) => {
      if (verb && isLast && !call.exception) return `${verb} ${names.object(call.args[0] as JObject)}`;
      const result = isLast ? spellResult(call, names) : undefined;
      if (isFirst) return result ? `${spellCall(call, names)} ${result}` : `calls ${spellCall(call, names)}`;
      return isLast ? `${call.method.name}() ${result ?? "returns"}` : `goes on in ${call.method.name}()`;
    };
    return { ...entry, phrase: spelt };
  });
}
