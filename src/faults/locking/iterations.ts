import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { type Context, startOf } from "../../analysis/contexts.js";
import type { Lock } from "../../analysis/lock.js";
import { isSingleThreaded, type Occurrence } from "../../analysis/occurrences.js";
import { AFTER_SPAWN, areOrdered } from "../../analysis/ordering.js";
import type { Path } from "../../analysis/path.js";
import { clientsHold } from "../races/clients.js";
import type { Inference } from "../races/inference.js";
import type { Instruction, Value } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import type { Site } from "../../program/program.js";
import type { Handles } from "./handles.js";
import { SetUp } from "./set-up.js";
import { type Traversal, Traversals } from "./traversals.js";

/** A walk over a synchronized collection that a change by another thread can break into. */
export interface UnlockedIteration {
  /** Absent for a collection in a local variable. */
  readonly field: Field | undefined;
  readonly path: Path;
  readonly traversal: Traversal;
  readonly locks: readonly Lock[];
  readonly context: Context | undefined;
  readonly writer: Site;
  readonly writerContext: Context | undefined;
  /** It comes from `Collections.synchronizedList` or the like, and is no `Vector` or `Hashtable`. */
  readonly isWrapper: boolean;
}

/** A use of a local collection, by the method that made it or by a task that captured it. */
interface LocalUse {
  readonly method: Method;
  readonly value: Value;
  readonly isRepeated: boolean;
}

const MAX_WRITERS = 16;

export class Iterations {
  private readonly traversals: Traversals;
  private readonly setUp: SetUp;

  constructor(
    private readonly analysis: Analysis,
    private readonly inference: Inference,
    handles: Handles,
  ) {
    this.traversals = new Traversals(analysis, handles);
    this.setUp = new SetUp(analysis);
  }

  all(isStrict: boolean): UnlockedIteration[] {
    const { accesses, program, values } = this.analysis;
    const makers = this.makers();
    const fields = [
      ...new Set(
        [...makers].flatMap((method) =>
          program
            .instructions(method)
            .flatMap((each) =>
              each.op === "putfield" || each.op === "putstatic" ? (program.fieldOf(each) ?? []) : [],
            ),
        ),
      ),
    ];
    const declared = program.hierarchy.inputs.flatMap((type) =>
      type.fields.filter(
        (field) => field.descriptor.length > 1 && program.models.safetyOf(field.type) === "synchronized",
      ),
    );
    return [
      ...[...new Set([...fields, ...declared])]
        .filter((field) => field.owner.isInput && !field.isCompilerMade && accesses.mayHoldContainer(field))
        .filter((field) => values.safetyOf(field) === "synchronized" && !this.inference.races.isDisclaimed(field.owner))
        .flatMap((field) => this.ofField(field, isStrict)),
      ...groupBy(this.analysis.tasks, ({ method }) => method).flatMap(([{ method }]) =>
        makers.has(method) ? this.ofLocals(method) : [],
      ),
    ];
  }

