import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { startOf } from "../../analysis/contexts.js";
import type { Meeting } from "../../analysis/meetings.js";
import { isSingleThreaded, type Occurrence } from "../../analysis/occurrences.js";
import { BEFORE_PUBLISH } from "../../analysis/ordering.js";
import type { Inference } from "../races/inference.js";
import { usesOf } from "../../ir/uses.js";
import type { Field } from "../../program/declarations.js";
import { calledBy } from "../../program/dispatch.js";
import { memo } from "../../program/memo.js";
import type { Designs } from "./designs.js";
import type { Audiences } from "./audiences.js";
import type { Knowledge } from "./knowledge.js";
import { SafeUses } from "./safe-uses.js";
import { StaticFills } from "./static-fills.js";

/** An object that is not made for threads, and a change to it that a second thread can meet. */
export interface UnsafeUse {
  readonly write: Occurrence;
  /** The write itself, where two threads can both make it. */
  readonly rival: Occurrence;
  readonly others: readonly Occurrence[];
  readonly evidence: string;
  readonly isHarmful: boolean;
}

/** Of one field, so many writes are tried against so many other uses. */
const MAX_PAIRED = 32;
/** Some of its subclasses are thread-safe, so a field of this type is judged by what is put into it. */
const FORMAT = "java/text/Format";

export class UnsafeObjects {
  private readonly safeUses: SafeUses;
  private readonly fills: StaticFills;

  constructor(
    private readonly analysis: Analysis,
    private readonly inference: Inference,
    private readonly knowledge: Knowledge,
    private readonly audiences: Audiences,
    private readonly designs: Designs,
  ) {
    this.safeUses = new SafeUses(analysis);
    this.fills = new StaticFills(analysis);
  }

  holdsTool(field: Field): boolean {
    return this.knowledge.isTool(field.type === FORMAT ? this.typeIn(field) : field.type);
  }

  /** Whether unlocked changes to the object in the field are a fault is decided here, and by no general rule. */
  decidesOn(field: Field): boolean {
    return this.holdsTool(field) || (field.isStatic && this.isJudged(field));
  }

  /** The class of the object in a field, as exactly as it is known. */
  typeIn(field: Field): string {
    return this.analysis.values.exactType(field) ?? field.type;
  }

  /** Those that a thread root or a contract shows to be shared, by field or by local variable. */
  readonly meetings = memo<void, readonly Meeting[][]>(() =>
    this.inference.sharing
      .meetings()
      .map((meetings) => meetings.filter((meeting) => this.isOnUnsafeObject(meeting)))
      .filter((meetings) => meetings.length > 0),
  );

  /** The others. */
  readonly uses = memo<void, readonly UnsafeUse[]>(() => {
    const met = new Set(this.meetings().map(([{ first }]) => first.touch.access?.field));
    const statics = this.inference.sharing
      .unlockedFields()
      .filter(({ field }) => field.isStatic && !met.has(field) && !this.holdsTool(field) && this.isJudged(field))
      .flatMap(({ occurrences, evidence }) => {
        const uses = occurrences.filter(({ access }) => access.part === "contents");
        const writes = uses.filter((use) => use.access.isWrite && !this.safeUses.has(use));
        const write = writes.find((each) => this.isGrave(each)) ?? writes.at(0);
        if (write === undefined) return [];
        const entry = this.analysis.program.names.method(startOf(write.context).method);
        const use = this.paired(write, uses, evidence.replace("<entry>", entry));
        return use ? { ...use, isHarmful: this.isGrave(write) } : [];
      });
    const tools = this.fields((field) => this.holdsTool(field) && !met.has(field) && this.isJudged(field));
    return [...statics, ...tools.flatMap((field) => this.ofTool(field) ?? [])];
  });

  /** Of a change to a static collection, where no thread root shows who makes it. */
  private isGrave(write: Occurrence): boolean {
    const { field } = write.access;
    return (
      !this.knowledge.isUserInterface(field) && (this.designs.isSmall(field.owner) || this.fills.isOnWorkPath(write))
    );
  }

  /** Static formats and the like that other packages can reach, and so use without any lock. */
  exposed(): Field[] {
    const { hierarchy } = this.analysis.program;
    return this.fields(
      (field) =>
        field.isStatic &&
        (field.visibility === "public" || field.visibility === "protected") &&
        this.holdsTool(field) &&
        hierarchy.isExported(field.owner) &&
        this.isJudged(field),
    );
  }

  /** Stores into the array in a volatile field. Only the field's own writes are volatile (JLS 8.3.1.4). */
  readonly elementStores = memo<void, readonly UnsafeUse[]>(() =>
    this.fields((field) => field.isVolatile && field.descriptor.startsWith("[")).flatMap((field) => {
      const { discipline } = this.inference;
      const uses = discipline
        .of(field)
        .occurrences.filter((each) => each.access.part === "contents" && this.isReal(each));
      const reads = uses.filter(({ access }) => !access.isWrite).slice(0, MAX_PAIRED);
      const evidence = `${field.name} is volatile, so it is meant to be shared.`;
      const found = uses
        .filter(({ access, marks }) => access.isWrite && !(marks & BEFORE_PUBLISH))
        .slice(0, MAX_PAIRED)
        .flatMap((write): UnsafeUse | [] => {
          const rivals = reads.filter((read) => discipline.canRace(write, read));
          const rival =
            rivals.find(({ access }) => access.method !== write.access.method) ?? rivals.at(0) ?? this.handedOut(write);
          if (rival === undefined) return [];
          const isHarmful =
            write.locks.length === 0
              ? (!this.isSlotOfCache(rival) || rival.access.method !== write.access.method) && !this.hasOneUser(field)
              : rivals.some((each) => !this.isSlotOfCache(each));
          return { write, rival, others: uses.filter(({ access }) => access.isWrite), evidence, isHarmful };
        });
      return found.find(({ isHarmful }) => isHarmful) ?? found.at(0) ?? [];
    }),
  );

