import type { Instruction, Invoke, InvokeDynamic, Value } from "../ir/instruction.js";
import { usesOf } from "../ir/uses.js";
import type { Field, Method } from "../program/declarations.js";
import { lambdaTarget } from "../program/dispatch.js";
import { KeyedList } from "../program/keyed-list.js";
import { memo } from "../program/memo.js";
import type { Program, Site } from "../program/program.js";
import { constructorCall } from "./field-values.js";

/** The objects that the program itself can be seen to put into a variable. */
export interface Origin {
  /** The classes of those that are made by `new`. */
  readonly classes: ReadonlySet<string>;
  /** The methods that hand over their own `this`. */
  readonly givers: ReadonlySet<Method>;
  readonly lambdas: readonly Site<InvokeDynamic>[];
  /** Others may come from clients, or from further away than the search went. */
  readonly isOpen: boolean;
}

/** A variable, or with `isContents` whatever is in the array or collection in it. */
type Variable = { readonly isContents: boolean } & (
  { readonly method: Method; readonly value: Value } | { readonly field: Field }
);

const MAX_VARIABLES = 160;
const MAX_CALLERS = 24;
const MAX_TARGETS = 6;
const MAX_CONTAINER_STEPS = 8;

/** A backward search for the objects in a variable. It tells fields and parameters apart, and not objects or calls. */
export class Origins {
  constructor(
    private readonly program: Program,
    private readonly isPublic: (method: Method) => boolean,
  ) {}

  of(method: Method, value: Value): Origin {
    const definition = this.program.body(method)?.definitions[value];
    const field = definition && this.program.fieldOf(definition);
    return field ? this.ofField(field) : this.ofValue(method)(value);
  }

  readonly ofField = memo((field: Field): Origin => this.search({ field, isContents: false }));

  /** The field that holds the array or collection out of which a value was taken. */
  containerOf(method: Method, start: Value): Field | undefined {
    const body = this.program.body(method)!;
    let definition = body.definitions[start];
    for (let left = MAX_CONTAINER_STEPS; definition !== undefined && left > 0; left--) {
      const field = this.program.fieldOf(definition);
      if (field) return field;
      const [from] = definition.op === "phi" ? definition.args : this.drawnFrom(method, definition);
      definition = body.definitions[from];
    }
    return undefined;
  }

  private readonly ofValue = memo((method: Method) =>
    memo((value: Value): Origin => this.search({ method, value, isContents: false })),
  );

  private search(start: Variable): Origin {
    const found = { classes: new Set<string>(), givers: new Set<Method>(), lambdas: [], isOpen: false } as Found;
    const seen = new Map<Method | Field, Set<number>>();
    const queue = [start];
    for (const variable of queue) {
      const home = "field" in variable ? variable.field : variable.method;
      const key = 2 * ("field" in variable ? 0 : variable.value) + Number(variable.isContents);
      const keys = seen.get(home) ?? new Set();
      if (keys.has(key)) continue;
      seen.set(home, keys.add(key));
      const next = "field" in variable ? this.intoField(variable, found) : this.intoValue(variable, found);
      found.isOpen ||= queue.length + next.length > MAX_VARIABLES;
      queue.push(...next.slice(0, Math.max(0, MAX_VARIABLES - queue.length)));
    }
    return found;
  }

  private intoField({ field, isContents }: Extract<Variable, { field: Field }>, found: Found): readonly Variable[] {
    found.isOpen ||= !field.isFinal && (field.visibility === "public" || field.visibility === "protected");
    return (isContents ? this.fillingsOf : this.storesTo)(field);
  }

  private readonly storesTo = memo((field: Field): readonly Variable[] =>
    this.usersOf(field, this.program.usage.writersOf(field)).flatMap((method) =>
      this.program.storesIn(method, field).map(({ args }) => ({ method, value: args.at(-1)!, isContents: false })),
    ),
  );

  private readonly fillingsOf = memo((field: Field): readonly Variable[] => [
    ...this.storesTo(field).map((store) => ({ ...store, isContents: true })),
    ...this.usersOf(field, this.program.usage.readersOf(field)).flatMap((method) =>
      this.loadsIn(method)
        .get(field)
        .flatMap(({ result }) => this.putInto(method, result)),
    ),
  ]);

