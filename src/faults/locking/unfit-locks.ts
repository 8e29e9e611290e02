import type { Analysis } from "../../analysis/analysis.js";
import type { Source } from "../../analysis/field-values.js";
import type { Instruction } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, Method } from "../../program/declarations.js";
import { OBJECT } from "../../program/hierarchy.js";
import { memo } from "../../program/memo.js";
import { BOXED_TYPES } from "../../program/models/lock-use.js";
import { typeNames } from "../../program/models/method-table.js";
import type { Site } from "../../program/program.js";
import { isCallOn } from "./lock-events.js";
import type { Acquisition, LockSites } from "./lock-sites.js";

export type Unfitness =
  /** A literal or an interned string, which the whole JVM shares. */
  | { readonly kind: "constant-string" }
  /** Equal strings may or may not be one object. */
  | { readonly kind: "string" }
  | { readonly kind: "boxed"; readonly type: string }
  /** No other thread has the object. */
  | { readonly kind: "fresh" }
  /** `getClass()`, which differs in a subclass, around a use of static state. */
  | { readonly kind: "own-class"; readonly state: Field | undefined }
  /** `explicit` takes the same object by `lock()`. */
  | { readonly kind: "monitor-of-lock"; readonly explicit: Site | undefined }
  | { readonly kind: "foreign-class" }
  | { readonly kind: "empty" };

const STRING = "java/lang/String";
const BOXES = new Set(typeNames(BOXED_TYPES));

/** Tells whether an object is of a kind that does not work as a lock. */
export class UnfitLocks {
  constructor(
    private readonly analysis: Analysis,
    private readonly sites: LockSites,
  ) {}

  of(site: Acquisition, isStrict: boolean): Unfitness | undefined {
    const { method, lock } = site;
    if (lock.path.kind === "this") return isStrict && this.isEmpty(site) ? { kind: "empty" } : undefined;
    if (this.isFresh(site)) return { kind: "fresh" };
    if (lock.mode !== "monitor") return undefined;
    const found = this.asValue(site, isStrict) ?? this.asLock(site) ?? this.asClass(site, isStrict);
    if (found || !isStrict) return found;
    if (lock.path.kind === "class" && !this.isAround(lock.path.name, method)) return { kind: "foreign-class" };
    return this.isEmpty(site) ? { kind: "empty" } : undefined;
  }

  /** Equal for the sites that lock one object, as far as a field or a literal shows it, or else that are in one method. */
  identityOf({ method, lock, object }: Acquisition): unknown {
    const literal = this.analysis.program.body(method)!.definitions[object];
    if (literal?.op === "const" && literal.operand.kind === "string")
      return `${method.owner.name} ${literal.operand.value}`;
    return lock.path.field ?? (lock.path.kind === "opaque" ? method.owner : method);
  }

  private asValue({ method, lock: { path }, object }: Acquisition, isStrict: boolean): Unfitness | undefined {
    const { aliases, monitoring, values } = this.analysis;
    const declared = aliases.typeOf(method, path);
    const isValueType = declared === STRING || BOXES.has(declared);
    if (!isValueType && !this.mayHoldValue(declared)) return undefined;
    const sources = path.field ? values.sourcesOf(path.field) : values.sources(method, object);
    // A literal beside a string that is put together once is only what the variable starts as.
    const isMadeOnce =
      path.field?.isStatic && path.field.isFinal && sources.some(({ instruction }) => isConcatenation(instruction));
    if (isMadeOnce && !isStrict) return undefined;
    // To intern a name in order to lock it is a choice: one lock for each name, in every class loader.
    const isChosen = sources.length > 0 && sources.every(({ instruction }) => isLookUp(instruction));
    if (isChosen && !isStrict && !monitoring.isSelfContained(method.owner)) return undefined;
    if (sources.some(isConstantString)) return { kind: "constant-string" };
    const type = isValueType ? declared : sources.map(boxOf).find(Boolean);
    if (type === undefined) return undefined;
    // An object that was made to be a lock works as one, and so does one that a map picks for all that are equal.
    const isOwn =
      sources.length > 0 &&
      sources.every(
        ({ instruction }) =>
          instruction?.op === "new" || isLookUp(instruction) || (path.field?.isStatic && isConcatenation(instruction)),
      );
    if (isOwn && !isStrict) return undefined;
    return type === STRING ? { kind: "string" } : { kind: "boxed", type };
  }

