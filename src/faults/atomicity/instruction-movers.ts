import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { isFresh } from "../../analysis/escape.js";
import type { Lock } from "../../analysis/lock.js";
import { isSingleThreaded } from "../../analysis/occurrences.js";
import type { Path } from "../../analysis/path.js";
import type { Discipline } from "../../inference/discipline.js";
import type { Invoke, Value } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { pointwise, substitute, when } from "./conditional.js";
import { join, type Mover, sequence } from "./mover.js";
import type { Conditional } from "./movers.js";
import type { Purity } from "./purity.js";
import type { SharedState } from "./state.js";

const MAX_TARGETS = 8;
export const CONFINED = "<confined>";

/** Says how one instruction commutes with other threads, given the atomicity of what it calls. */
export class InstructionMovers {
  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
    private readonly state: SharedState,
    private readonly purity: Purity | undefined,
  ) {}

  of(site: Site, summaryOf: (callee: Method) => Conditional): Conditional {
    const { method, instruction } = site;
    const accesses = this.accessesAt(method).get(instruction);
    const operation = this.state
      .in(method)
      .get(instruction)
      ?.find(({ shield }) => shield !== "guard");
    if (operation) {
      if (this.purity?.isCheckedLater(method, instruction)) return "both";
      const shared = operation.lock ? this.ifHeld(site, operation.lock, "both", "atomic") : "atomic";
      return this.unlessConfined(site, operation.place, shared);
    }
    if (accesses) return accesses.map((access) => this.ofAccess(access)).reduce((a, b) => pointwise(join, a, b));
    switch (instruction.op) {
      case "monitorenter":
      case "monitorexit":
        return this.ofLocking(site, "monitor", instruction.op === "monitorenter");
      case "invoke":
        return this.ofCall(method, instruction, summaryOf);
      case "invokedynamic":
        return this.ofLambda(site, summaryOf);
      default:
        return instruction.op === "arrayload" || instruction.op === "arraystore" ? "both" : "const";
    }
  }

  private ofAccess(access: Access): Conditional {
    const { field, part, isWrite, object, path, method } = access;
    if (part === "field" && !this.changes(field)) return isWrite ? "both" : "const";
    if (
      !this.changes(field) ||
      method.isClassInitializer ||
      (!field.isStatic && isFresh(this.analysis.escape.freshness(access, object), 0))
    )
      return "both";
    const lock = this.discipline.ghosts.get(field)?.locked.length ? undefined : this.state.lockFor(access);
    if (lock === undefined) return path ? this.unlessConfined(access, path, "atomic") : "atomic";
    // Flanagan and Qadeer, section 5: a read that no lock orders makes the writes conflict, and not the locked reads.
    const isWriteProtected = this.isWriteProtected(field);
    return this.ifHeld(
      access,
      lock,
      isWriteProtected && isWrite ? "atomic" : "both",
      isWriteProtected && !isWrite ? "atomic" : "error",
    );
  }

  private readonly changes = memo((field: Field): boolean => {
    if (this.analysis.declared.on(field).length > 0) return !field.isFinal || this.analysis.accesses.hasContents(field);
    return field.owner.isInput && this.discipline.mayChange(field) && this.discipline.of(field).occurrences.length > 0;
  });

  private readonly isWriteProtected = memo((field: Field): boolean => {
    const missing =
      this.analysis.declared.on(field).length > 0
        ? []
        : this.discipline
            .of(field)
            .missing.filter((each) => !isSingleThreaded(each) && each.context.origin !== "unknown");
    return missing.length > 0 && missing.every(({ access }) => !access.isWrite);
  });

  private ofLocking(site: Site, mode: Lock["mode"], isAcquire: boolean): Conditional {
    const { identity, aliases, locksets, escape } = this.analysis;
    const { method, instruction } = site;
    if (isFresh(escape.freshness(site, instruction.args[0]), 0)) return "both";
    const lock = identity.lock(aliases.pathOf(method, instruction.args[0]), mode);
    const count =
      locksets
        .flowOf(method)
        ?.before(instruction)
        ?.holds.find((hold) => hold.lock === lock)?.min ?? 0;
    if (count > (isAcquire ? 0 : 1)) return "both";
    const mover = isAcquire ? "right" : "left";
    return lock.path.isVisibleToCallers && (isAcquire || count > 0) ? when(lock, "both", mover) : mover;
  }

  private ofCall(method: Method, call: Invoke, summaryOf: (callee: Method) => Conditional): Conditional {
    const { program, locksets } = this.analysis;
    const site = { method, instruction: call };
    const ref = call.operand.method;
    const operation = locksets.operationOf(call);
    if (operation) {
      if (operation.does === "view" || operation.does === "test" || operation.does === "optimistic") return "both";
      return this.ofLocking(
        site,
        "mode" in operation ? operation.mode : "exclusive",
        !operation.does.startsWith("release"),
      );
    }
    // A wait is a release and then an acquire. Other synchronisers are one step that moves neither way.
    if (program.models.releasesWhileWaiting(ref)) return sequence("left", "right");
    const ordering = program.models.orderings.get(ref);
    if (ordering !== undefined && !/^(?:notify|signal)/.test(ref.name)) {
      return call.args.length > 0 && isFresh(this.analysis.escape.freshness(site, call.args[0]), 0) ? "both" : "atomic";
    }
    const targets = program.targets(call).filter(({ owner }) => owner.isInput);
    if (targets.length === 0 || targets.length > MAX_TARGETS) return "both";
    return targets.map((target) => this.atCall(summaryOf(target), site)).reduce((a, b) => pointwise(join, a, b));
  }

  /** A lambda that is run at once is part of the method, and may be run many times. Its place stands for theirs. */
  private ofLambda(site: Site, summaryOf: (callee: Method) => Conditional): Conditional {
    const { program, fates } = this.analysis;
    const { method, instruction } = site;
    const [body] = instruction.op === "invokedynamic" ? program.targets(instruction) : [];
    const run = body?.owner.isInput
      ? fates.of(method, instruction.result).find(({ kind }) => kind === "run")
      : undefined;
    if (run === undefined) return "const";
    const once = this.atCall(summaryOf(body), site, run.locks);
    const isRepeated =
      run.instruction.op === "invoke" &&
      /^(?:forEach\w*|filter|map\w*|removeIf|replaceAll|\w+Match)$/.test(run.instruction.operand.method.name);
    return isRepeated
      ? pointwise(sequence, once, once)
      : run.locks.length > 0
        ? pointwise((a) => (a === "const" || a === "both" ? "const" : a), once, "const")
        : once;
  }

  private atCall(summary: Conditional, site: Site, around: readonly Lock[] = []): Conditional {
    const { identity, escape, locksets } = this.analysis;
    const { method, instruction } = site;
    return substitute(summary, (lock, otherwise) => {
      const arg: Value | undefined = lock.path.isGlobal ? undefined : instruction.args.at(lock.path.root.index);
      if (arg !== undefined && isFresh(escape.freshness(site, arg), 0)) return true;
      const actual = identity.inCaller(lock, method, instruction);
      if (lock.path.name === CONFINED) return actual === undefined || this.confinementOf(site, actual.path.parent!);
      if (actual && isAmong(this.analysis, method, actual, [...locksets.mayHold(site), ...around])) return true;
      return actual?.path.isVisibleToCallers ? actual : otherwise === "error";
    });
  }

  private ifHeld(site: Site, lock: Lock, held: Mover, otherwise: Mover): Conditional {
    const { locksets } = this.analysis;
    const presumed = locksets.flowOf(site.method)?.presumed;
    if (
      isAmong(
        this.analysis,
        site.method,
        lock,
        locksets.mayHold(site).filter((each) => each.mode === "read" || !presumed?.has(each)),
      )
    )
      return held;
    return lock.path.isVisibleToCallers ? when(lock, held, otherwise) : otherwise === "error" ? held : otherwise;
  }

  private unlessConfined(site: Site, object: Path, shared: Conditional): Conditional {
    const isOwnState = object.kind === "this" || object.kind === "parameter";
    const confinement =
      isOwnState ||
      this.accessesAt(site.method)
        .get(site.instruction)
        ?.some(({ field, part }) => part === "contents" || !field.isVolatile)
        ? this.confinementOf(site, object)
        : false;
    return confinement === true ? "both" : confinement === false ? shared : when(confinement, "both", shared);
  }

  /** Whether only this thread has an object without a lock: a condition, if that is for the caller to say. */
  private confinementOf(site: Site, object: Path): Lock | boolean {
    if (object.isGlobal) return this.analysis.locksets.mayHold(site).length > 0;
    if (!object.isVisibleToCallers || (object.length > 0 && this.analysis.locksets.mayHold(site).length > 0))
      return true;
    return this.analysis.identity.lock(object.root.opaque(CONFINED, ""), "monitor");
  }

  private readonly accessesAt = memo((method: Method) =>
    indexBy(this.analysis.accesses.in(method), ({ instruction }) => instruction),
  );
}

export function isAmong({ identity }: Analysis, method: Method, lock: Lock, held: readonly Lock[]): boolean {
  return held.some(
    (each) => identity.match(method, lock, each) !== "distinct" && identity.areAlike(method, lock.path, each.path),
  );
}
