import { ACC_ABSTRACT, ACC_PUBLIC, ACC_SYNTHETIC } from "../../../classfile/access-flags.js";
import { lookUpMethod } from "../../../vm/classes/members.js";
import type { JClass, JMethod } from "../../../vm/classes/runtime-class.js";
import type { Library } from "./library.js";
import { isAccessible, type Operation, operationFor, readingOf } from "./operations.js";

const MAX_METHODS = 250;
const MAX_LEVEL = 9;
const MAX_HEIRS = 4;

/** A call of a client's that may lead to the methods. */
export interface Entry {
  readonly operation: Operation;
  /** What it runs first. Absent for the read of a field. */
  readonly method: JMethod | undefined;
  /** The number of calls from there. */
  readonly level: number;
}

/** The ways to some methods: the call graph backwards from them, as far as it has been asked for. */
export class Approach {
  readonly levels = new Map<JMethod, number>();
  readonly entries: Entry[] = [];
  /** The methods whose callers have not been looked for. */
  private frontier: JMethod[] = [];

  /** It goes back to the nearest methods that a client can call, and no further. */
  constructor(
    private readonly library: Library,
    methods: readonly JMethod[],
    private readonly maxLevel = MAX_LEVEL,
  ) {
    for (const method of methods) this.add(method, 0);
    this.expand((method) => !this.entries.some((entry) => entry.method === method), 2);
    while (this.entries.length === 0 && this.widen());
  }

  /** Goes one call further back. False if there is nothing more. */
  widen(): boolean {
    if (this.frontier.length === 0) return false;
    this.expand(() => true, 1);
    return true;
  }

  private expand(isWanted: (method: JMethod) => boolean, rounds: number): void {
    for (let round = 0; round < rounds; round++) {
      const methods = this.frontier.filter(isWanted);
      this.frontier = this.frontier.filter((method) => !methods.includes(method));
      for (const method of methods) {
        const level = this.levels.get(method) as number;
        if (this.levels.size >= MAX_METHODS || level >= this.maxLevel) continue;
        for (const cause of this.causesOf(method)) this.add(cause, level + 1);
      }
    }
  }

  private causesOf(method: JMethod): readonly JMethod[] {
    const { owner, name } = method;
    if (name === "<clinit>") return owner.methods.filter((each) => each.isStatic || each.name === "<init>");
    // The JDK calls a task, a listener or a hook some time after the library has made it.
    const isCallback = !method.isStatic && !isAccessible(this.library, owner) && overridesPlatform(method);
    const makers = isCallback ? owner.methods.filter((each) => each.name === "<init>") : [];
    return [...makers, ...this.library.callersOf(method)];
  }

  private add(method: JMethod, level: number): void {
    if (this.levels.has(method) || this.levels.size >= MAX_METHODS) return;
    this.levels.set(method, level);
    this.frontier.push(method);
    if (method.name === "<clinit>") return this.addReadings(method.owner, level);
    const operation = operationFor(this.library, method);
    const operations = operation ? [operation] : this.throughHeirs(method);
    this.entries.push(...operations.map((each) => ({ operation: each, method, level })));
  }

  /** A constant that the compiler copies initialises nothing, and only a primitive or a string can be one. */
  private addReadings(type: JClass, level: number): void {
    const fields = type.fields.filter(
      ({ isStatic, descriptor }) => isStatic && !/^(?:.|Ljava\/lang\/String;)$/.test(descriptor),
    );
    const [operation] = fields.flatMap((field) => readingOf(this.library, field) ?? []);
    if (operation !== undefined) this.entries.push({ operation, method: undefined, level });
  }

  /** A public method of a hidden class may be inherited by a public one. */
  private throughHeirs(method: JMethod): Operation[] {
    const { owner } = method;
    if (
      method.isStatic ||
      method.access & ACC_SYNTHETIC ||
      !(method.access & ACC_PUBLIC) ||
      !(owner.access & ACC_ABSTRACT)
    )
      return [];
    return this.library
      .subtypesOf(owner)
      .filter((type) => lookUpMethod(type, method) === method)
      .flatMap((type) => operationFor(this.library, method, type) ?? [])
      .slice(0, MAX_HEIRS);
  }
}

function overridesPlatform({ owner, name, descriptor }: JMethod): boolean {
  return [...owner.allSupertypes].some(
    (type) =>
      type.origin.kind === "platform" && type.superclass && name !== "<init>" && type.declaredMethod(name, descriptor),
  );
}
