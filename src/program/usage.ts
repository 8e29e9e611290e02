import { readBytecode } from "../classfile/code.js";
import type { MemberRef } from "../classfile/constant-pool.js";
import { nextPc, Op, opcodeAt, u2At } from "../classfile/opcodes.js";
import { Problems } from "../classpath/problem.js";
import type { Field, JavaClass, Method } from "./declarations.js";
import { lambdaTarget } from "./dispatch.js";
import type { Hierarchy } from "./hierarchy.js";
import { input, memo } from "./memo.js";
import { NameIndex } from "./name-index.js";

/** The methods that name another, by a call or by a lambda or method reference, and how each names it. */
export interface Mentions {
  readonly by: readonly Method[];
  readonly refs: readonly MemberRef[];
}

const NONE: readonly never[] = [];
const NO_MENTIONS: Mentions = { by: NONE, refs: NONE };

/** What the bytecode of some classes names. It depends on no other class. */
class Scan {
  readonly reads = new NameIndex<MemberRef>();
  readonly writes = new NameIndex<MemberRef>();
  /** With the lambdas. */
  readonly calls = new NameIndex<MemberRef>();
  readonly lambdas = new NameIndex<undefined>();
  readonly constructions = new NameIndex<undefined>();
}

/**
 * Who uses which field and method, from one pass over the inputs' bytecode. Analyses start here, so that SSA is built
 * only for the few methods that matter. What an accessor does is also credited to its callers.
 */
export class Usage {
  readonly withMonitorBlocks = new WeakSet<Method>();
  private readonly index = new Scan();
  private scanned: readonly JavaClass[] = [];
  /** These are scanned each time, so that each revision reports them. */
  private readonly malformed = new WeakSet<JavaClass>();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly attempt: <T>(method: Method, read: () => T) => T | undefined,
  ) {
    this.update();
  }

  /** Scans the classes that are new in the hierarchy, and forgets those that are gone. */
  update(): void {
    const { inputs } = this.hierarchy;
    const without = (some: readonly JavaClass[], others: ReadonlySet<JavaClass>): JavaClass[] =>
      some.filter((type) => !others.has(type) || this.malformed.has(type));
    const gone = new Set(without(this.scanned, new Set(inputs)));
    const removed = this.scanAll(gone, (_, scan) => new Problems().attempt("", scan));
    const added = this.scanAll(without(inputs, new Set(this.scanned)), this.attempt);
    this.index.reads.replace(gone, removed.reads, added.reads);
    this.index.writes.replace(gone, removed.writes, added.writes);
    this.index.calls.replace(gone, removed.calls, added.calls);
    this.index.lambdas.replace(gone, removed.lambdas, added.lambdas);
    this.index.constructions.replace(gone, removed.constructions, added.constructions);
    this.scanned = inputs;
  }

  /** In the order of the alphabet. */
  get calledNames(): readonly string[] {
    return this.sortedNames();
  }

  readonly readersOf = memo((field: Field): readonly Method[] =>
    this.throughAccessors(this.readersByField(field.name).get(field) ?? NONE),
  );

  readonly writersOf = memo((field: Field): readonly Method[] =>
    this.throughAccessors(this.writersByField(field.name).get(field) ?? NONE),
  );

  usersOf(field: Field): readonly Method[] {
    return [...new Set([...this.writersOf(field), ...this.readersOf(field)])];
  }

  /** The methods that create instances of exactly this class. */
  readonly creatorsOf = input((type: string): readonly Method[] => this.index.constructions.get(type)?.by ?? NONE);

  /** The methods that mention a method of this name which `accepts`. */
  mentioning(name: string, accepts: (ref: MemberRef) => boolean): readonly Method[] {
    const { by, refs } = this.mentions(name);
    return this.throughAccessors([...new Set(by.filter((_, index) => accepts(refs[index])))]);
  }

  /** The methods that make a lambda of a method of this name. */
  handingOut(name: string): readonly Method[] {
    return this.throughAccessors(this.lambdaMakers(name));
  }

  readonly mentions = input((name: string): Mentions => this.index.calls.get(name) ?? NO_MENTIONS);

  private readonly lambdaMakers = input((name: string) => this.index.lambdas.get(name)?.by ?? NONE);
  private readonly sortedNames = input<void, readonly string[]>(() => [...this.index.calls.names].sort());
  private readonly readersByField = this.byField(this.index.reads);
  private readonly writersByField = this.byField(this.index.writes);

  /** Tells apart the fields of one name. */
  private byField(index: NameIndex<MemberRef>): (name: string) => ReadonlyMap<Field | undefined, readonly Method[]> {
    const usesOf = input((name: string) => index.get(name));
    return memo((name: string) => {
      const { by = NONE, refs = NONE } = usesOf(name) ?? {};
      const users = new Map<Field | undefined, Method[]>();
      refs.forEach((ref, at) => addOnce(users, this.hierarchy.resolveField(ref), by[at]));
      return users;
    });
  }

  private throughAccessors(methods: readonly Method[]): readonly Method[] {
    if (!methods.some((method) => method.isAccessor)) return methods;
    const found = new Set(methods);
    for (const method of found) {
      if (!method.isAccessor) continue;
      for (const caller of this.callersByOwner(method.name).get(method.owner.name) ?? NONE) found.add(caller);
    }
    return [...found].filter((method) => !method.isAccessor);
  }

  /** Each class numbers its accessors from zero, so very many have one name. */
  private readonly callersByOwner = memo((name: string): ReadonlyMap<string, readonly Method[]> => {
    const { by, refs } = this.mentions(name);
    const callers = new Map<string, Method[]>();
    refs.forEach(({ owner }, index) => addOnce(callers, owner, by[index]));
    return callers;
  });

  private scanAll(types: Iterable<JavaClass>, attempt: (method: Method, scan: () => true) => true | undefined): Scan {
    const found = new Scan();
    for (const type of types) {
      for (const method of type.methods)
        if (method.hasCode && !attempt(method, () => this.scan(method, found))) this.malformed.add(type);
    }
    return found;
  }

  private scan(method: Method, { reads, writes, calls, lambdas, constructions }: Scan): true {
    const { pool } = method.owner.file;
    const code = readBytecode(method.member.code!);
    for (let pc = 0, next: number; pc < code.length; pc = next) {
      next = nextPc(code, pc);
      const opcode = opcodeAt(code, pc);
      if (opcode === Op.Monitorenter) this.withMonitorBlocks.add(method);
      if (opcode < Op.Getstatic || opcode > Op.New) continue;
      const index = u2At(code, pc + 1);
      if (opcode <= Op.Putfield) {
        const ref = pool.fieldRef(index);
        (opcode === Op.Getstatic || opcode === Op.Getfield ? reads : writes).add(ref.name, method, ref);
      } else if (opcode <= Op.Invokeinterface) {
        const ref = pool.methodRef(index);
        calls.add(ref.name, method, ref);
      } else if (opcode === Op.Invokedynamic) {
        const target = lambdaTarget(pool.callSite(index))?.method;
        if (target === undefined) continue;
        calls.add(target.name, method, target);
        lambdas.add(target.name, method, undefined);
      } else constructions.add(pool.className(index), method, undefined);
    }
    return true;
  }
}

function addOnce<Key>(index: Map<Key, Method[]>, key: Key, method: Method): void {
  const methods = index.get(key);
  if (methods === undefined) index.set(key, [method]);
  else if (methods[methods.length - 1] !== method) methods.push(method);
}
