import { dominatorsOf } from "../ir/dominators.js";
import type { Instruction, Invoke, Value } from "../ir/instruction.js";
import { canReach } from "../ir/reachability.js";
import type { Program, Site } from "../program/program.js";
import type { Fates } from "./fates.js";
import type { FieldValues } from "./field-values.js";

/** A set of parameters, one bit each. An object is unescaped if all parameters in its set are. */
export type Freshness = number;
export const ALWAYS_FRESH: Freshness = 0;
export const NEVER_FRESH: Freshness = -1;
/** Parameters past this many are never counted as unescaped. */
export const TRACKED_PARAMETERS = 30;

export function isFresh(freshness: Freshness, freshParameters: number): boolean {
  return (freshness & ~freshParameters) === 0;
}

/** Finds the objects that only the current thread can reach: new ones, thread-local ones, and those handed over. */
export class Escape {
  constructor(
    private readonly program: Program,
    private readonly values: FieldValues,
    private readonly fates: Fates,
  ) {}

  freshness(site: Site, object: Value): Freshness {
    const { method } = site;
    const body = this.program.body(method)!;
    const first = body.definitions[object];
    if (first === undefined) return this.ofParameter(site, object);
    if (first.op === "const") return ALWAYS_FRESH;
    if (first.op === "getstatic" || first.op === "load-constant") return NEVER_FRESH;
    let freshness = ALWAYS_FRESH;
    const values = new Set([object]);
    for (const value of values) {
      const definition = body.definitions[value];
      if (definition === undefined) {
        freshness |= this.ofParameter(site, value);
        if (freshness === NEVER_FRESH) return freshness;
      } else if (definition.op === "phi") for (const arg of definition.args) values.add(arg);
      else if (definition.op === "const") continue;
      else if (definition.op === "arrayload") values.add(definition.args[0]);
      else if (definition.op === "getfield") {
        const field = this.program.fieldOf(definition);
        if (field === undefined || !(this.values.isOwned(field) || this.isSetUp(site, definition))) return NEVER_FRESH;
        values.add(definition.args[0]);
      } else if (!this.isUnshared(site, definition) || this.escapesBefore(site, definition)) return NEVER_FRESH;
    }
    return freshness;
  }

  private ofParameter({ method }: Site, value: Value): Freshness {
    if (value === 0 && this.program.models.runsAlone(method)) return ALWAYS_FRESH;
    return value >= TRACKED_PARAMETERS ? NEVER_FRESH : 1 << value;
  }

  /** A constructor reads back a field of its own that it filled with a new object. */
  private isSetUp({ method }: Site, load: Instruction): boolean {
    if (load.args[0] !== 0 || !this.program.models.runsAlone(method)) return false;
    const stores = this.values.storesTo(this.program.fieldOf(load)!).filter((store) => store.method === method);
    const sources = stores.flatMap(({ value }) => this.values.sources(method, value));
    return sources.length > 0 && sources.every(({ instruction }) => this.values.createsObject(instruction));
  }

  private isUnshared({ method }: Site, definition: Instruction): boolean {
    if (definition.op === "new" || definition.op === "newarray") return true;
    if (definition.op === "caught" || (definition.op === "invoke" && this.handsOver(definition))) return true;
    const sources = this.values.sources(method, definition.result);
    return sources.length > 0 && sources.every(({ instruction }) => this.values.createsObject(instruction));
  }

  private handsOver(call: Invoke): boolean {
    const ref = call.operand.method;
    if (this.program.hierarchy.isSubtype(ref.owner, "java/lang/ThreadLocal")) return ref.name === "get";
    const ordering = this.program.models.orderings.get(ref);
    return ordering === "awaits" || ordering === "joins" || (ordering === "observes" && ref.name === "poll");
  }

  /** In a loop, an escape that the site precedes belongs to the object of an earlier round. */
  private escapesBefore({ method, instruction }: Site, definition: Instruction): boolean {
    return this.fates.of(method, definition.result).some(({ kind, instruction: escape }) => {
      if (kind !== "stored" && kind !== "spawned") return false;
      if (escape === instruction || !canReach(escape, instruction)) return false;
      return !(canReach(escape, definition) && dominatorsOf(this.program.body(method)!).precedes(instruction, escape));
    });
  }
}
