import type { Analysis } from "../../analysis/analysis.js";
import { canReach } from "../../ir/reachability.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { groupBy, indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import { type LockEvent, type LockEvents, type LockUse, releases, type Side, takes } from "./lock-events.js";
import { LockHomes } from "./lock-homes.js";
import type { LockPaths } from "./lock-paths.js";

const TAKES = /(?:^l|L)ock(?![a-z])|[aA]cquire|^(?:enter|begin|start|open|before|pre[A-Z]|hold|pause|suspend|freeze)/;
const PLAIN_TAKE = /(?:^l|L)ock(?![a-z])|[aA]cquire/;
const PLAIN_RELEASE = /[uU]n[lL]ock|[rR]elease/;
const MAX_PARTNERS = 128;

/** Tells the methods that are one half of a pair, such as `begin` and `end`, from those that forgot the other half. */
export class Wrappers {
  private readonly homes: LockHomes;

  constructor(
    private readonly analysis: Analysis,
    private readonly events: LockEvents,
  ) {
    this.homes = new LockHomes(analysis);
  }

  /** The method is meant to return holding the lock. */
  mayKeep(use: LockUse, side: Side, paths: LockPaths): boolean {
    const { method, path, events } = use;
    const isSealed = this.homes.isSealed(method, path);
    const others = this.partnersOf(use, isSealed);
    const partners = others.filter((other) => this.isHalf(other, side, releases));
    if (isSealed && partners.length === 0) return false;
    if (TAKES.test(this.analysis.program.names.host(method).name) || method.isConstructor) return true;
    if (partners.some((other) => this.calls(other.method, method))) return true;
    const returns = paths.exits.filter(({ at }) => at.op === "return");
    const isToldByResult = returns.every(
      ({ way, at }) => at.args.length > 0 && way[side] > 0 === (paths.truthOf(way, at.args[0]) ?? true),
    );
    const releasesItself =
      events.some(releases) && returns.some(({ way }) => way[side] <= 0 && way.last && releases(way.last));
    if (releasesItself) return (isToldByResult && partners.length > 0) || this.registersWrapper(use);
    // Where a class has `lock()` and `unlock()`, they are each other's partners, and so are the calls of them in one method.
    const isClient = events.some((event) => takes(event) && event.isWrapped);
    const hasPair =
      isClient || others.some((other) => PLAIN_TAKE.test(other.method.name) && this.isHalf(other, side, takes));
    const isSpokenFor = (other: LockUse): boolean =>
      other.events.some(takes)
        ? this.analysis.locksets.flowOf(other.method)?.presumed.size === 0
        : hasPair && PLAIN_RELEASE.test(other.method.name);
    if (!partners.every(isSpokenFor)) return true;
    const givesHandle = method.returnType.length > 1 && this.isHandle(method.returnType.slice(1, -1));
    return givesHandle || (!isSealed && !isClient && (path.root.kind === "parameter" || this.handsOn(use)));
  }

  /** The method is meant to release a lock that was taken elsewhere. */
  mayRelease(use: LockUse, release: LockEvent, takesOtherSide: boolean): boolean {
    const isSealed = this.homes.isSealed(use.method, use.path);
    if ((!isSealed && !takesOtherSide) || this.isHeldByCallers(use, release)) return true;
    return this.partnersOf(use, isSealed).some((other) => this.isHalf(other, release.side, takes));
  }

  isHeldByCallers({ method }: LockUse, { path, side }: LockEvent): boolean {
    const { contexts, identity } = this.analysis;
    const lock = identity.lock(path, side === "any" ? "read" : side);
    return contexts
      .of(method)
      .some(({ locks }) =>
        locks.some((held) => held.mode === lock.mode && identity.match(method, lock, held) !== "distinct"),
      );
  }

  isCalledInTry(method: Method): boolean {
    return this.analysis.program
      .callsOf(method)
      .some(({ instruction }) => instruction.block.handlers.some(({ type }) => type === undefined));
  }

