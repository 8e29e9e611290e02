import type { Analysis } from "../../analysis/analysis.js";
import type { Source } from "../../analysis/field-values.js";
import type { MemberRef } from "../../classfile/constant-pool.js";
import type { Value } from "../../ir/instruction.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import type { Designs } from "./designs.js";
import type { Knowledge } from "./knowledge.js";
import type { LazyValues } from "./lazy-values.js";
import type { Mutations } from "./mutations.js";
import type { Natures } from "./natures.js";

/** One way in which the state of an object that should be immutable can change. */
export interface Lapse {
  readonly kind:
    /** The field is assigned after construction. */
    | "assigned"
    /** The object in it is changed after construction. */
    | "changed"
    /** A method hands out the changeable object in it. */
    | "returned"
    /** It holds a changeable object that the constructor's caller still has. */
    | "kept"
    /** Other classes can assign it, or reach the changeable object in it. */
    | "exposed"
    /** It is not final, so a thread that gets the object through a race can see it change from its default. */
    | "not-final";
  readonly at: Site | Field;
}

export interface BrokenPromise {
  readonly field: Field;
  /** The class that must be immutable: the field's own, or a subclass of it. */
  readonly type: JavaClass;
  /** The class that has the annotation. Undefined for an enum or an annotation, which is immutable by custom. */
  readonly promiser: JavaClass | undefined;
  /** The gravest first. */
  readonly lapses: readonly Lapse[];
  readonly isHarmful: boolean;
}

const MAX_FACTORY_DEPTH = 2;
const MAX_SITES = 32;

export class Immutables {
  constructor(
    private readonly analysis: Analysis,
    private readonly knowledge: Knowledge,
    private readonly lazy: LazyValues,
    private readonly mutations: Mutations,
    private readonly natures: Natures,
    private readonly designs: Designs,
  ) {}

  /** One for each field. With `isStrict`, also the harmless ones, and enums and annotations may not change either. */
  broken(isStrict: boolean): BrokenPromise[] {
    const { hierarchy } = this.analysis.program;
    const found = new Map<Field, BrokenPromise | undefined>();
    for (const type of hierarchy.inputs) {
      const promiser = this.knowledge.promiserOf(type);
      const isByCustom = ["java/lang/Enum", "java/lang/annotation/Annotation"].some((above) =>
        hierarchy.isSubtype(type.name, above),
      );
      if (promiser === undefined && !(isStrict && isByCustom)) continue;
      for (const field of hierarchy.lineage(type.name).flatMap(({ fields, isInput }) => (isInput ? fields : []))) {
        if (field.isStatic || field.isCompilerMade || field.annotation("LazyInit") || found.has(field)) continue;
        const lapses = (promiser ? this.lapsesOf(field) : this.changesOf(field)).filter(
          ({ at }) => !this.isInSibling(at, field, type),
        );
        const grave = promiser ? lapses.filter((lapse) => this.isGrave(lapse, type, promiser)) : [];
        const isHarmful = grave.length > 0;
        const isWanted = isHarmful || (isStrict && lapses.length > 0);
        found.set(
          field,
          isWanted ? { field, type, promiser, lapses: isHarmful ? grave : lapses, isHarmful } : undefined,
        );
      }
    }
    return [...found.values()].filter((each) => each !== undefined);
  }

  /**
   * In a larger design, an interface's annotation speaks of what its clients see, and the callers of a constructor that
   * is not public know what it keeps.
   */
  private isGrave({ kind, at }: Lapse, type: JavaClass, promiser: JavaClass): boolean {
    const keeper = kind === "kept" && "instruction" in at ? at.method : undefined;
    if (keeper && this.knowledge.isGenerated(keeper.owner)) return false;
    const isPublic =
      !keeper || (keeper.visibility === "public" && this.analysis.program.hierarchy.isExported(keeper.owner));
    return (isPublic && !promiser.isInterface) || this.designs.isSmall(type);
  }

