import type { Analysis } from "../../analysis/analysis.js";
import type { Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import { MethodTable, typeNames } from "../../program/models/method-table.js";
import { STATELESS_METHODS, STATELESS_TYPES } from "../../program/models/waiting.js";
import type { Site } from "../../program/program.js";
import type { Referent, Referents } from "./referents.js";
import type { Signals } from "./signals.js";

/** Something that a thread can wait for: a field, or what is in a collection, an array or an atomic. Interned. */
export interface State {
  readonly part: "field" | "contents";
  /** The fields that are known to hold it, in the order in which they were met. */
  readonly fields: Set<Field>;
  readonly home?: Referent["home"];
}

export class States {
  private readonly statelessTypes = typeNames(STATELESS_TYPES);
  private readonly statelessMethods: MethodTable<true>;
  private readonly contents = memo((home: Referent["home"]): State => ({ part: "contents", fields: new Set(), home }));

  constructor(
    private readonly analysis: Analysis,
    private readonly referents: Referents,
    private readonly signals: Signals,
  ) {
    this.statelessMethods = new MethodTable(STATELESS_METHODS, analysis.program.hierarchy);
  }

  readonly ofField = memo((field: Field): State => ({ part: "field", fields: new Set([field]) }));

  /** Undefined where the container has no name that other methods would know. */
  inside(method: Method, container: Value): State | undefined {
    const path = this.analysis.aliases.pathOf(method, container);
    const { home } = this.referents.of(method, path);
    if (home === undefined) return undefined;
    const state = this.contents(home);
    if (path.field) state.fields.add(path.field);
    if ("descriptor" in home) state.fields.add(home);
    return state;
  }

  /** The methods that may change it. A container is followed into the lambdas and new objects that are given it. */
  changersOf({ part, fields, home }: State): Method[] {
    const { program } = this.analysis;
    if (part === "field") return [...fields].flatMap((field) => program.usage.writersOf(field));
    const loads = [...fields].flatMap((field) =>
      program.usage
        .readersOf(field)
        .flatMap((method) =>
          program
            .instructions(method)
            .flatMap((instruction) => (program.fieldOf(instruction) === field ? { method, instruction } : [])),
        ),
    );
    const sources = [...loads, ...(home && "instruction" in home ? [home] : [])];
    const receivers = sources.flatMap(({ method, instruction: { result } }) =>
      (usesOf(program.body(method)!)[result] ?? []).flatMap((use) => {
        if (use.op === "invokedynamic") return program.targets(use);
        if (use.op !== "invoke" || use.operand.method.name !== "<init>") return [];
        const copies = program
          .targets(use)
          .flatMap((target) => this.fieldsSetFrom(target, use.args.lastIndexOf(result)));
        return copies.flatMap((field) => program.usage.readersOf(field));
      }),
    );
    return [...new Set([...sources.map(({ method }) => method), ...receivers])].filter(({ owner }) => owner.isInput);
  }

  private fieldsSetFrom(constructor: Method, parameter: Value): Field[] {
    const { program } = this.analysis;
    return (constructor.owner.isInput ? program.instructions(constructor) : []).flatMap((store) =>
      store.op === "putfield" && store.args[1] === parameter ? (program.fieldOf(store) ?? []) : [],
    );
  }

  /** Only constructors and initialisers set it. */
  readonly isFixed = memo((field: Field): boolean => {
    const writers = this.analysis.program.usage.writersOf(field);
    return field.isFinal || writers.every((method) => method.isConstructor || method.isClassInitializer);
  });

  /** The call neither looks at the program's data nor changes it: it tells the time, logs, locks or waits. */
  isStateless(site: Site): boolean {
    const { instruction } = site;
    if (instruction.op !== "invoke") return false;
    const { locksets, program } = this.analysis;
    const ref = instruction.operand.method;
    return (
      this.signals.at(site) !== undefined ||
      this.statelessMethods.get(ref) !== undefined ||
      locksets.operationOf(instruction) !== undefined ||
      (!ref.owner.startsWith("java/util/concurrent/atomic/") &&
        this.statelessTypes.some((type) => program.hierarchy.isSubtype(ref.owner, type)))
    );
  }
}
