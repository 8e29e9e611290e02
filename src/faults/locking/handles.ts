import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { Instruction, Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, Method } from "../../program/declarations.js";
import { MethodTable } from "../../program/models/method-table.js";
import { ARGUMENT_VIEWS } from "../../program/models/traversals.js";
import type { Site } from "../../program/program.js";
import { isCallOn } from "./lock-events.js";

/** How a value leads to an object: it is the object, a live view of it, or an iterator or stream over it. */
export type Reach = "itself" | "view" | "read-only" | "cursor";

/** A `return` that gives clients a way to the object in a field. */
export interface Handout extends Site {
  readonly reach: Reach;
  /** Where the field is read: in this method, or in a helper. */
  readonly load: Site;
}

const MAX_HELPERS = 32;

/** Follows the object in a field to the values that lead to it, and out to the class's clients. */
export class Handles {
  private readonly argumentViews: MethodTable<Reach>;

  constructor(private readonly analysis: Analysis) {
    this.argumentViews = new MethodTable(ARGUMENT_VIEWS, analysis.program.hierarchy);
  }

  from(method: Method, start: Value, first: Reach = "itself"): ReadonlyMap<Value, Reach> {
    const body = this.analysis.program.body(method)!;
    const handles = new Map([[start, first]]);
    for (const [value, reach] of handles) {
      for (const use of usesOf(body)[value]) {
        const next = body.kinds[use.result] === "ref" ? this.through(use, value, reach) : undefined;
        if (next !== undefined && !handles.has(use.result)) handles.set(use.result, next);
      }
    }
    return handles;
  }

  loadsOf(field: Field): Access[] {
    const { accesses } = this.analysis;
    return accesses.of(field).filter(({ part, isWrite }) => part === "field" && !isWrite);
  }

  /** Each load defines a value: the object in a field, or one that was looked up in it. */
  handoutsOf(loads: readonly Site[]): Handout[] {
    const { program } = this.analysis;
    const found: Handout[] = [];
    for (const load of loads) {
      const sources: { site: Site; reach: Reach }[] = [{ site: load, reach: "itself" }];
      const helpers = new Set<Method>();
      for (const {
        site: { method, instruction },
        reach: first,
      } of sources) {
        if (method.returnType.length === 1 || instruction.result < 0) continue;
        for (const [value, reach] of this.from(method, instruction.result, first)) {
          const exit = usesOf(program.body(method)!)[value].find(({ op }) => op === "return");
          if (exit === undefined) continue;
          if (this.isForClients(method)) found.push({ method, instruction: exit, reach, load });
          else if (!helpers.has(method) && helpers.add(method).size <= MAX_HELPERS)
            for (const site of program.callsOf(method))
              if (site.instruction.op === "invoke" && program.targets(site.instruction).length === 1)
                sources.push({ site, reach });
        }
      }
    }
    return found;
  }

  isForClients(method: Method): boolean {
    const { entrances } = this.analysis;
    if (method.isSynthetic || method.isLambdaBody || method.annotation("VisibleForTesting")) return false;
    return entrances.of(method).starts.some(({ origin }) => origin === "entry");
  }

  private through(use: Instruction, value: Value, reach: Reach): Reach | undefined {
    if (use.op === "phi") return reach;
    if (use.op !== "invoke" || use.args[0] !== value) return undefined;
    const { models } = this.analysis.program;
    const ref = use.operand.method;
    if (models.identities.get(ref) || models.lockOperations.get(ref)?.does === "view") return reach;
    if (!isCallOn(use, value)) return this.argumentViews.get(ref);
    if (reach === "cursor")
      return /^Ljava\/util\/(?:stream\/\w*Stream|\w*[iI]terator);$/.test(parseMethodType(ref.descriptor).returns)
        ? reach
        : undefined;
    const kind = models.receiverUses.get(ref);
    if (kind === "traverses") return "cursor";
    return kind !== "views" ? undefined : reach === "itself" ? "view" : reach;
  }
}
