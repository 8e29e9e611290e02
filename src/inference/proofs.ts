import type { Analysis } from "../analysis/analysis.js";
import type { Lock } from "../analysis/lock.js";
import { holdOf } from "../analysis/lock-state.js";
import type { Path } from "../analysis/path.js";
import type { Instruction } from "../ir/instruction.js";
import { canReach } from "../ir/reachability.js";
import { usesOf } from "../ir/uses.js";
import type { Field, Method } from "../program/declarations.js";
import { memo } from "../program/memo.js";
import type { Site } from "../program/program.js";

/** Their constructors give the new object to no other thread. */
const DISCREET_CLASSES = /^java\/lang\/(?:Object|Record|Enum|Number|Thread|Throwable|Error|\w*Exception)$/;
const JDK_LOCKS = /^java\/util\/concurrent\/locks\/Reentrant(?:ReadWrite)?Lock$/;
const MAX_CALL_DEPTH = 4;

/**
 * Proves that a field cannot race. The rules give a doubtful case the benefit of the doubt, and this never does: it
 * trusts no annotation, assertion, home-made lock or likely alias. It says nothing of the object in the field.
 */
export class Proofs {
  /** `isClosed` says that no code but the inputs can name their public members. */
  constructor(
    private readonly analysis: Analysis,
    private readonly isClosed: boolean,
  ) {}

  isRaceFree(field: Field): boolean {
    const { program, accesses, aliases } = this.analysis;
    const isOpen = !this.isClosed && !field.isFinal && ["public", "protected"].includes(field.visibility);
    if (field.isVolatile || isOpen || this.strings().has(field.name)) return false;
    if (program.usage.usersOf(field).some((method) => program.body(method) === undefined)) return false;
    const shared = accesses.of(field).filter((access) => access.part === "field" && !this.isSetUp(access, field));
    if (!shared.some(({ isWrite }) => isWrite)) return true;
    const guards = shared.map((access) => {
      const object = field.isStatic ? undefined : aliases.pathOf(access.method, access.object);
      return this.guardsAt(access, object, 0).flatMap(({ path, mode }) =>
        mode === "read" && access.isWrite ? [] : `${path.key} ${mode === "monitor"}`,
      );
    });
    return guards[0].some((guard) => guards.every((others) => others.includes(guard)));
  }

  /** Reflection, updaters and variable handles reach a field by its name. */
  private readonly strings = memo<void, ReadonlySet<string>>(() => {
    const { program } = this.analysis;
    const methods = program.hierarchy.inputs.flatMap((type) => type.methods);
    return new Set(
      methods.flatMap((method) =>
        program
          .instructions(method)
          .flatMap((each) => (each.op === "const" && each.operand.kind === "string" ? each.operand.value : [])),
      ),
    );
  });

  /** The class's initialiser makes the access, or its constructor does before anything else has had the object. */
  private isSetUp({ method, instruction }: Site, field: Field): boolean {
    if (method.owner !== field.owner) return false;
    if (field.isStatic) return method.isClassInitializer;
    return (
      method.isConstructor &&
      instruction.args[0] === 0 &&
      !this.leaks(method).some((leak) => canReach(leak, instruction))
    );
  }

  private readonly leaks: (constructor: Method) => readonly Instruction[] = memo((constructor: Method) => {
    const { program } = this.analysis;
    return (usesOf(program.body(constructor)!).at(0) ?? []).filter((use) => {
      if (use.args.lastIndexOf(0) > 0) return true;
      if (use.op !== "invoke") return use.op !== "getfield" && use.op !== "putfield";
      const { owner, name, descriptor } = use.operand.method;
      if (name !== "<init>") return true;
      const callee = program.hierarchy.classNamed(owner)?.method(name, descriptor);
      const isKnown = callee?.owner.isInput && callee !== constructor && program.body(callee) !== undefined;
      return isKnown ? this.leaks(callee).length > 0 : !DISCREET_CLASSES.test(owner);
    });
  });

  /** The locks that are surely held, as the object would name them. */
  private guardsAt(site: Site, object: Path | undefined, depth: number): Pick<Lock, "path" | "mode">[] {
    const { aliases, locksets } = this.analysis;
    const state = locksets.flowOf(site.method)?.before(site.instruction);
    const own = (state?.holds ?? []).flatMap(({ lock }) => {
      if (holdOf(state!, lock).min <= 0 || !this.isTrusted(lock)) return [];
      const path = lock.path.isGlobal ? lock.path : object && lock.path.rebase(object, aliases.roots.this);
      return path ? { path, mode: lock.mode } : [];
    });
    // Whatever is called may let go of an explicit lock of its caller's, and never of a monitor.
    return [
      ...own,
      ...this.guardsOfCallers(site.method, object, depth).filter(
        ({ mode }) => mode === "monitor" || state === undefined,
      ),
    ];
  }

  private guardsOfCallers(method: Method, object: Path | undefined, depth: number): Pick<Lock, "path" | "mode">[] {
    const { aliases, program } = this.analysis;
    const isHelper = method.visibility === "private" && !method.isSynthetic && !this.strings().has(method.name);
    if (!isHelper || depth === MAX_CALL_DEPTH) return [];
    const [first = [], ...others] = program.callsOf(method).map((call) => {
      if (call.instruction.op !== "invoke") return [];
      return this.guardsAt(call, object && aliases.inCaller(object, call.method, call.instruction), depth + 1);
    });
    return first.filter(({ path, mode }) =>
      others.every((locks) => locks.some((lock) => lock.path === path && lock.mode === mode)),
    );
  }

  /** It is a monitor or one of the JDK's locks, and nothing on the way to it can change. */
  private isTrusted({ path, mode }: Lock): boolean {
    const { root, steps, field } = path;
    if (root.kind === "foreign" || (root.field && !root.field.isFinal) || !steps.every((step) => step.field?.isFinal))
      return false;
    return mode === "monitor" || (field !== undefined && JDK_LOCKS.test(this.analysis.values.exactType(field) ?? ""));
  }
}
