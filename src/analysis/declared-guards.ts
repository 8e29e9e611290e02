import { Field, type JavaClass, type Method } from "../program/declarations.js";
import type { Program } from "../program/program.js";
import type { Aliases } from "./aliases.js";
import type { Guard } from "./guard.js";
import { GuardExpression } from "./guard-expression.js";
import type { Lock, LockIdentity } from "./lock.js";
import { memo } from "../program/memo.js";
import type { Path } from "./path.js";

/** One lock that an annotation names. */
export interface Declaration {
  readonly member: Field | Method;
  readonly text: string;
  /** Absent if the text does not resolve, or cannot be checked with the classes at hand. */
  readonly guard: Guard | undefined;
  /** Why the text names no lock. */
  readonly fault: string | undefined;
  /** The fields on the way to the lock. */
  readonly through: readonly Field[];
  /** The guard is of the object in the field, and not of the field. */
  readonly isOfValue: boolean;
}

const NONE: readonly never[] = [];

/** Reads `@GuardedBy` and `@Holding`. */
export class DeclaredGuards {
  constructor(
    private readonly program: Program,
    private readonly aliases: Aliases,
    private readonly identity: LockIdentity,
    private readonly isIgnored: boolean,
  ) {}

  /** The annotated members of the inputs. */
  members(): (Field | Method)[] {
    return this.program.hierarchy.inputs.flatMap(this.membersOf);
  }

  private readonly membersOf = memo((type: JavaClass): readonly (Field | Method)[] =>
    [...type.fields, ...type.methods].filter((member) => this.on(member).length > 0),
  );

  on(member: Field | Method): readonly Declaration[] {
    return member.annotations.length === 0 || this.isIgnored ? NONE : this.read(member);
  }

  /** What a method's body may rely on: its own annotation, or that of a method that it overrides. */
  readonly presumedBy = memo((method: Method): readonly Lock[] => {
    const locks = [method, ...this.program.dispatch.overridden(method)].flatMap((each) =>
      this.on(each).flatMap(({ guard }) => guard?.locks ?? NONE),
    );
    return locks.length === 0 ? NONE : [...new Set(locks)];
  });

  private readonly read = memo((member: Field | Method): readonly Declaration[] => {
    const annotation =
      member.annotation("GuardedBy") ?? (member instanceof Field ? undefined : member.annotation("Holding"));
    // javac copies a method's annotations to its bridges.
    if (annotation === undefined || member.isSynthetic) return NONE;
    const isTypeUse = member.annotations.every(({ type, onType }) => type !== annotation.type || onType);
    return annotation.values.map((text) => this.declare(member, text, isTypeUse));
  });

  /** What an annotation with this text means, or would mean, on a member. */
  declare(member: Field | Method, text: string, isTypeUse: boolean): Declaration {
    const resolution = new GuardExpression(this.program, this.aliases, member).resolve(text);
    const found = resolution.kind === "lock" ? resolution : undefined;
    const isOnReference = member instanceof Field && member.descriptor.length > 1;
    return {
      member,
      text,
      guard:
        found && !this.isMissingWrapper(found.path, found.type)
          ? { text, locks: this.waysToHold(found.path, found.type) }
          : undefined,
      fault: resolution.kind === "wrong" ? resolution.cause : undefined,
      through: found?.fields ?? NONE,
      isOfValue: isOnReference && (isTypeUse || found?.fields.at(-1) === member),
    };
  }

  private isMissingWrapper({ field }: Path, type: string): boolean {
    const { hierarchy, models } = this.program;
    return (
      field !== undefined &&
      hierarchy.isMissing(type) &&
      !models.isExplicitLock(type) &&
      this.isTakenByUnknownCalls(field)
    );
  }

  /** Code calls methods of the object in the field, and neither takes its monitor nor calls `unlock`. */
  private readonly isTakenByUnknownCalls = memo((field: Field): boolean => {
    const { program, aliases } = this;
    const uses = program.usage
      .readersOf(field)
      .flatMap((method) =>
        program
          .instructions(method)
          .filter(
            ({ op, args }) =>
              (op === "invoke" || op === "monitorenter") &&
              args.length > 0 &&
              aliases.pathOf(method, args[0]).field === field,
          ),
      );
    return uses.length > 0 && uses.every((use) => use.op === "invoke" && use.operand.method.name !== "unlock");
  });

  private waysToHold(path: Path, type: string): Lock[] {
    const { models, hierarchy } = this.program;
    const explicit = this.identity.lock(path, "exclusive");
    const monitor = this.identity.lock(path, "monitor");
    if (models.isExplicitLock(type)) return path.kind === "this" ? [explicit, monitor] : [explicit];
    const lineage = hierarchy.lineage(type);
    const isWrapper =
      path.kind !== "this" &&
      lineage.some((above) => ["close", "unlock", "release"].some((name) => above.methodsNamed(name).length > 0));
    const wrapped = isWrapper
      ? lineage.flatMap(({ fields }) => fields.filter((field) => !field.isStatic && models.isExplicitLock(field.type)))
      : NONE;
    return [
      monitor,
      explicit,
      ...wrapped.map((field) => this.identity.lock(this.aliases.field(path, field), "exclusive")),
    ];
  }
}
