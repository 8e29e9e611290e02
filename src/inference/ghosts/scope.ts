import type { Analysis } from "../../analysis/analysis.js";
import type { Lock } from "../../analysis/lock.js";
import type { JavaClass, Method } from "../../program/declarations.js";

import { boundedMemo, memo } from "../../program/memo.js";
import { isStable } from "../candidates.js";
import type { Owners } from "./owners.js";

/** The paper's limit on a lock expression: two fields. The lock inside a wrapper is one more. */
const MAX_FIELDS = 3;
const MAX_LOCKS_IN_SCOPE = 8;
const MAX_NESTING = 64;

/** The scope constraints: which locks can stand for a ghost parameter where. */
export class Scope {
  /** Held by every thread for the objects that only it has. */
  readonly threadLocal: Lock;
  /** Held by the thread that runs `main`. */
  readonly main: Lock;
  /** Stands in where no lock guards an object. No thread holds it. */
  readonly none: Lock;

  constructor(
    private readonly analysis: Analysis,
    private readonly owners: Owners,
  ) {
    const { identity, aliases } = analysis;
    [this.threadLocal, this.main, this.none] = ["<thread>", "<main>", "<none>"].map((name) =>
      identity.lock(aliases.roots.class(name), "monitor"),
    );
  }

  /** The ghost parameter of `this`, or that which a method has for one of its parameters. */
  ghostOf(index: number, isStatic: boolean): Lock {
    const { identity, aliases } = this.analysis;
    return identity.lock(aliases.roots.parameter(index, isStatic).opaque(GHOST, ""), "monitor");
  }

  isGhost({ path }: Lock): boolean {
    return path.name === GHOST;
  }

  /** A lock that a program can take. */
  isReal(lock: Lock): boolean {
    return !this.isGhost(lock) && lock !== this.threadLocal && lock !== this.main && lock !== this.none;
  }

  /** It takes a lock in an instance method of its own, and so does not leave its locking to an owner. */
  readonly locksItself = memo((type: JavaClass): boolean =>
    this.ofInstance(type).some(({ path }) => path.root.kind === "this" && !path.steps.at(0)?.field?.isOuterInstance),
  );

  /** The locks that the class's code takes, as its instances name them. */
  readonly ofInstance = boundedMemo(MAX_NESTING, [], (type: JavaClass): readonly Lock[] => {
    const { program, identity, aliases } = this.analysis;
    const { hierarchy } = program;
    const outer = type.fields.find((field) => field.isOuterInstance);
    const around = hierarchy.outer(type);
    const fromOuter = (around ? this.ofInstance(around) : []).flatMap((lock) => {
      const path = lock.path.isGlobal
        ? lock.path
        : outer && lock.path.rebase(lock.path.root, aliases.roots.this.dot(outer));
      return path ? identity.lock(path, lock.mode) : [];
    });
    const own = hierarchy
      .lineage(type.name)
      .flatMap((above) => (above.isInput ? above.methods.flatMap(this.takenIn) : []));
    const inner = this.innerClassesOf(type)
      .flatMap(({ methods }) => methods.flatMap(this.takenIn))
      .flatMap((lock) => {
        const [first] = lock.path.steps;
        const path = lock.path.isGlobal
          ? lock.path
          : first?.field?.isOuterInstance && lock.path.root.kind === "this"
            ? lock.path.rebase(first, aliases.roots.this)
            : undefined;
        return path ? identity.lock(path, lock.mode) : [];
      });
    const isNameable = (lock: Lock): boolean =>
      (lock.path.isGlobal || lock.path.root.kind === "this") &&
      lock.path.length <= MAX_FIELDS &&
      isStable(this.analysis, lock);
    return [...new Set([...own, ...inner, ...fromOuter])].filter(isNameable).slice(0, MAX_LOCKS_IN_SCOPE);
  });

  /** Those of its class, and those that it takes on its parameters and local variables. */
  readonly ofMethod = memo((method: Method): readonly Lock[] => {
    const { identity, aliases, program } = this.analysis;
    const madeHere = program.instructions(method).flatMap((made) => {
      if (made.op !== "new") return [];
      const mode =
        made.operand === "java/lang/Object"
          ? "monitor"
          : program.models.isExplicitLock(made.operand)
            ? "exclusive"
            : undefined;
      return mode ? identity.lock(aliases.pathOf(method, made.result), mode) : [];
    });
    const ofClass = this.ofInstance(method.owner).filter(({ path }) => path.isGlobal || !method.isStatic);
    return [...new Set([...this.takenIn(method), ...madeHere, ...ofClass])]
      .filter(({ path }) => path.root.kind !== "foreign")
      .slice(0, 2 * MAX_LOCKS_IN_SCOPE);
  });

  private readonly takenIn = memo((method: Method): readonly Lock[] => {
    const { locksets, identity, declared } = this.analysis;
    const locks = [
      ...declared.on(method).flatMap(({ guard }) => guard?.locks.at(0) ?? []),
      ...(locksets.flowOf(method)?.taken() ?? []),
    ];
    return locks.map((lock) => (lock.mode === "read" ? identity.lock(lock.path, "exclusive") : lock));
  });

  private innerClassesOf(type: JavaClass): readonly JavaClass[] {
    const { hierarchy } = this.analysis.program;
    return this.owners.nestOf(hierarchy.topLevel(type)).filter((each) => hierarchy.outer(each) === type);
  }
}

const GHOST = "<ghost>";
