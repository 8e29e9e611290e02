import type { Analysis } from "../../analysis/analysis.js";
import type { Task } from "../../analysis/tasks.js";
import { dominatorsOf } from "../../ir/dominators.js";
import { canReach } from "../../ir/reachability.js";
import { type Field, JavaClass, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { cyclicComponents, shortestPath } from "./components.js";
import { Initialisers, type Need } from "./initialisers.js";

/** Classes whose initialisers need each other, at two of which threads can start. */
export interface InitCycle {
  /** From `first` round to it again. The first of them comes from a static initialiser. */
  readonly needs: readonly Need[];
  readonly second: JavaClass;
  /** What initialises the second class on its own. */
  readonly entry: Site | Field | Method;
  /** The static field whose value needs the next class. */
  readonly field: Field | undefined;
}

/** A static initialiser waits for a thread that needs the class. */
export interface AwaitedTask {
  readonly task: Task;
  readonly type: JavaClass;
  readonly wait: Site;
  readonly use: Site | Method;
}

const STEPS_PER_NEED = 64;
const MAX_LENGTH = 4;
const MAX_USERS = 64;

/** Finds the deadlocks on the locks that the JVM takes to initialise classes. */
export class InitCycles {
  private readonly initialisers: Initialisers;

  constructor(
    private readonly analysis: Analysis,
    private readonly isStrict = false,
  ) {
    this.initialisers = new Initialisers(analysis.program);
  }

  all(): InitCycle[] {
    const roots = this.analysis.program.hierarchy.inputs.filter((type) => type.methodsNamed("<clinit>").length > 0);
    return cyclicComponents<JavaClass | Method>(roots, (node) => this.initialisers.successorsOf(node)).flatMap(
      (nodes) => {
        const classes = nodes.filter((node) => node instanceof JavaClass).sort((a, b) => (a.name < b.name ? -1 : 1));
        const within = new Set(nodes);
        return classes.length < 2 ? [] : this.among(classes.flatMap((type) => this.initialisers.needsOf(type, within)));
      },
    );
  }

  awaitedTasks(): AwaitedTask[] {
    const { entrances, program } = this.analysis;
    const isJoin = ({ instruction }: Site): boolean =>
      instruction.op === "invoke" &&
      !instruction.operand.method.descriptor.startsWith("(J") &&
      program.models.orderings.get(instruction.operand.method) === "joins";
    return this.analysis.tasks.flatMap((task) => {
      const { method, body } = task;
      const type = method.owner;
      const runsInInitialiser =
        method.isClassInitializer ||
        (method.visibility === "private" &&
          entrances
            .of(method)
            .calls.some(
              ({ method: caller, manner }) =>
                (manner === "direct" || manner === "at-once") && caller.isClassInitializer && caller.owner === type,
            ));
      if (!runsInInitialiser) return [];
      const sitesOf = (each: Method): Site[] =>
        program.instructions(each).map((instruction) => ({ method: each, instruction }));
      const wait = task.isAwaited
        ? task
        : sitesOf(method).find((site) => isJoin(site) && canReach(task.instruction, site.instruction));
      const use =
        body.isStatic && body.owner === type
          ? body
          : sitesOf(body).find(({ instruction }) => this.initialisers.triggeredBy(instruction) === type);
      return wait && use ? { task, type, wait, use } : [];
    });
  }

  /** One cycle for each static initialiser that is in none yet. */
  private among(needs: readonly Need[]): InitCycle[] {
    const leaving = indexBy(needs, ({ from }) => from);
    const budget = { steps: STEPS_PER_NEED * needs.length };
    const told = new Set<JavaClass>();
    // A class that needs its own subclass is the cause, where there are both kinds.
    const isDownward = ({ from, to }: Need): boolean => this.analysis.program.hierarchy.isSubtype(to.name, from.name);
    return [...needs.filter(isDownward), ...needs.filter((need) => !isDownward(need))].flatMap((need) => {
      const first = need.from;
      if (need.sites.length === 0 || told.has(first)) return [];
      const rest = shortestPath(
        need.to,
        (type) => type === first,
        (type) => leaving.get(type) ?? [],
        budget,
      );
      if (
        rest === undefined ||
        rest.length >= MAX_LENGTH ||
        rest.some(({ from, sites }) => told.has(from) && sites.length > 0)
      )
        return [];
      for (const { from: second } of rest) {
        const field = this.fieldSetBy(need.sites[0]);
        // A class that keeps an instance of another file's class to itself has that as its hidden implementation.
        const isHidden = second.file.nesting === undefined && (field === undefined || field.visibility === "private");
        const entry = this.entryOf(second, first, !isHidden && this.standsAlone(first));
        if (entry === undefined || this.entryOf(first, second, true) === undefined) continue;
        for (const { from, sites } of [need, ...rest]) if (sites.length > 0) told.add(from);
        return { needs: [need, ...rest], second, entry, field };
      }
      return [];
    });
  }

  /** No other code shows that the constants are the way to an instance, so a client may as well make its own. */
  private standsAlone(type: JavaClass): boolean {
    const { monitoring, program } = this.analysis;
    const isOwn = ({ owner }: Method): boolean =>
      program.hierarchy.topLevel(owner) === program.hierarchy.topLevel(type);
    return (
      monitoring.isSelfContained(type) &&
      type.fields.every((field) => !field.isStatic || program.usage.usersOf(field).every(isOwn))
    );
  }

  /** A way to initialise `type` that does not initialise `other` first. */
  private entryOf(type: JavaClass, other: JavaClass, isForClients: boolean): Site | Field | Method | undefined {
    const { hierarchy } = this.analysis.program;
    const ways = [type, ...hierarchy.subclasses(type.name).slice(0, MAX_USERS)].filter(
      (each) => each === type || !hierarchy.isSubtype(each.name, other.name),
    );
    for (const way of ways) {
      const entry =
        this.openMemberOf(way, other, isForClients) ??
        this.usesOf(way).find((site) => this.comesFirst(site, type, other));
      if (entry) return entry;
    }
    return undefined;
  }

  /** What a client can name, which in a top-level class that the program does not use is anything. */
  private openMemberOf(type: JavaClass, other: JavaClass, isForClients: boolean): Field | Method | undefined {
    const { hierarchy } = this.analysis.program;
    const isUnused = type.file.nesting === undefined && this.usesOf(type).every(({ method }) => method.owner === type);
    if (!hierarchy.isExported(type) && !isUnused) return undefined;
    const isOpen = (member: Field | Method): boolean =>
      !member.isSynthetic &&
      (isForClients || this.isStrict || !this.isPublicByAccident(member)) &&
      (member.visibility === "public" || (isUnused && member.visibility !== "private"));
    return (
      type.methods.find(
        (method) =>
          isOpen(method) &&
          !method.isClassInitializer &&
          !this.isGivenInstance(method, other) &&
          (method.isStatic || (method.isConstructor && !type.isAbstract)),
      ) ??
      type.fields.find((field) => isOpen(field) && field.isStatic && this.analysis.values.storesTo(field).length > 0)
    );
  }

  /** Whoever has an instance to pass has initialised its class. */
  private isGivenInstance({ parameterTypes }: Method, type: JavaClass): boolean {
    return parameterTypes.includes(`L${type.name};`);
  }

  /** A constructor without arguments is as a rule the compiler's or for reflection. What the program uses is its own. */
  private isPublicByAccident(member: Field | Method): boolean {
    if (!(member instanceof Method)) return false;
    return member.isConstructor
      ? member.descriptor === "()V"
      : this.analysis.program.callers(member).some(({ owner }) => owner !== member.owner);
  }

  private readonly usesOf = memo((type: JavaClass): Site[] => {
    const { program } = this.analysis;
    const users = new Set([
      ...program.usage.creatorsOf(type.name),
      ...type.fields.flatMap((field) => (field.isStatic ? program.usage.usersOf(field) : [])),
      ...type.methods.flatMap((method) =>
        method.isStatic && !method.isClassInitializer ? program.callers(method) : [],
      ),
    ]);
    return [...users]
      .filter(({ owner }) => owner !== type)
      .slice(0, MAX_USERS)
      .flatMap((method) => {
        const instruction = program.instructions(method).find((each) => this.initialisers.triggeredBy(each) === type);
        return instruction ? { method, instruction } : [];
      });
  });

  /** Some thread gets to the use when neither class is initialised, nor being initialised by that thread. */
  private comesFirst(use: Site, type: JavaClass, other: JavaClass): boolean {
    const { program, entrances } = this.analysis;
    const { hierarchy } = program;
    const needsOne = ({ name }: JavaClass): boolean =>
      [type, other].some((each) => hierarchy.isSubtype(name, each.name));
    const isAfterOther = ({ method, instruction }: Site): boolean => {
      const dominators = dominatorsOf(program.body(method)!);
      const makers = method.isStatic || method.isConstructor ? [] : program.usage.creatorsOf(method.owner.name);
      const isMadeByOne =
        makers.length > 0 && !hierarchy.isExported(method.owner) && makers.every(({ owner }) => needsOne(owner));
      return (
        needsOne(method.owner) ||
        isMadeByOne ||
        this.isGivenInstance(method, other) ||
        program
          .instructions(method)
          .some(
            (each) =>
              (this.initialisers.triggeredBy(each) ?? this.initialisers.forcedBy(method, each)) === other &&
              dominators.precedes(each, instruction),
          )
      );
    };
    const pending = [use];
    const seen = new Set<Method>();
    for (const site of pending) {
      const { method } = site;
      if (seen.has(method) || seen.size > MAX_USERS || isAfterOther(site)) continue;
      seen.add(method);
      const isRoot = entrances.of(method).starts.some(({ origin }) => ["entry", "main", "thread"].includes(origin));
      if (isRoot && (method.isStatic || method.isConstructor)) return true;
      // An instance method needs an instance, which may be had only from the other class.
      const needsOwner = isRoot || method.isClassInitializer;
      if (needsOwner && this.openMemberOf(method.owner, other, this.usesOf(method.owner).length === 0)) return true;
      pending.push(...(needsOwner ? this.usesOf(method.owner) : program.callsOf(method).slice(0, MAX_USERS)));
    }
    return false;
  }

  private fieldSetBy({ method, instruction }: Site): Field | undefined {
    const { program } = this.analysis;
    const store = program.instructions(method).find(({ op, id }) => op === "putstatic" && id > instruction.id);
    const field = store && program.fieldOf(store);
    if (field === undefined || field.isCompilerMade) return undefined;
    const values = new Set(store!.args);
    for (const value of values) for (const arg of program.body(method)!.definitions[value]?.args ?? []) values.add(arg);
    return values.has(instruction.result) ? field : undefined;
  }
}
