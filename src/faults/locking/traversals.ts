import type { Analysis } from "../../analysis/analysis.js";
import type { Instruction, Invoke, Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Method } from "../../program/declarations.js";
import { MethodTable, typeNames } from "../../program/models/method-table.js";
import { ARGUMENT_TRAVERSALS, ARRAY_COPIERS } from "../../program/models/traversals.js";
import type { Site } from "../../program/program.js";
import { Ledger, stateful } from "../../program/state.js";
import type { Handles } from "./handles.js";
import { isCallOn } from "./lock-events.js";

/** A step of a walk over a collection that the collection's own methods do not lock. */
export interface Traversal extends Site<Invoke> {
  /** `call` hands the collection to code that walks it. */
  readonly by: "iterator" | "stream" | "enumeration" | "call";
  /** The views of the collection in this method. To lock one is not to lock the collection. */
  readonly views: readonly Value[];
}

const MAX_CALL_DEPTH = 3;
const MAX_TARGETS = 2;
const COPIERS = typeNames(ARRAY_COPIERS);

/** Finds where a collection is walked with an iterator, in plain sight or inside a call. */
export class Traversals {
  private readonly hidden: MethodTable<true>;
  private readonly walkedParameters = new Ledger<Method, Map<number, boolean>>();

  constructor(
    private readonly analysis: Analysis,
    private readonly handles: Handles,
  ) {
    this.hidden = new MethodTable(ARGUMENT_TRAVERSALS, analysis.program.hierarchy);
  }

  of(method: Method, collection: Value, depth = 0): Traversal[] {
    const body = this.analysis.program.body(method);
    if (body === undefined) return [];
    const handles = this.handles.from(method, collection);
    const views = [...handles].flatMap(([value, reach]) => (reach === "view" || reach === "read-only" ? value : []));
    const found: Traversal[] = [];
    for (const [value, reach] of handles) {
      for (const instruction of usesOf(body)[value]) {
        if (instruction.op !== "invoke") continue;
        if (reach === "cursor" ? isCallOn(instruction, value) : handles.get(instruction.result) === "cursor")
          found.push({ method, instruction, by: cursorKind(instruction), views });
        else if (reach !== "cursor" && this.walksArgument(method, instruction, value, depth))
          found.push({ method, instruction, by: "call", views });
      }
    }
    return found.sort((a, b) => a.instruction.id - b.instruction.id);
  }

  private walksArgument(method: Method, call: Invoke, value: Value, depth: number): boolean {
    const { program } = this.analysis;
    const index = call.args.indexOf(value, call.operand.dispatch === "static" ? 0 : 1);
    if (index < 0) return false;
    const owner = this.receiverClass(method, call);
    if (program.hierarchy.isPlatform(owner)) {
      const { name } = call.operand.method;
      return this.hidden.get({ owner, name }) !== undefined && !COPIERS.includes(owner);
    }
    const targets = depth < MAX_CALL_DEPTH ? program.targets(call) : [];
    return targets.length <= MAX_TARGETS && targets.some((target) => this.walksParameter(target, [index, depth + 1]));
  }

  private receiverClass(method: Method, call: Invoke): string {
    const { aliases, program, values } = this.analysis;
    const { dispatch, method: ref } = call.operand;
    if (dispatch === "static" || dispatch === "special") return ref.owner;
    const made: Instruction | undefined = program.body(method)!.definitions[call.args[0]];
    const { field } = aliases.pathOf(method, call.args[0]);
    return (made?.op === "new" ? made.operand : field && values.exactType(field)) ?? ref.owner;
  }

  /** A callee that locks one of its arguments for the walk is taken to lock this one. */
  private readonly walksParameter = stateful((method: Method, [index, depth]: readonly [number, number]): boolean => {
    const known = this.walkedParameters.get(method) ?? new Map<number, boolean>();
    this.walkedParameters.set(method, known);
    if (!known.has(index) && index < method.parameterTypes.length) {
      known.set(index, false);
      const isUnlocked = (site: Traversal): boolean =>
        site.by !== "enumeration" &&
        this.analysis.locksets.mayHold(site).every(({ path }) => path.root.kind !== "parameter");
      known.set(index, this.of(method, index, depth).some(isUnlocked));
    }
    return known.get(index) ?? false;
  });
}

function cursorKind({ operand: { method: ref } }: Invoke): Traversal["by"] {
  const types = `${ref.owner} ${ref.descriptor.slice(ref.descriptor.indexOf(")"))}`;
  if (types.includes("java/util/stream/")) return "stream";
  return types.includes("java/util/Enumeration") && ref.name !== "enumeration" ? "enumeration" : "iterator";
}