  /** The methods that make a synchronized collection, and those that get one straight from them. Builds no SSA. */
  private makers(): Set<Method> {
    const { models, usage } = this.analysis.program;
    const direct = [
      ...[...models.factories.names].flatMap((name) =>
        models.factories.factsOf(name).includes("synchronized")
          ? usage.mentioning(name, (ref) => models.factories.get(ref) === "synchronized")
          : [],
      ),
      ...["Vector", "Stack", "Hashtable"].flatMap((name) => usage.creatorsOf(`java/util/${name}`)),
    ];
    const factories = direct.filter(({ returnType }) => /^Ljava\/util\//.test(returnType));
    return new Set([...direct, ...factories.flatMap((factory) => this.analysis.program.callers(factory))]);
  }

  private ofField(field: Field, isStrict: boolean): UnlockedIteration[] {
    const { accesses, aliases, declared, occurrences, values } = this.analysis;
    // An annotation names the lock, and its own rule checks that it is held.
    if (declared.on(field).length > 0) return [];
    const inside = accesses.ifAnnotated(field).filter(({ part }) => part === "contents");
    const loads = [...accesses.of(field).filter(({ part, isWrite }) => part === "field" && !isWrite), ...inside];
    const walks = groupBy(loads, ({ load }) => load).flatMap(([access]) =>
      this.traversals
        .of(access.method, access.load.result)
        .filter(({ by }) => isStrict || by !== "enumeration")
        .map((traversal) => ({
          traversal,
          access: { ...access, instruction: traversal.instruction, part: "contents", isWrite: false } satisfies Access,
        })),
    );
    if (walks.length === 0) return [];
    const isWrapper = values
      .sourcesOf(field)
      .some(({ instruction }) => instruction?.op === "invoke" && this.makesSynchronized(instruction));
    const writers = groupBy(
      inside
        .filter(({ isWrite }) => isWrite)
        .flatMap(occurrences.ofAccess)
        .filter(({ access, isInTask }) => isStrict || isInTask || !this.analysis.idioms.isInSetUp(access))
        .filter((each) => !isSingleThreaded(each) && each.context.origin !== "unknown"),
      ({ access, locks, marks, context }) =>
        `${access.method.name} ${locks.map(({ id }) => id).join()} ${marks} ${context.origin}`,
    )
      .slice(0, MAX_WRITERS)
      .map(([first]) => first);
    return walks.flatMap(({ traversal, access }) => {
      const path = aliases.field(access.path, field);
      for (const reader of occurrences.ofAccess(access)) {
        if (isSingleThreaded(reader) || reader.context.origin === "unknown") continue;
        if (this.holdsMonitor(traversal, path, reader.locks)) continue;
        const writer = writers.find(
          (each) => this.canMeet(reader, each) && (isStrict || this.isShared(reader, each, isWrapper)),
        );
        if (writer === undefined || (!isStrict && this.setUp.fillsFirst(traversal, writers))) continue;
        if (clientsHold(this.analysis, reader.context, (outer) => this.holdsMonitor(traversal, path, outer.locks)))
          continue;
        const { locks, context } = reader;
        return {
          field,
          path,
          traversal,
          locks,
          context,
          writer: writer.access,
          writerContext: writer.context,
          isWrapper,
        };
      }
      return [];
    });
  }

  private holdsMonitor({ method, views }: Traversal, path: Path, locks: readonly Lock[]): boolean {
    const { aliases, identity } = this.analysis;
    const monitor = identity.lock(path, "monitor");
    const isView = (lock: Lock): boolean => views.some((view) => aliases.pathOf(method, view) === lock.path);
    // `this` is no collection, whatever is unknown of its supertypes.
    const isOwner = (lock: Lock): boolean => lock.path.kind === "this" || lock.path.kind === "class";
    return locks.some(
      (lock) => !isView(lock) && !isOwner(lock) && identity.match(method, monitor, lock) !== "distinct",
    );
  }

  private canMeet(reader: Occurrence, writer: Occurrence): boolean {
    const { identity, threads } = this.analysis;
    if (areOrdered(reader, writer)) return false;
    const [a, b] = [startOf(reader.context), startOf(writer.context)];
    if (a.method === b.method && (a.origin === "main" || (a.origin === "thread" && threads.isSingle(a.method))))
      return false;
    const { method } = reader.access;
    // Two subclasses that each use the field of `this` have no object in common.
    const areOwn = [reader, writer].every(({ access }) => access.path?.kind === "this");
    if (areOwn && !this.analysis.program.hierarchy.areRelated(method.owner.name, writer.access.method.owner.name))
      return false;
    return !writer.locks.some((held) => {
      const theirs = identity.foreign(held, writer.access.method);
      return reader.locks.some(
        (lock) =>
          (lock.mode !== "read" || held.mode !== "read") &&
          held.path.field !== reader.access.field &&
          (identity.foreign(lock, method).path === theirs.path ||
            identity.match(method, theirs, lock) !== "distinct") &&
          lock.path.kind !== "value",
      );
    });
  }

  /**
   * Old code uses `Vector` and `Hashtable` for want of anything else, so they are no evidence of sharing. A wrapper
   * often took the place of one, so in a large class the rest of the class, or its clients, must bear it out.
   */
  private isShared(reader: Occurrence, writer: Occurrence, isWrapper: boolean): boolean {
    const {
      locksets,
      program: { hierarchy },
    } = this.analysis;
    const { field } = reader.access;
    const isOwnTask = ({ isInTask, context }: Occurrence): boolean =>
      isInTask && hierarchy.topLevel(startOf(context).method.owner) === hierarchy.topLevel(field.owner);
    if (isOwnTask(reader) || isOwnTask(writer) || field.isStatic || field.owner.annotation("ThreadSafe")) return true;
    const locks = field.owner.methods.some((method) => locksets.takesLocks(method));
    const { intent } = this.inference;
    if (!isWrapper) return locks && intent.isWhollyProtected(field.owner);
    if (this.analysis.monitoring.isCompact(field.owner) || reader.isInTask || writer.isInTask) return true;
    const isAware = locks || field.owner.fields.some(({ isVolatile }) => isVolatile);
    return (
      intent.isMostlyProtected(field.owner) &&
      (isAware || [reader, writer].every(({ context }) => intent.hasConcurrentClients(context)))
    );
  }

  private ofLocals(method: Method): UnlockedIteration[] {
    const { aliases, contents, locksets, orderings, program, tasks } = this.analysis;
    const own = tasks.filter((task) => task.method === method && !task.isAwaited);
    const captured = new Set(own.flatMap(({ args }) => args));
    return [...captured].flatMap((collection) => {
      const made = program.body(method)!.definitions[collection];
      if (!this.makesSynchronized(made)) return [];
      const uses: LocalUse[] = [
        { method, value: collection, isRepeated: false },
        ...own.flatMap(({ body, args, isRepeated }) =>
          args.includes(collection) ? { method: body, value: args.indexOf(collection), isRepeated } : [],
        ),
      ];
      const isConcurrent = (site: Site): boolean =>
        site.method !== method || (orderings.marksAt(site) & AFTER_SPAWN) !== 0;
      const writes = uses.flatMap((use) =>
        contents
          .accessesThrough(use.method, use.value)
          .flatMap(({ instruction, isWrite }) => (isWrite ? { use, method: use.method, instruction } : []))
          .filter(isConcurrent)
          .slice(0, 1),
      );
      const overlap = (a: LocalUse, b: LocalUse): boolean => {
        if (a === b) return a.isRepeated;
        const [first, second] = own.filter(({ body }) => body === a.method || body === b.method);
        return second === undefined || !orderings.awaitsBetween(method, first.instruction, second.instruction);
      };
      return uses.flatMap((use) =>
        this.traversals.of(use.method, use.value).flatMap((traversal) => {
          const path = aliases.pathOf(use.method, use.value);
          const locks = locksets.mayHold(traversal);
          if (traversal.by === "enumeration" || !isConcurrent(traversal) || this.holdsMonitor(traversal, path, locks))
            return [];
          const writer = writes.find(
            (each) => overlap(use, each.use) && (locks.length === 0 || locksets.mayHold(each).length === 0),
          );
          const isWrapper = made!.op === "invoke";
          return writer
            ? {
                field: undefined,
                path,
                traversal,
                locks,
                context: undefined,
                writer,
                writerContext: undefined,
                isWrapper,
              }
            : [];
        }),
      );
    });
  }

  private makesSynchronized(made: Instruction | undefined): boolean {
    const { models } = this.analysis.program;
    if (made?.op === "new") return models.safetyOf(made.operand) === "synchronized";
    return made?.op === "invoke" && models.factories.get(made.operand.method) === "synchronized";
  }
}