  /** Another subclass of the field's class does it, to objects of its own. */
  private isInSibling(at: Site | Field, field: Field, type: JavaClass): boolean {
    const { hierarchy } = this.analysis.program;
    if (field.owner === type || this.knowledge.promiserOf(field.owner)) return false;
    // What the superclass leaves open is meant for those.
    if (!("instruction" in at))
      return hierarchy.subclasses(field.owner.name).some((other) => !this.knowledge.promiserOf(other));
    return !hierarchy.enclosingClasses(at.method.owner).some(({ name }) => hierarchy.areRelated(name, type.name));
  }

  private lapsesOf(field: Field): Lapse[] {
    const isOpen = field.visibility === "public" || field.visibility === "protected";
    const isCache = this.isCache(field);
    const holdsChangeable = this.holdsChangeable(field);
    const isUnfrozen =
      !field.isFinal && !field.isVolatile && !isCache && this.analysis.program.usage.writersOf(field).length > 0;
    return [
      ...this.changesOf(field),
      ...(holdsChangeable ? this.returnsOf(field).map((at): Lapse => ({ kind: "returned", at })) : []),
      ...this.keptArguments(field).map((at): Lapse => ({ kind: "kept", at })),
      ...(isOpen && (holdsChangeable || (!field.isFinal && !isCache)) ? [{ kind: "exposed", at: field } as const] : []),
      ...(isUnfrozen ? [{ kind: "not-final", at: field } as const] : []),
    ];
  }

  private changesOf(field: Field): Lapse[] {
    const { program, occurrences } = this.analysis;
    const isCache = this.isCache(field);
    const stores = isCache ? [] : this.lazy.storesIn(this.lazy.laterWriters(field), field);
    const loads =
      field.descriptor.length === 1
        ? []
        : program.usage
            .readersOf(field)
            .flatMap((reader) =>
              this.analysis.accesses
                .in(reader)
                .filter((load) => load.field === field && load.part === "field" && !load.isWrite),
            );
    const isShared = (access: (typeof loads)[number]): boolean => occurrences.ofAccess(access).length > 0;
    const changes = (isCache || this.isMemo(field) ? [] : loads.slice(0, MAX_SITES)).flatMap((load) => {
      const uses = this.holdsChangeable(field) ? this.mutations.of(load.method, load.instruction.result) : [];
      return uses.length > 0 && isShared(load) && !this.isSideTable(load.method, field)
        ? uses.map((instruction) => ({ method: load.method, instruction }))
        : [];
    });
    return [
      ...stores.filter(isShared).map((at): Lapse => ({ kind: "assigned", at })),
      ...changes.map((at): Lapse => ({ kind: "changed", at })),
    ];
  }

  /** It is filled in on first use, from the rest of the state, by methods that take no arguments. */
  private isCache(field: Field): boolean {
    const writers = this.lazy.laterWriters(field);
    if (writers.length === 0) return false;
    if (this.lazy.isOnlyFilled(field))
      return (
        writers.every(({ descriptor, visibility }) => descriptor.startsWith("()") || visibility === "private") ||
        this.lazy.of(field).every(({ value }) => !this.isFromArgument(value.method, value.value))
      );
    // A flag may say when the cache is filled, as `hashIsZero` does.
    return writers.every(
      (writer) => /^\(\)[^V]/.test(writer.descriptor) && !this.updates(writer, field) && this.fillsCache(writer),
    );
  }

  private fillsCache(method: Method): boolean {
    return method.owner.fields.some((field) => this.lazy.of(field).some(({ store }) => store.method === method));
  }

  private updates(method: Method, field: Field): boolean {
    return (
      this.lazy.storesIn([method], field).some((store) => this.analysis.idioms.isUpdate(store)) &&
      this.lazy.of(field).length === 0
    );
  }

  private isFromArgument(method: Method, value: Value): boolean {
    return this.analysis.values.sources(method, value).some(({ instruction }) => instruction === undefined);
  }

  /** A concurrent map that starts empty, and that only methods which return something fill. */
  private isMemo(field: Field): boolean {
    const { program, values } = this.analysis;
    return (
      values.safetyOf(field) === "concurrent" &&
      program.hierarchy.isSubtype(field.type, "java/util/Map") &&
      program.usage.readersOf(field).every((reader) => reader.returnType !== "V")
    );
  }