  /** By its contract, or because its class takes no lock and changes several plain fields too. */
  private hasOneUser({ owner, isStatic }: Field): boolean {
    const { program, locksets, idioms, accesses } = this.analysis;
    if (isStatic || owner.annotation("ThreadSafe")) return false;
    if (program.models.hasOneUser(owner.name)) return true;
    if (this.analysis.monitoring.isCompact(owner) || owner.methods.some((method) => locksets.takesLocks(method)))
      return false;
    const isChanged = (field: Field): boolean =>
      accesses.of(field).some((access) => access.isWrite && !access.method.isConstructor && !idioms.isSetter(access));
    return (
      owner.fields.filter((field) => !field.isStatic && !field.isVolatile && !field.isFinal && isChanged(field))
        .length > 1
    );
  }

  /** No code at hand reads the elements, so an unlocked store meets only itself and the callers of a getter. */
  private handedOut(write: Occurrence): Occurrence | undefined {
    return write.locks.length === 0 && this.inference.discipline.canRace(write, write) ? write : undefined;
  }

  /** The element is tested for null, and a miss is made up for. */
  private isSlotOfCache({ access: { method, instruction } }: Occurrence): boolean {
    if (instruction.op !== "arrayload" || instruction.operand !== "ref") return false;
    const uses = usesOf(this.analysis.program.body(method)!);
    return uses[instruction.result].some(
      (use) => use.op === "if" || (use.op === "phi" && uses[use.result].some(({ op }) => op === "if")),
    );
  }

  private fields(accepts: (field: Field) => boolean): Field[] {
    const { races } = this.inference;
    return this.analysis.program.hierarchy.inputs.flatMap((type) =>
      type.fields.filter(
        (field) =>
          !field.isCompilerMade &&
          accepts(field) &&
          this.analysis.declared.on(field).length === 0 &&
          (field.isStatic || !races.isDisclaimed(type)),
      ),
    );
  }

  /** Where the class has a lock for a collection and misses it, unguarded-access can name that lock. */
  private isJudged(field: Field): boolean {
    const { discipline, races } = this.inference;
    if (field.type === FORMAT) return this.holdsTool(field) && this.analysis.values.safetyOf(field) === "unsafe";
    if (field.descriptor.startsWith("[") || !this.analysis.accesses.hasContents(field)) return false;
    return this.holdsTool(field) || races.harmfulOn(discipline.of(field)).length === 0;
  }

  private isOnUnsafeObject({ first: { touch }, home }: Meeting): boolean {
    const field = touch.access?.field;
    if (touch.part !== "contents") return false;
    if (field === undefined) return this.knowledge.isTool(this.analysis.aliases.typeOf(home, touch.place));
    return (field.isStatic || this.holdsTool(field)) && this.isJudged(field);
  }

  private ofTool(field: Field): UnsafeUse | undefined {
    if (this.safeUses.isStateless(field)) return undefined;
    const uses = this.inference.discipline
      .of(field)
      .occurrences.filter((each) => each.access.part === "contents" && this.isReal(each));
    const writes = new Set(
      uses
        .filter(({ access }) => access.isWrite && !this.isSetting(access))
        .filter((use) => !this.safeUses.has(use))
        .map(({ access }) => access),
    );
    for (const access of [...writes, ...this.indirectUses(field)].slice(0, MAX_PAIRED)) {
      const audience = this.audiences.of(access);
      const use =
        audience &&
        audience.kind !== "value" &&
        audience.kind !== "volatile" &&
        this.paired(audience.occurrence, uses, audience.evidence);
      if (use) return use;
    }
    return undefined;
  }

  /** Uses that `Accesses` does not see: `FORMAT::format`, which as a rule runs where it is made, and calls through `Format`. */
  private indirectUses(field: Field): Access[] {
    const { program, accesses } = this.analysis;
    const owner = this.typeIn(field);
    const loads = accesses.of(field).filter(({ part, isWrite }) => part === "field" && !isWrite);
    return loads.flatMap((load) =>
      usesOf(program.body(load.method)!)[load.instruction.result].flatMap((use): Access | [] => {
        const call =
          use.op === "invokedynamic" || (use.op === "invoke" && field.type === FORMAT) ? calledBy(use) : undefined;
        const isOnIt = call !== undefined && call.dispatch !== "static" && use.args[0] === load.instruction.result;
        const isWrite = isOnIt && program.models.receiverUses.get({ owner, name: call.method.name }) === "writes";
        return isWrite ? { ...load, instruction: use, part: "contents", isWrite } : [];
      }),
    );
  }

  /** A format is configured, as a rule before it is used. A calendar's setters are its work. */
  private isSetting(access: Access): boolean {
    const { instruction, field } = access;
    const isFormat = field.type.startsWith("java/text/");
    return isFormat && instruction.op === "invoke" && /^(?:set|apply)/.test(instruction.operand.method.name);
  }

  private isReal(occurrence: Occurrence): boolean {
    return !isSingleThreaded(occurrence) && occurrence.context.origin !== "unknown";
  }

  private paired(write: Occurrence, uses: readonly Occurrence[], evidence: string): UnsafeUse | undefined {
    const { discipline } = this.inference;
    const rival =
      uses.find((other) => other.access.method !== write.access.method && discipline.canRace(write, other)) ?? write;
    const others = uses.filter(({ locks }) => locks.length === 0);
    return discipline.canRace(write, rival) ? { write, rival, others, evidence, isHarmful: true } : undefined;
  }
}
