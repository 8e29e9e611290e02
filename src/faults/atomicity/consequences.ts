import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth, leadsToThrow, truthOnEdge, truthsOnWayTo } from "../../analysis/conditions.js";
import { constructorCall } from "../../analysis/field-values.js";
import type { Body, Instruction, Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import { doesMore, isOutcomeTold, notesOutcome, returnsNull } from "./branches.js";
import type { Dependence } from "./dependences.js";
import type { ValueFlow } from "./flow.js";
import { isMutableObject } from "./mutability.js";
import { changes, nameOf, type Operation } from "./state.js";
import type { Step } from "./steps.js";

export type Consequence =
  /** What is written back is made from the old value. */
  | "lost-update"
  /** Two threads each make the object that there should be one of. */
  | "two-objects"
  /** Two threads both pass a test that should let one through. */
  | "both-pass"
  /** What the test saw is no longer there. */
  | "gone"
  /** None that can be named. */
  | "none";

const MEMBERSHIP_TESTS = /^(?:contains|containsKey|get|indexOf)$/;
const SIZE_TESTS = /^(?:size|isEmpty|peek|peekFirst|peekLast|empty|length|remainingCapacity)$/;
const INSERTIONS = /^(?:put|add|addElement|addFirst|addLast|offer|push)$/;
/** These throw on an empty collection, where their siblings return null. */
const THROWING =
  /^(?:firstElement|lastElement|getFirst|getLast|element|pop|removeFirst|removeLast|firstKey|lastKey|first|last)$/;
const SHRINKING = /^(?:clear|remove\w*|retainAll|drainTo|setSize|setLength|delete\w*)$/;
const COMBINES =
  /^(?:add\w*|subtract\w*|multiply\w*|plus\w*|minus\w*|concat|append|max|min|sum|with\w*|next\w*|increment\w*|merge)$/;
const CLOCK = /^(?:currentTimeMillis|nanoTime)$/;
const MAX_VALUES_SEARCHED = 32;

/** Names what goes wrong if another thread comes between a test and an act. Undefined means that the act is safe. */
export class Consequences {
  constructor(private readonly analysis: Analysis) {}

  of(dependence: Dependence): Consequence | undefined {
    const { source, sink, test, flow } = dependence;
    const { operation } = sink;
    const isVariable = operation.shield === "atomic" || operation.part === "field";
    if (test && !decides(flow, test, source)) return undefined;
    if (!isVariable && [source, sink].every((step) => isKeyedByThread(flow.body, step))) return undefined;
    if (!changes(operation) || operation.effect === "removes")
      return isVariable ? ofRereading(dependence) : this.ofLookUp(dependence);
    if (test) return isVariable ? this.ofGuardedWrite(dependence, test) : this.ofInsertion(dependence, test);
    if (operation.effect === "updates" || addsToLaterRead(dependence) || !this.isMadeFrom(dependence)) return undefined;
    return isVariable || nameOf(operation) === "put" || nameOf(operation) === "set" ? "lost-update" : undefined;
  }

  /** Of the operations that may come in between, it shows the harm best: a second such act, or a removal. */
  isWorst({ sink, test }: Dependence, operation: Operation): boolean {
    const isUse = !changes(sink.operation) || sink.operation.effect === "removes" || sink.operation.part === "contents";
    return test && changes(sink.operation) && sink.operation.effect !== "removes"
      ? operation === sink.operation
      : isUse && (this.takesAway(operation) || operation === sink.operation);
  }

  /** It can make what a test has seen go away. */
  takesAway(operation: Operation): boolean {
    const { instruction, method, effect, shield, part } = operation;
    if (part === "contents" && shield !== "atomic") return effect === "removes" || SHRINKING.test(nameOf(operation));
    return constantTruth(this.analysis.program.body(method)!, instruction.args.at(-1)!) === false;
  }

  /** One raises a flag and the other lowers it, so the two have not passed the same test. */
  areOpposite(a: Operation, b: Operation): boolean {
    const [first, second] = [a, b].map(({ method, instruction }) =>
      constantTruth(this.analysis.program.body(method)!, instruction.args.at(-1)!),
    );
    return a.field?.descriptor === "Z" && first !== undefined && second === !first;
  }

  private ofLookUp({ source, sink, test, flow: { body } }: Dependence): Consequence | undefined {
    const [asked, done] = [nameOf(source.operation), nameOf(sink.operation)];
    const descriptor =
      sink.operation.instruction.op === "invoke" ? sink.operation.instruction.operand.method.descriptor : "";
    const isIndexed = descriptor.startsWith("(I");
    if (catchesFailure(sink) || catchesFailure(sink.operation)) return undefined;
    if (!test) return isIndexed && (SIZE_TESTS.test(asked) || asked === "indexOf") ? "gone" : undefined;
    if (
      SIZE_TESTS.test(asked) &&
      (isIndexed || THROWING.test(done) || (done === "remove" && descriptor.startsWith("()")))
    )
      return "gone";
    const isSameKey =
      MEMBERSHIP_TESTS.test(asked) && (done === "get" || done === "remove") && this.haveOneKey(source, sink);
    if (!isSameKey && !(SIZE_TESTS.test(asked) && /^(?:poll|peek)/.test(done))) return undefined;
    const { result } = sink.instruction;
    if (!sink.feedsResult || result < 0 || body.kinds[result] !== "ref" || usesOf(body)[result].length === 0)
      return "none";
    // A null that is returned is what the caller gets for a missing key anyway.
    const mayBeNull =
      usesOf(body)[result].every(({ op }) => op === "cast" || op === "return" || op === "phi") && returnsNull(body);
    return isTestedForNull(body, result)
      ? undefined
      : isDereferenced(body, result) || (asked !== "get" && !mayBeNull)
        ? "gone"
        : "none";
  }

  private ofInsertion(dependence: Dependence, test: Instruction): Consequence | undefined {
    const { source, sink, flow } = dependence;
    const { body, method } = flow;
    const asked = nameOf(source.operation);
    if (!INSERTIONS.test(nameOf(sink.operation))) return undefined;
    const isTold = isOutcomeTold(body, test, sink);
    if (asked === "size" || asked === "remainingCapacity") return isTold ? "both-pass" : "none";
    if (!MEMBERSHIP_TESTS.test(asked) || !this.haveOneKey(source, sink)) return undefined;
    if (sink.instruction.result >= 0 && usesOf(body)[sink.instruction.result].length > 0) return undefined;
    if (nameOf(sink.operation) !== "put") {
      const isSet = this.analysis.program.hierarchy.isSubtype(
        this.analysis.aliases.typeOf(method, sink.place),
        "java/util/Set",
      );
      return !isSet || isTold || (doesMore(dependence, test) && !notesOutcome(dependence, test)) ? "both-pass" : "none";
    }
    const stored = sink.inputs.at(-1)!;
    if (sink.inputs.length > 1 && isMutableObject(this.analysis, method, stored))
      return isOnlyOverwritten(body, source.instruction.result) ? "none" : "two-objects";
    const isGiven = this.analysis.values.sources(method, stored).every(({ instruction }) => instruction === undefined);
    if (isGiven) return isTold ? "both-pass" : "none";
    // The first count, where the other branch adds to it.
    const addsToIt = (other: Step): boolean =>
      other !== sink &&
      other.place === sink.place &&
      nameOf(other.operation) === "put" &&
      flow
        .sourcesOf(other.inputs.slice(1))
        .some((read) => read.place === sink.place && this.isMadeFrom({ flow, source: read, sink: other }));
    return flow.steps.some(addsToIt) ? "lost-update" : undefined;
  }

  private ofGuardedWrite(dependence: Dependence, test: Instruction): Consequence | undefined {
    const { source, sink, flow } = dependence;
    const { body, method } = flow;
    const isOrdering = test.op === "if" && test.operand !== "eq" && test.operand !== "ne";
    if (sink.operation.effect === "updates" || flow.isUpdate(sink)) {
      if (isDecidedByUpdate(dependence, test)) return undefined;
      // A limit is tested for the amount that is then added.
      const amounts =
        sink.operation.shield === "atomic" ? sink.inputs.filter((input) => isResultOfCall(body, input)) : [];
      if (amounts.some((amount) => body.definitions[amount]!.id > test.id)) return "none";
      const isLimit =
        isOrdering ||
        sink.operation.shield === "guard" ||
        source.instruction !== source.operation.instruction ||
        test.args.length === 2;
      return isLimit &&
        (sink.operation.shield === "guard" || isOutcomeTold(body, test, sink) || doesMore(dependence, test))
        ? "both-pass"
        : "none";
    }
    const isDirect = sink.instruction === sink.operation.instruction;
    const stored = sink.inputs.at(-1);
    const constant =
      stored === undefined
        ? constantTruth(this.analysis.program.body(sink.operation.method)!, sink.operation.instruction.args.at(-1)!)
        : constantTruth(body, stored);
    if (stored === undefined && (isDirect || constant === undefined)) return undefined;
    const { block } = sink.instruction;
    const seen = truthsOnWayTo(body, block, block).find(({ value }) => value === source.instruction.result);
    const isReference =
      body.kinds[source.instruction.result] === "ref" ||
      (sink.operation.part === "field" && sink.operation.field!.descriptor.length > 1);
    if (seen && constant === undefined)
      return (!seen.isTrue || body.kinds[source.instruction.result] === "int") &&
        isReference &&
        isMutableObject(this.analysis, method, stored!)
        ? "two-objects"
        : undefined;
    if (seen && (constant === seen.isTrue || isReference)) return constant === seen.isTrue ? undefined : "none";
    const compared = test.args.flatMap((arg) =>
      body.definitions[arg]?.op === "compare" ? body.definitions[arg].args : arg,
    );
    const isStoredAsGiven =
      isDirect ||
      this.analysis.program.body(sink.operation.method)!.definitions[sink.operation.instruction.args.at(-1)!] ===
        undefined;
    if (constant === undefined && isStoredAsGiven && compared.includes(stored!))
      return !isOrdering
        ? undefined
        : test.block.successors.some(leadsToThrow) || isTime(body, stored!)
          ? "none"
          : "lost-update";
    if (!seen && constant !== undefined && isTakenIfAlready(body, test, sink, source, constant)) return undefined;
    if (isOrdering) return sink.operation.shield === "guard" ? "lost-update" : "none";
    const isFlag = sink.operation.field?.descriptor === "Z" || sink.operation.shield === "atomic";
    const isState =
      (seen ? isFlag || constant === true : constant !== undefined) || body.definitions[stored!]?.op === "getstatic";
    const isClaim = sink.operation.shield === "guard" || !notesOutcome(dependence, test);
    return isState && isClaim && (doesMore(dependence, test) || isOutcomeTold(body, test, sink)) ? "both-pass" : "none";
  }

  /** What is stored is the old value with something added or taken away, and not that value put back or converted. */
  private isMadeFrom({ flow, source, sink }: Pick<Dependence, "flow" | "source" | "sink">): boolean {
    const { body } = flow;
    if (source.operation.part === "contents" && source.inputs.length > 0 && !this.haveOneKey(source, sink))
      return false;
    const read = source.instruction.result;
    const isChanged = new Map(sink.inputs.slice(-1).map((stored) => [stored, false]));
    for (const [value, wasChanged] of isChanged) {
      const definition = body.definitions[value];
      const made = definition?.op === "new" ? constructorCall(body, value) : definition;
      if (value === read || made === undefined || made.op === "arrayload" || isChanged.size > MAX_VALUES_SEARCHED)
        continue;
      const isCopy =
        definition?.op === "new" || (made.op === "invoke" && /^(?:clone|copyOf\w*)$/.test(made.operand.method.name));
      const isEdited =
        isCopy &&
        ((made.args.length > (definition?.op === "new" ? 2 : 1) && made.args.includes(read)) ||
          this.analysis.contents.accessesThrough(sink.method, value).some(({ isWrite }) => isWrite));
      const isSum =
        made.op === "binary" ||
        made.op === "negate" ||
        made.op === "invokedynamic" ||
        (made.op === "invoke" && COMBINES.test(made.operand.method.name));
      for (const arg of made.args) if (!isChanged.get(arg)) isChanged.set(arg, wasChanged || isEdited || isSum);
      if (body.kinds[read] === "int" && choiceBehind(flow, made)?.every((arg) => arg === read))
        isChanged.set(read, true);
      // A copy that is filled from the old array has the old length in its own.
      if (made.op === "newarray") for (const arg of made.args) isChanged.set(arg, true);
    }
    return isChanged.get(read) === true;
  }

  private haveOneKey(source: Step, sink: Step): boolean {
    const { aliases, program } = this.analysis;
    const body = program.body(source.method)!;
    const areSame = (a: Value | undefined, b: Value | undefined, depth: number): boolean => {
      if (a === undefined || b === undefined) return false;
      if (a === b || aliases.pathOf(source.method, a) === aliases.pathOf(source.method, b)) return true;
      const [x, y] = [body.definitions[a], body.definitions[b]];
      if (x?.op === "const" && y?.op === "const") return x.operand.value === y.operand.value;
      const isSameCall = x?.op === "invoke" && y?.op === "invoke" && x.operand.method.name === y.operand.method.name;
      return depth > 0 && isSameCall && x.args.every((arg, index) => areSame(arg, y.args.at(index), depth - 1));
    };
    return areSame(source.inputs.at(0), sink.inputs.at(0), 2);
  }
}

/** Each thread has an entry of its own. */
function isKeyedByThread({ definitions }: Body, { inputs }: Step): boolean {
  const isOfThread = (value: Value, depth: number): boolean => {
    const call = definitions[value];
    if (call?.op !== "invoke" || depth === 0) return false;
    const { owner, name } = call.operand.method;
    if (owner === "java/lang/Thread" && name === "currentThread") return true;
    return /^(?:getId|threadId|valueOf)$/.test(name) && isOfThread(call.args[0], depth - 1);
  };
  return inputs.length > 0 && isOfThread(inputs[0], 3);
}

/** `if (current != null) current.run()`. */
function ofRereading({ source, sink, test, flow: { body } }: Dependence): Consequence | undefined {
  const { block, result } = sink.instruction;
  const isSeenPresent = truthsOnWayTo(body, block, block).some(
    ({ value, isTrue }) => isTrue && value === source.instruction.result,
  );
  return test && isSeenPresent && sink.feedsResult && body.kinds[result] === "ref" && isDereferenced(body, result)
    ? "gone"
    : undefined;
}

/** The test is of the value itself, and not of something far downstream of it. */
function decides(flow: ValueFlow, test: Instruction, { instruction: { result } }: Step): boolean {
  const { body } = flow;
  const isNear = (value: Value, depth: number): boolean => {
    const definition = body.definitions[value];
    if (value === result || depth === 0 || definition === undefined) return value === result;
    const isConversion =
      definition.op === "invoke" && /^(?:\w+Value|equals|compareTo)$/.test(definition.operand.method.name);
    const inputs = choiceBehind(flow, definition) ?? definition.args;
    return (
      (isConversion || ["compare", "binary", "convert", "phi"].includes(definition.op)) &&
      inputs.some((arg) => isNear(arg, depth - 1))
    );
  };
  return test.args.some((arg) => isNear(arg, 4));
}

/** What an update returns is tested in its turn, so the first test was only a short cut. */
function isDecidedByUpdate({ flow, sink }: Dependence, test: Instruction): boolean {
  const isUpdate = ({ place, operation, instruction: { id, result } }: Step): boolean =>
    place === sink.place && changes(operation) && result >= 0 && id > test.id && id <= sink.instruction.id;
  return flow.steps
    .filter(isUpdate)
    .some((update) => flow.body.instructions.some((each) => each.op === "if" && decides(flow, each, update)));
}

/** In `left -= amount`, an older read that went into `amount` is not the value that is written back. */
function addsToLaterRead({ flow, source, sink }: Dependence): boolean {
  const sum = flow.body.definitions[sink.inputs.at(-1)!];
  return (
    sum?.op === "binary" &&
    sink.operation.shield === "volatile" &&
    flow.steps.some((read) => read !== source && read.place === sink.place && read.instruction.result === sum.args[0])
  );
}

/** Two threads that both store the time of day store much the same. */
function isTime({ definitions }: Body, value: Value): boolean {
  const call = definitions[value];
  return call?.op === "invoke" && CLOCK.test(call.operand.method.name);
}

/** A holder that is found is only given a new value, so the last thread wins with one holder as with two. */
function isOnlyOverwritten(body: Body, found: Value): boolean {
  const uses = usesOf(body)[found].filter(({ op }) => op !== "if" && op !== "cast");
  return uses.length > 0 && uses.every((use) => use.op === "invoke" && use.operand.method.name === "set");
}

function isResultOfCall(body: Body, value: Value): boolean {
  const definition = body.definitions[value];
  return definition?.op === "invoke" && definition.args.length > 1;
}

/** The test leads to the store also where it finds the value that is stored, so it claims nothing. */
function isTakenIfAlready(body: Body, test: Instruction, sink: Step, source: Step, stored: boolean): boolean {
  return test.block.successors.some((next, index) => {
    const truth = truthOnEdge(body, test.block, index);
    return truth?.value === source.instruction.result && truth.isTrue === stored && next === sink.instruction.block;
  });
}

/** For a boolean that a comparison makes, as in `a > b` or `!a`: the values that are compared. */
function choiceBehind(flow: ValueFlow, phi: Instruction): Value[] | undefined {
  if (phi.op !== "phi" || !phi.args.every((arg) => flow.body.definitions[arg]?.op === "const")) return undefined;
  return phi.block.predecessors.flatMap((from) => flow.testsOf(from).at(0)?.args ?? []);
}

function catchesFailure({ instruction }: Pick<Step, "instruction">): boolean {
  return instruction.block.handlers.some(
    ({ type }) => type !== undefined && /(?:NoSuchElement|IndexOutOfBounds|EmptyStack)Exception$/.test(type),
  );
}

function isDereferenced(body: Body, value: Value): boolean {
  const dereferences = (use: Instruction): boolean =>
    use.op === "invoke"
      ? use.operand.dispatch !== "static"
      : ["getfield", "putfield", "arraylength", "arrayload", "monitorenter"].includes(use.op);
  return !isTestedForNull(body, value) && usesOf(body)[value].some((use) => use.args[0] === value && dereferences(use));
}

function isTestedForNull(body: Body, value: Value): boolean {
  return usesOf(body)[value].some(
    (use) =>
      use.op === "if" ||
      use.op === "instanceof" ||
      (use.op === "phi" && usesOf(body)[use.result].some(({ op }) => op === "if")),
  );
}
