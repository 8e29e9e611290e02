import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth, truthsOnWayTo } from "../../analysis/conditions.js";
import type { Call } from "../../analysis/entrances.js";
import { constructorCall } from "../../analysis/field-values.js";
import type { Path } from "../../analysis/path.js";
import type { Instruction } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { type LockEvent, type LockEvents, type LockUse, type Side, takes } from "./lock-events.js";
import { holds, type LockPaths, type Way } from "./lock-paths.js";
import type { LockWalks } from "./lock-walks.js";

/** A thread asks for a lock that its own hold keeps it from getting. */
export interface Upgrade {
  /** In the method that has the first hold: the second acquisition, or the call that leads to it. */
  readonly site: Site;
  readonly path: Path;
  readonly held: Side;
  readonly heldSince: Instruction;
  /** From `site` down to the second acquisition. */
  readonly chain: readonly Site[];
  readonly wanted: Side;
  readonly isTry: boolean;
  readonly isStamped: boolean;
}

/** A place from which a lock is asked for, in the terms of the place's method. */
interface Request {
  readonly site: Site;
  readonly path: Path;
  readonly below: Request | undefined;
  readonly depth: number;
  readonly wanted: Side;
  readonly isStamped: boolean;
}

const MAX_DEPTH = 8;
const MAX_REQUESTS = 400;
const MAX_TARGETS = 2;

/** Works up from each acquisition that a hold of the same lock would block, to a caller that has such a hold. */
export class Upgrades {
  /** By the side that is wanted: the locks for which a method's callers have been looked at. */
  private readonly followed: Record<Side, (method: Method) => Set<Path>> = {
    read: memo(() => new Set()),
    exclusive: memo(() => new Set()),
  };

  constructor(
    private readonly analysis: Analysis,
    private readonly events: LockEvents,
    private readonly walks: LockWalks,
  ) {}

  all(): Upgrade[] {
    const uses = this.events.all();
    const shared = new Set<Field | undefined>(
      uses.flatMap(({ path, events }) => (events.some(({ side }) => side === "read") ? path.field : [])),
    );
    return uses.flatMap((use) => {
      const { method, path } = use;
      const isStamped = this.events.isStamped(method, path);
      if (!use.isExact || !(isStamped || (this.isReadWriteLock(use) && (!path.field || shared.has(path.field)))))
        return [];
      return use.events
        .filter((event) => takes(event) && !event.isWrapped && (isStamped || event.side === "exclusive"))
        .flatMap((event) => this.from(use, event, isStamped));
    });
  }

  /** A class of the program's own may allow upgrades. */
  private isReadWriteLock({ method, path }: LockUse): boolean {
    const { aliases, program, values } = this.analysis;
    const type = (path.field && values.exactType(path.field)) ?? aliases.typeOf(method, path);
    return (
      type.startsWith("java/util/concurrent/locks/") ||
      program.hierarchy.isSubtype(type, "java/util/concurrent/locks/ReentrantReadWriteLock")
    );
  }

  private from({ method, path }: LockUse, event: LockEvent, isStamped: boolean): Upgrade[] {
    const site = { method, instruction: event.call };
    const isTry = event.does === "try";
    const requests: Request[] = [{ site, path, below: undefined, depth: 0, wanted: event.side as Side, isStamped }];
    const seen = this.followed[event.side as Side];
    const found: Upgrade[] = [];
    for (const request of requests) {
      const ways = this.waysTo(request);
      const way = ways?.find((each) => blocks(each, request, isTry));
      if (way) {
        const held = way.exclusive > 0 ? "exclusive" : "read";
        found.push(upgradeOf(request, held, way.taken[held][0].call, isTry));
      }
      // A callee that only tries the lock is ready to do without it.
      if (way || isTry || request.depth >= MAX_DEPTH || requests.length > MAX_REQUESTS) continue;
      if (ways && !ways.some(({ read, exclusive }) => read === 0 && exclusive === 0)) continue;
      const callee = request.site.method;
      if (!request.path.isVisibleToCallers || seen(callee).has(request.path) || this.asksForHolds(request)) continue;
      seen(callee).add(request.path);
      for (const call of this.callsOf(callee)) {
        const inCaller = this.inCaller(request.path, call);
        if (inCaller === undefined || this.isRuledOut(request.site, call)) continue;
        const above = { ...request, site: call, path: inCaller, below: request, depth: request.depth + 1 };
        const around = call.locks.filter((lock) => lock.path === inCaller && lock.mode !== "monitor");
        const isExclusive = around.some(({ mode }) => mode === "exclusive");
        if (around.length === 0) requests.push(above);
        else if (isStamped || !isExclusive)
          found.push(upgradeOf(above, isExclusive ? "exclusive" : "read", call.instruction, false));
      }
    }
    return found;
  }