  private mayHoldValue(type: string): boolean {
    const { hierarchy } = this.analysis.program;
    return hierarchy.isSubtype(STRING, type) || type === "java/lang/Number";
  }

  private asLock(site: Acquisition): Unfitness | undefined {
    const { aliases, program, values } = this.analysis;
    const {
      method,
      lock: { path },
    } = site;
    const type = (path.field && values.exactType(path.field)) ?? aliases.typeOf(method, path);
    if (!program.models.isExplicitLock(type)) return undefined;
    const whole = path.kind === "read-view" ? path.parent! : path;
    const explicit = whole.field && this.explicitUseOf(whole.field);
    // A subclass may have synchronized methods of its own, whose monitor this is.
    if (program.hierarchy.lineage(type).some(({ methods }) => methods.some((each) => each.isSynchronized)))
      return undefined;
    // The annotation says which lock is meant, and its own rule reports the access.
    const isAnnotated = this.guardsNamedIn(this.sites.under(site)).has(whole.field!);
    return isAnnotated ? undefined : { kind: "monitor-of-lock", explicit };
  }

  private readonly explicitUseOf = memo((field: Field): Site | undefined =>
    this.sites
      .byField()
      .get(field)
      ?.find(({ lock }) => lock.mode !== "monitor"),
  );

  private readonly guardsNamedIn = memo((instructions: readonly Instruction[]): ReadonlySet<Field> => {
    const { declared, program } = this.analysis;
    const fields = instructions.flatMap((each) => program.fieldOf(each) ?? []);
    return new Set(fields.flatMap((field) => declared.on(field).flatMap(({ through }) => through)));
  });

  private asClass(site: Acquisition, isStrict: boolean): Unfitness | undefined {
    const { program, values } = this.analysis;
    const { method, object, lock } = site;
    const sources =
      lock.path.field?.isStatic === false ? values.sourcesOf(lock.path.field) : values.sources(method, object);
    const owner = sources.map((source) => this.classAsked(source)).find(Boolean);
    const type = owner === undefined ? undefined : program.hierarchy.classNamed(owner);
    if (type === undefined || type.isFinal) return undefined;
    const isClosed = type.isLocal || type.methodsNamed("<init>").every(({ visibility }) => visibility === "private");
    if (isClosed && program.hierarchy.subclasses(type.name).length === 0) return undefined;
    const state = this.staticStateAmong(this.sites.under(site));
    return state || isStrict ? { kind: "own-class", state } : undefined;
  }

  /** The declared class of `this`, or of an enclosing instance, if the source is its `getClass()`. */
  private classAsked({ method, instruction }: Source): string | undefined {
    if (instruction?.op !== "invoke" || instruction.operand.method.name !== "getClass" || instruction.args.length !== 1)
      return undefined;
    const { aliases } = this.analysis;
    const path = aliases.pathOf(method, instruction.args[0]);
    return path.kind === "this" || path.field?.isOuterInstance ? aliases.typeOf(method, path) : undefined;
  }

  private readonly staticStateAmong = memo((instructions: readonly Instruction[]): Field | undefined =>
    instructions.map((each) => this.staticStateAt(each)).find(Boolean),
  );

  private staticStateAt(instruction: Instruction): Field | undefined {
    if (instruction.op !== "invoke") return this.changingStatic(instruction);
    return this.analysis.program.targets(instruction).slice(0, 2).map(this.staticStateIn).find(Boolean);
  }

  private readonly staticStateIn = memo((method: Method): Field | undefined =>
    method.owner.isInput
      ? this.analysis.program
          .instructions(method)
          .map((each) => this.changingStatic(each))
          .find(Boolean)
      : undefined,
  );

