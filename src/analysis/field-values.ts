import { type Body, type Instruction, type Invoke, NO_VALUE, type Value } from "../ir/instruction.js";
import { usesOf } from "../ir/uses.js";
import type { Field, Method } from "../program/declarations.js";
import type { Safety } from "../program/models/containers.js";
import type { Program, Site } from "../program/program.js";
import { constantTruth } from "./conditions.js";
import { boundedMemo, memo } from "../program/memo.js";

export interface Store extends Site {
  /** `NO_VALUE` for a static field. */
  readonly object: Value;
  readonly value: Value;
}

/** One place that a value may come from. Without an instruction, it is the method's parameter `value`. */
export interface Source {
  readonly method: Method;
  readonly value: Value;
  readonly instruction: Instruction | undefined;
}

const MAX_FACTORY_DEPTH = 4;

/** What the program puts into each field. */
export class FieldValues {
  constructor(private readonly program: Program) {}

  readonly storesTo = memo((field: Field): readonly Store[] => {
    const { program } = this;
    const { owner } = field;
    const writers = owner.isInput
      ? program.usage.writersOf(field)
      : owner.methodsNamed(field.isStatic ? "<clinit>" : "<init>");
    return writers.flatMap((method) =>
      program.storesIn(method, field).map((instruction) => {
        const { args } = instruction;
        return { method, instruction, object: field.isStatic ? NO_VALUE : args[0], value: args[args.length - 1] };
      }),
    );
  });

  /** Where the field's values other than null come from, seen through phis and factory methods. */
  readonly sourcesOf = memo((field: Field): readonly Source[] =>
    this.storesTo(field).flatMap(({ method, value }) => this.sources(method, value)),
  );

  /** Each of its values was made for it, so that no two objects' fields, and no two fields, hold the same one. */
  readonly isOwned = memo((field: Field): boolean => {
    const sources = this.sourcesOf(field);
    return sources.length > 0 && sources.every(({ instruction }) => this.createsObject(instruction));
  });

  /** It is final, or is given an object in one place only, besides its class's constructors. */
  readonly isSetOnce = memo((field: Field): boolean => {
    if (field.isFinal) return true;
    const later = this.storesTo(field).filter(
      ({ method }) => !method.isClassInitializer && !this.program.models.runsAlone(method),
    );
    return later.length === 0 || (later.length === 1 && this.isOwned(field));
  });

  /** The class of all its values, if they are all made by `new` of one class. */
  readonly exactType = memo((field: Field): string | undefined => {
    const types = new Set(
      this.sourcesOf(field).map(({ instruction }) => (instruction?.op === "new" ? instruction.operand : undefined)),
    );
    return types.size === 1 ? [...types][0] : undefined;
  });

  /** What threads may do with the object in the field. Empty constants that stand in until it is made do not count. */
  readonly safetyOf = memo((field: Field): Safety | undefined => {
    if (field.descriptor.length === 1) return undefined;
    const declared = this.program.models.safetyOf(field.type);
    if (declared !== undefined && (declared !== "unsafe" || field.type.startsWith("["))) return declared;
    // A subclass that the program makes may add locking of its own.
    const found = new Set(
      this.sourcesOf(field).map(
        (source) => this.safetyOfSource(source) ?? (source.instruction?.op === "new" ? undefined : declared),
      ),
    );
    if (found.size > 1) found.delete("immutable");
    return found.size === 0 ? declared : found.size === 1 ? [...found][0] : undefined;
  });

  /** A `LinkedHashMap` in access order, which `get` changes. */
  readonly isAccessOrdered = memo((field: Field): boolean =>
    this.sourcesOf(field).some(({ method, value, instruction }) => {
      if (
        instruction?.op !== "new" ||
        !this.program.hierarchy.isSubtype(instruction.operand, "java/util/LinkedHashMap")
      ) {
        return false;
      }
      const body = this.program.body(method)!;
      const call = constructorCall(body, value);
      return (
        call !== undefined &&
        call.operand.method.descriptor.endsWith("IFZ)V") &&
        constantTruth(body, call.args.at(-1)!) === true
      );
    }),
  );