  private useAt({ site, path }: Request): LockUse | undefined {
    if (!this.analysis.locksets.takesLocks(site.method)) return undefined;
    return this.events.in(site.method).find(({ events }) => events.some((event) => event.path === path));
  }

  /** Undefined if the method does nothing to the lock. Empty if what it does cannot be followed. */
  private waysTo(request: Request): Way[] | undefined {
    const use = this.useAt(request);
    if (use === undefined) return undefined;
    const isClear = use.isExact && use.events.every(({ does }) => does !== "obscure");
    const ways = isClear ? this.pathsOf(use).before(request.site.instruction) : [];
    // A hold that is left over from an earlier round of a loop is a leak, which is another fault.
    return isClear && this.pathsOf(use).isUnbounded ? ways.filter((way) => !holds(way, "any")) : ways;
  }

  private readonly pathsOf = memo((use: LockUse): LockPaths => this.walks.of(use, false));

  /** The method looks at what its thread holds, and so knows how it may be called. */
  private asksForHolds(request: Request): boolean {
    return (
      this.useAt(request)?.events.some(({ does, call }) => does === "test" && call.operand.dispatch !== "static") ??
      false
    );
  }

  private readonly callsOf = memo((callee: Method): readonly Call[] => {
    const { entrances, program } = this.analysis;
    const direct = program
      .callsOf(callee)
      .flatMap(({ method, instruction }): Call | [] =>
        instruction.op === "invoke" && this.mayRun(method, instruction, callee)
          ? { method, instruction, callee, args: instruction.args, locks: [], manner: "direct" }
          : [],
      );
    const handedOut = callee.owner.isLocal ? entrances.of(callee) : entrances.usesOf(callee);
    return [...direct, ...handedOut.calls.filter(({ manner }) => manner === "at-once")];
  });

  private mayRun(caller: Method, call: Instruction & { op: "invoke" }, callee: Method): boolean {
    const { hierarchy } = this.analysis.program;
    if (callee.isStatic || caller.isStatic || call.args[0] !== 0)
      return this.analysis.program.targets(call).length <= MAX_TARGETS;
    return hierarchy.areRelated(caller.owner.name, callee.owner.name);
  }

  private inCaller(path: Path, { method, args }: Call): Path | undefined {
    const { aliases, program } = this.analysis;
    if (path.steps.some(({ kind }) => kind === "element")) return undefined;
    if (path.isGlobal) return path;
    const value = args.at(path.root.index);
    const body = program.body(method)!;
    if (value === undefined || body.kinds[value] !== "ref") return undefined;
    const [first] = path.steps;
    const outer =
      first?.field?.isOuterInstance && body.definitions[value]?.op === "new"
        ? constructorCall(body, value)?.args.at(1)
        : undefined;
    return outer === undefined
      ? path.rebase(path.root, aliases.pathOf(method, value))
      : path.rebase(first, aliases.pathOf(method, outer));
  }

  /** A constant argument, such as `alreadyLocked`, keeps the callee from getting there. */
  private isRuledOut({ method, instruction: { block } }: Site, call: Call): boolean {
    const { program } = this.analysis;
    const body = program.body(method)!;
    return truthsOnWayTo(body, block, block).some(
      ({ value, isTrue }) =>
        value < Math.min(body.parameterCount, call.args.length) &&
        constantTruth(program.body(call.method)!, call.args[value]) === !isTrue,
    );
  }
}

function blocks(way: Way, { isStamped, wanted }: Request, isTry: boolean): boolean {
  if (!isStamped) return way.read > 0 && way.exclusive === 0;
  return way.exclusive > 0 || (way.read > 0 && (wanted === "exclusive" || !isTry));
}

function upgradeOf(request: Request, held: Side, heldSince: Instruction, isTry: boolean): Upgrade {
  const chain: Site[] = [];
  for (let at: Request | undefined = request; at !== undefined; at = at.below) chain.push(at.site);
  const { site, path, wanted, isStamped } = request;
  return { site, path, held, heldSince, chain, wanted, isTry, isStamped };
}