  private readonly loadsIn = memo(
    (method: Method) =>
      new KeyedList(this.program.instructions(method), (each) =>
        each.op === "getfield" || each.op === "getstatic" ? this.program.fieldOf(each) : undefined,
      ),
    (a, b) => a.isSame(b),
  );

  /** The index of uses covers the inputs only. A dependency's field is looked for in its own class. */
  private usersOf(field: Field, indexed: readonly Method[]): Method[] {
    return [...indexed, ...(field.owner.isInput ? [] : field.owner.methods)].slice(0, MAX_VARIABLES);
  }

  private putInto(method: Method, container: Value): Variable[] {
    const body = this.program.body(method)!;
    return usesOf(body)[container].flatMap((use) => {
      const isKept =
        use.op === "arraystore" ||
        (use.op === "invoke" && this.program.models.callbackUses.get(use.operand.method) === "keeps");
      return isKept && use.args[0] === container ? { method, value: use.args.at(-1)!, isContents: false } : [];
    });
  }

  private intoValue(variable: Extract<Variable, { value: Value }>, found: Found): readonly Variable[] {
    const { method, value, isContents } = variable;
    const body = this.program.body(method);
    if (body?.kinds[value] !== "ref") return [];
    const definition = body.definitions[value];
    if (definition === undefined) return this.intoParameter(variable, found);
    const field = this.program.fieldOf(definition);
    const own = isContents ? this.putInto(method, value) : [];
    if (field) return [{ field, isContents }];
    if (definition.op === "const") return [];
    if (definition.op === "phi") return definition.args.map((arg) => ({ ...variable, value: arg }));
    if (definition.op === "invoke" && this.program.models.identities.get(definition.operand.method))
      return [{ ...variable, value: definition.args[0] }];
    if (!isContents && definition.op === "new") found.classes.add(definition.operand);
    else if (definition.op === "invokedynamic" && lambdaTarget(definition.operand))
      found.lambdas.push({ method, instruction: definition });
    else {
      const containers = this.drawnFrom(method, definition).map((from) => ({ method, value: from, isContents: true }));
      if (containers.length > 0 || definition.op === "new" || definition.op === "newarray")
        return [...own, ...containers];
      if (definition.op === "invoke") return this.returnedBy(definition, isContents, found);
      found.isOpen = true;
    }
    return [];
  }

  private intoParameter(variable: Extract<Variable, { value: Value }>, found: Found): Variable[] {
    const { method, value } = variable;
    if (value === 0 && !method.isStatic) {
      found.givers.add(method);
      return [];
    }
    const calls = this.program.callers(method).length > MAX_CALLERS ? [] : this.program.callsOf(method);
    found.isOpen ||= calls.length === 0 || this.isPublic(method);
    return calls.slice(0, MAX_VARIABLES).flatMap(({ method: caller, instruction: { args, op } }) => {
      const isPassed = value < args.length && !(op === "invokedynamic" && method.isConstructor);
      found.isOpen ||= !isPassed;
      return isPassed ? { ...variable, method: caller, value: args[value] } : [];
    });
  }

  private returnedBy(call: Invoke, isContents: boolean, found: Found): Variable[] {
    const targets = this.program.targets(call);
    found.isOpen ||= targets.length === 0 || targets.length > MAX_TARGETS;
    return targets.length > MAX_TARGETS
      ? []
      : targets.flatMap((method) => this.resultsOf(method).map((value) => ({ method, value, isContents })));
  }

  private readonly resultsOf = memo((method: Method): Value[] =>
    this.program.instructions(method).flatMap(({ op, args }) => (op === "return" ? args : [])),
  );

  /** The array, collection, iterator or reference that a value is taken out of, or is a copy or view of. */
  private drawnFrom(method: Method, definition: Instruction): readonly Value[] {
    if (definition.op === "arrayload") return [definition.args[0]];
    const body = this.program.body(method)!;
    const call = definition.op === "new" ? constructorCall(body, definition.result) : definition;
    if (call?.op !== "invoke" || !/^(?:java\/util\/|java\/lang\/(?:ref\/|Iterable)|\[)/.test(call.operand.method.owner))
      return [];
    return call.args.filter((arg) => arg !== definition.result && body.kinds[arg] === "ref").slice(0, 1);
  }
}

interface Found extends Origin {
  readonly classes: Set<string>;
  readonly givers: Set<Method>;
  readonly lambdas: Site<InvokeDynamic>[];
  isOpen: boolean;
}