  /** Code of the same package keeps notes of its own on the object, in slots that are made for threads. */
  private isSideTable(method: Method, { type }: Field): boolean {
    return (
      method.visibility === "package" &&
      method.owner.visibility === "public" &&
      type.startsWith("java/util/concurrent/atomic/AtomicReference")
    );
  }

  private readonly holdsChangeable = memo((field: Field): boolean => {
    if (field.descriptor.length === 1 || this.knowledge.isValue(field.type)) return false;
    if (this.natures.isChangeable(field.type)) return true;
    const safety = this.analysis.values.safetyOf(field);
    // That a type of the program's own is thread-safe does not say that it changes.
    const isOwnType =
      !this.analysis.program.hierarchy.isPlatform(field.type) && !this.knowledge.isCollection(field.type);
    return safety === undefined || (safety === "concurrent" && isOwnType)
      ? this.analysis.values
          .sourcesOf(field)
          .some(({ instruction }) => instruction?.op === "new" && this.natures.isChangeable(instruction.operand))
      : safety !== "immutable";
  });

  private returnsOf(field: Field): Site[] {
    const { program, values } = this.analysis;
    const isIt = ({ method, instruction }: Source): boolean => {
      const isView = instruction?.op === "invoke" && this.givesView(instruction.operand.method);
      const load = isView ? program.body(method)!.definitions[instruction.args[0]] : instruction;
      return load !== undefined && program.fieldOf(load) === field;
    };
    return program.usage
      .readersOf(field)
      .filter((method) => this.isForClients(method) && method.returnType.length > 1)
      .flatMap((method) =>
        program
          .instructions(method)
          .filter(({ op, args }) => op === "return" && values.sources(method, args[0]).some(isIt))
          .map((instruction) => ({ method, instruction })),
      );
  }

  /** Whoever has the result can remove elements through it. */
  private givesView(ref: MemberRef): boolean {
    const use = this.analysis.program.models.receiverUses.get(ref);
    return use === "views" || (use === "traverses" && /^(?:list|descending)?iterator$/i.test(ref.name));
  }

  private keptArguments(field: Field): Site[] {
    const { program, values } = this.analysis;
    const isOpenCollection = program.hierarchy.isPlatform(field.type) && this.knowledge.isCollection(field.type);
    if (field.descriptor.length === 1 || !(isOpenCollection || this.natures.isChangeable(field.type))) return [];
    return values
      .storesTo(field)
      .filter(({ method, value }) => method.isConstructor && this.comesFromClient(method, value, 0));
  }

  private comesFromClient(method: Method, value: Value, depth: number): boolean {
    const { program, values } = this.analysis;
    return values.sources(method, value).some((source) => {
      const { instruction } = source;
      const isView =
        instruction?.op === "invoke" &&
        /^(?:unmodifiable|asList$)/.test(instruction.operand.method.name) &&
        instruction.args.length === 1;
      const given =
        isView && source.method === method ? instruction.args[0] : instruction === undefined ? source.value : -1;
      const type = method.parameterTypes.at(given);
      if (
        given < 0 ||
        type === undefined ||
        (given === 0 && !method.isStatic) ||
        this.knowledge.isValue(type.slice(1, -1))
      )
        return false;
      if (this.isForClients(method)) return true;
      return (
        depth < MAX_FACTORY_DEPTH &&
        program
          .callsOf(method)
          .slice(0, MAX_SITES)
          .some(
            (call) =>
              call.instruction.op === "invoke" &&
              this.comesFromClient(call.method, call.instruction.args[given], depth + 1),
          )
      );
    });
  }

  /** Package-private code counts only where the program has no use for it, so that its callers must be elsewhere. */
  private isForClients(method: Method): boolean {
    const { visibility, isSynthetic } = method;
    if (isSynthetic || visibility === "private") return false;
    return (
      visibility !== "package" || this.analysis.entrances.of(method).starts.some(({ origin }) => origin === "entry")
    );
  }
}