  /** The uses of what may be the same lock by other methods, where those may be halves of a pair. */
  private partnersOf({ method, path }: LockUse, isSealed: boolean): LockUse[] {
    const { program } = this.analysis;
    const byField = path.field ? (this.halvesByField().get(path.field) ?? []) : [];
    const inFile = isSealed ? [] : (this.halvesByFile().get(program.hierarchy.topLevel(method.owner)) ?? []);
    const callers = program.callers(method).slice(0, MAX_PARTNERS).flatMap(this.events.in);
    const mayBeIt = (other: LockUse): boolean =>
      isSealed
        ? path.field !== undefined && other.path.field === path.field
        : other.path.field === path.field || !this.homes.isSealed(other.method, other.path);
    return [...byField.slice(0, MAX_PARTNERS), ...inFile.slice(0, MAX_PARTNERS), ...callers].filter(
      (other) => other.method !== method && mayBeIt(other),
    );
  }

  /** It does one of taking and releasing more than the other, or does the second first. */
  private isHalf({ method, events }: LockUse, side: Side | "any", does: (event: LockEvent) => boolean): boolean {
    const onSide = events.filter((event) => side === "any" || event.side === side || event.side === "any");
    if (!onSide.some(does)) return false;
    if (does === releases) {
      const presumed = this.analysis.locksets.flowOf(method)?.presumed.size ?? 0;
      return !onSide.some((event) => takes(event) && !event.isWrapped) || presumed > 0;
    }
    const { locksets, program } = this.analysis;
    return (
      !onSide.some(releases) ||
      program
        .instructions(method)
        .some(
          (instruction) =>
            instruction.op === "return" &&
            locksets.mayHold({ method, instruction }).some(({ mode }) => mode !== "monitor"),
        )
    );
  }

  private calls(caller: Method, callee: Method): boolean {
    return this.analysis.program.callsFrom(caller, callee).length > 0;
  }

  private isHandle(type: string): boolean {
    const { hierarchy, models } = this.analysis.program;
    return (
      models.isExplicitLock(type) ||
      hierarchy.isSubtype(type, "java/lang/AutoCloseable") ||
      hierarchy.isSubtype(type, "java/lang/Runnable")
    );
  }

  /** The method stores or returns the lock that it took, or puts it into a callback, for other code to release. */
  private handsOn({ method, events }: LockUse): boolean {
    const { aliases, fates, program } = this.analysis;
    const names = new Set(events.map(({ path }) => path));
    return program.instructions(method).some(({ result }) => {
      if (result < 0 || program.body(method)!.kinds[result] !== "ref") return false;
      const path = aliases.pathOf(method, result);
      return (
        names.has(path.kind === "read-view" ? path.parent! : path) &&
        fates.of(method, result).some(({ kind }) => kind !== "run")
      );
    });
  }

  /** Once it has locked an object, the method gives it to code that keeps it, as a transaction keeps its locks. */
  private registersWrapper({ method, events }: LockUse): boolean {
    return events.some(
      (event) =>
        takes(event) &&
        event.isWrapped &&
        event.call.args[0] >= method.parameterTypes.length &&
        this.analysis.fates
          .of(method, event.call.args[0])
          .some(({ kind, instruction }) => kind === "stored" && canReach(event.call, instruction)),
    );
  }

  /** Those that release and those that take come in turns, so that the first few of a long list have both. */
  private readonly halves = memo<void, readonly LockUse[]>(() => {
    const uses = this.events.users().flatMap(this.events.in);
    const isHalf = (use: LockUse, does: (event: LockEvent) => boolean): boolean =>
      this.isHalf(use, "read", does) || this.isHalf(use, "exclusive", does);
    const ranked = [releases, takes].flatMap((does) =>
      groupBy(
        uses.filter((use) => isHalf(use, does)),
        ({ path, method }) => path.field ?? method.owner,
      ).flatMap((group) => group.map((use, rank) => ({ use, rank }))),
    );
    return [...new Set(ranked.sort((a, b) => a.rank - b.rank).map(({ use }) => use))];
  });

  private readonly halvesByField = memo<void, ReadonlyMap<Field | undefined, readonly LockUse[]>>(() =>
    indexBy(this.halves(), ({ path }) => path.field),
  );

  private readonly halvesByFile = memo<void, ReadonlyMap<JavaClass, readonly LockUse[]>>(() =>
    indexBy(this.halves(), ({ method }) => this.analysis.program.hierarchy.topLevel(method.owner)),
  );
}