  private changingStatic(instruction: Instruction): Field | undefined {
    const { program, values } = this.analysis;
    const field = program.fieldOf(instruction);
    if (!field?.isStatic || field.isCompilerMade || !field.owner.isInput) return undefined;
    const isReassigned = program.usage.writersOf(field).some(({ isClassInitializer }) => !isClassInitializer);
    const isMutable = values.safetyOf(field) === "unsafe" || /^java\/(?:text\/|util\/\w*Calendar)/.test(field.type);
    return isReassigned || isMutable ? field : undefined;
  }

  private isFresh({ method, object, lock }: Acquisition): boolean {
    const { fates, program, values } = this.analysis;
    if (lock.path.field !== undefined || lock.path.kind === "parameter" || lock.path.kind === "class") return false;
    const sources = values.sources(method, object);
    const isUnshared = ({ method: maker, value, instruction }: Source): boolean => {
      if (instruction?.op !== "new" && instruction?.op !== "newarray") return false;
      const type = instruction.operand;
      // Other classes may hand `this` on in their own methods, and a thread is known to the JVM.
      const isInert =
        type === OBJECT ||
        instruction.op === "newarray" ||
        (program.hierarchy.isPlatform(type) && program.models.isExplicitLock(type)) ||
        type === STRING;
      return (
        isInert &&
        fates.of(maker, value).every(({ kind }) => kind === "run" || (kind === "returned" && maker !== method))
      );
    };
    if (sources.length === 0 || !sources.every(isUnshared)) return false;
    // To wait on an object of one's own is a way to sleep, and a condition or a view gives the lock a second name.
    return usesOf(program.body(method)!)[object].every(
      (use) =>
        use.op === "cast" ||
        use.op.startsWith("monitor") ||
        (isCallOn(use, object) &&
          !["wait", "newCondition"].includes(use.operand.method.name) &&
          fates.of(method, use.result < 0 ? object : use.result).every(({ kind }) => kind === "run")),
    );
  }

  private isAround(type: string, method: Method): boolean {
    const { hierarchy } = this.analysis.program;
    const locked = hierarchy.classNamed(type);
    return (
      hierarchy.enclosingClasses(method.owner).some(({ name }) => hierarchy.isSubtype(name, type) && type !== OBJECT) ||
      (locked !== undefined && hierarchy.topLevel(locked) === hierarchy.topLevel(method.owner))
    );
  }

  private isEmpty({ instruction, lock }: Acquisition): boolean {
    const { block, id } = instruction;
    const next = block.instructions.at(id + 1 - block.instructions[0].id) ?? block.successors.at(0)?.instructions.at(0);
    return lock.mode === "monitor" && next?.op === "monitorexit";
  }
}

function isConstantString({ instruction }: Source): boolean {
  if (instruction?.op === "const") return instruction.operand.kind === "string";
  return (
    instruction?.op === "invoke" &&
    instruction.operand.method.owner === STRING &&
    instruction.operand.method.name === "intern"
  );
}

function boxOf({ instruction }: Source): string | undefined {
  if (instruction?.op === "getstatic")
    return BOXES.has(instruction.operand.owner) ? instruction.operand.owner : undefined;
  if (isConcatenation(instruction)) return STRING;
  if (instruction?.op !== "invoke") return undefined;
  const { owner, name, descriptor } = instruction.operand.method;
  if (descriptor.endsWith(`)L${STRING};`)) return STRING;
  return name === "valueOf" && BOXES.has(owner) ? owner : undefined;
}

function isConcatenation(instruction: Instruction | undefined): boolean {
  if (instruction?.op === "invokedynamic") return instruction.operand.name.startsWith("makeConcat");
  return (
    instruction?.op === "invoke" &&
    /^java\/lang\/StringBu/.test(instruction.operand.method.owner) &&
    instruction.operand.method.name === "toString"
  );
}

function isLookUp(instruction: Instruction | undefined): boolean {
  return instruction?.op === "invoke" && /^(?:computeIfAbsent|intern)$/.test(instruction.operand.method.name);
}