  sources(method: Method, start: Value): Source[] {
    const body = this.program.body(method);
    const sources: Source[] = [];
    const values = new Set([start]);
    for (const value of values) {
      const instruction = body?.definitions[value];
      if (instruction?.op === "phi") for (const arg of instruction.args) values.add(arg);
      else if (instruction?.op === "const" && instruction.operand.kind === "null") continue;
      else if (instruction?.op !== "invoke") sources.push({ method, value, instruction });
      else if (this.program.models.identities.get(instruction.operand.method)) values.add(instruction.args[0]);
      else sources.push(...(this.madeBy(instruction) ?? [{ method, value, instruction }]));
    }
    return sources;
  }

  createsObject(instruction: Instruction | undefined): boolean {
    if (instruction?.op !== "invoke") return instruction?.op === "new" || instruction?.op === "newarray";
    const ref = instruction.operand.method;
    if (ref.name === "clone" || ref.name === "newInstance") return true;
    if (ref.owner === "java/util/Arrays") return ref.name.startsWith("copyOf");
    const made = this.program.models.factories.get(ref);
    return made !== undefined && made !== "immutable";
  }

  private madeBy(call: Invoke): readonly Source[] | undefined {
    const { models } = this.program;
    const ref = call.operand.method;
    if (models.factories.get(ref)) return undefined;
    const targets = this.program.targets(call);
    // The models tell more of an executor than the `new` inside the JDK's factory does.
    const makesExecutor = models.serialExecutors.get(ref) ?? models.parallelExecutors.get(ref);
    if (makesExecutor && !targets.some(({ owner }) => owner.isInput)) return undefined;
    if (targets.length === 0 || targets.length > 4) return undefined;
    const made = targets.map(this.newObjectsFrom);
    if (made.length === 1) return made[0];
    return made.every((sources) => sources !== undefined) ? made.flatMap((sources) => sources) : undefined;
  }

  /** The allocations that a method returns, if it returns nothing else and keeps them in no field. */
  private readonly newObjectsFrom = boundedMemo<Method, readonly Source[] | undefined>(
    MAX_FACTORY_DEPTH,
    undefined,
    (method) => {
      const body = this.program.body(method);
      if (body === undefined) return undefined;
      const sources = body.instructions.flatMap(({ op, args }) =>
        op === "return" && args.length > 0 ? this.sources(method, args[0]) : [],
      );
      const isKept = ({ method: maker, value }: Source): boolean =>
        usesOf(this.program.body(maker)!)[value].some(
          (use) =>
            ((use.op === "putfield" || use.op === "putstatic" || use.op === "arraystore") &&
              use.args.at(-1) === value) ||
            (use.op === "invoke" &&
              use.args.indexOf(value) > 0 &&
              this.program.models.callbackUses.get(use.operand.method) === "keeps"),
        );
      return sources.every((source) => this.createsObject(source.instruction) && !isKept(source))
        ? sources.slice(0, 16)
        : undefined;
    },
  );

  private safetyOfSource({ method, instruction }: Source): Safety | undefined {
    const { models } = this.program;
    if (instruction?.op === "new") return models.safetyOf(instruction.operand);
    if (instruction?.op === "getstatic")
      return instruction.operand.owner === "java/util/Collections" ? "immutable" : undefined;
    if (instruction?.op !== "invoke") return undefined;
    const made = models.factories.get(instruction.operand.method);
    if (made !== "as-argument") return made;
    const wrapped = this.program.body(method)?.definitions[instruction.args[0]];
    return wrapped?.op === "new" ? models.safetyOf(wrapped.operand) : undefined;
  }
}

/** The call that initialises the object that a `new` made. */
export function constructorCall(body: Body, object: Value): Invoke | undefined {
  return usesOf(body)[object].find(
    (use): use is Invoke => use.op === "invoke" && use.operand.method.name === "<init>" && use.args[0] === object,
  );
}
