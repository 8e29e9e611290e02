import type { Analysis } from "../../analysis/analysis.js";
import type { Path } from "../../analysis/path.js";
import type { Invoke } from "../../ir/instruction.js";
import { OWN_SIGNALS } from "../../program/models/lock-use.js";
import { typeNames } from "../../program/models/method-table.js";
import type { Site } from "../../program/program.js";

/** `wait` or `notify` on an object that has its own way to wait and to wake, which these take no part in. */
export interface MistakenSignal extends Site<Invoke> {
  readonly path: Path;
  readonly type: string;
  /** What to call instead. */
  readonly meant: string;
}

const MONITOR_METHODS = /^\((?:J|JI)?\)V$/;

export function findMistakenSignals({ aliases, locksets, program }: Analysis): MistakenSignal[] {
  const calls = program
    .callsTo(["wait", "notify", "notifyAll"], ({ descriptor }) => MONITOR_METHODS.test(descriptor))
    .flatMap((site) => {
      const { method, instruction } = site;
      if (instruction.operand.dispatch === "static") return [];
      const path = aliases.pathOf(method, instruction.args[0]);
      const declared = aliases.typeOf(method, path);
      const model = OWN_SIGNALS.find(({ type }) => program.hierarchy.isSubtype(declared, typeNames(type)[0]));
      const waits = instruction.operand.method.name === "wait";
      return model && path.kind !== "this" ? { ...site, path, waits, model } : [];
    });
  const waitedOn = new Set(calls.flatMap(({ path, waits }) => (waits ? (path.field ?? path) : [])));
  const notified = new Set(calls.flatMap(({ path, waits }) => (waits ? [] : (path.field ?? path))));
  return calls.flatMap(({ method, instruction, path, waits, model }) => {
    const [type] = typeNames(model.type);
    const holdsMonitor = locksets
      .mayHold({ method, instruction })
      .some((lock) => lock.path === path && lock.mode === "monitor");
    // Any object's monitor works if both sides use it. That of a `Lock` is reported where it is taken.
    const works =
      program.models.isExplicitLock(type) ||
      (!type.endsWith("/Condition") && (waits ? notified : waitedOn).has(path.field ?? path));
    return holdsMonitor && works ? [] : { method, instruction, path, type, meant: waits ? model.wait : model.wake };
  });
}
