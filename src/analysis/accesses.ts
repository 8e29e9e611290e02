import { dominatorsOf } from "../ir/dominators.js";
import { type Instruction, NO_VALUE, type Value } from "../ir/instruction.js";
import { canReach } from "../ir/reachability.js";
import { compact } from "../program/compact.js";
import type { Field, Method } from "../program/declarations.js";
import { KeyedList } from "../program/keyed-list.js";
import type { Program, Site } from "../program/program.js";
import type { Aliases } from "./aliases.js";
import type { Contents } from "./contents.js";
import type { DeclaredGuards } from "./declared-guards.js";
import type { FieldValues } from "./field-values.js";
import { memo } from "../program/memo.js";
import { sameRecords } from "../program/same.js";
import type { Path } from "./path.js";

/** A read or write of a field, or of the contents of the array or collection in it. */
export interface Access extends Site {
  readonly field: Field;
  readonly part: "field" | "contents";
  readonly isWrite: boolean;
  /** The object that has the field; `NO_VALUE` and undefined if it is static. */
  readonly object: Value;
  readonly path: Path | undefined;
  /** The instruction that got the container. For the field itself, the access. */
  readonly load: Instruction;
}

/** A getter with more callers than this is not followed: it hands out something that is meant to be shared. */
const MAX_GETTER_CALLERS = 200;

export class Accesses {
  constructor(
    private readonly program: Program,
    private readonly aliases: Aliases,
    private readonly values: FieldValues,
    private readonly contents: Contents,
    private readonly declared: DeclaredGuards,
  ) {}

  /** In the order of classes, methods and instructions. */
  readonly of = memo((field: Field): readonly Access[] => this.collect(field, this.hasContents(field)), sameRecords);

  /** As they are under an annotation, which covers what is inside any collection, and inside the object of a final field. */
  readonly ifAnnotated = memo((field: Field): readonly Access[] =>
    this.hasContents(field) || !this.coversContents(field, false) ? this.of(field) : this.collect(field, true),
  );

  private collect(field: Field, withContents: boolean): Access[] {
    const users = this.program.usage.usersOf(field);
    const accesses = users.flatMap((method) =>
      this.loadsAndStores(method)
        .get(field)
        .flatMap((each) => this.at(method, each, field, withContents)),
    );
    const elsewhere = withContents ? users.flatMap((method) => this.throughGetter(method, field)) : [];
    return accesses.concat(elsewhere).sort(bySourceOrder);
  }

  readonly in = memo((method: Method): readonly Access[] =>
    compact(
      [...this.loadsAndStores(method).groups()].flatMap(([field, instructions]) =>
        instructions.flatMap((each) => this.at(method, each, field, this.hasContents(field))),
      ),
    ),
  );

  /** What is inside the field's object needs the same protection as the field. */
  readonly hasContents = memo((field: Field): boolean => {
    const declaration = this.declared.on(field).at(0);
    if (declaration) return this.coversContents(field, declaration.isOfValue);
    return this.mayHoldContainer(field) && this.values.safetyOf(field) === "unsafe";
  });

  private coversContents(field: Field, isOfValue: boolean): boolean {
    if (this.mayHoldContainer(field)) return this.values.safetyOf(field) !== "immutable";
    return field.descriptor.length > 1 && (field.isFinal || isOfValue);
  }

  /** Judged by the declared type alone, which builds no SSA. */
  mayHoldContainer({ descriptor, type }: Field): boolean {
    return descriptor.length > 1 && this.mayBeContainer(type);
  }

  private readonly mayBeContainer = memo((type: string): boolean => {
    const { models, hierarchy } = this.program;
    return (
      models.safetyOf(type) === "unsafe" ||
      hierarchy.isSubtype(type, "java/util/Collection") ||
      hierarchy.isSubtype(type, "java/util/Map")
    );
  });

  private readonly loadsAndStores = memo(
    (method: Method) => new KeyedList(this.program.instructions(method), (each) => this.program.fieldOf(each)),
    (a, b) => a.isSame(b),
  );

  private at(method: Method, instruction: Instruction, field: Field, withContents: boolean): Access[] {
    const object = field.isStatic ? NO_VALUE : instruction.args[0];
    const path = field.isStatic ? undefined : this.aliases.pathOf(method, object);
    const isWrite = instruction.op === "putfield" || instruction.op === "putstatic";
    const access: Access = { method, instruction, field, part: "field", isWrite, object, path, load: instruction };
    return isWrite || !withContents ? [access] : [access, ...this.inside(access)];
  }

  private inside(access: Access): Access[] {
    const { method, field, object, path, load } = access;
    return this.contents
      .accessesThrough(method, load.result)
      .filter(({ instruction }) => !this.isTakenOut(access, instruction))
      .map(({ instruction, isWrite }) => {
        const isLookUp = instruction.op === "invoke" && /^get(?:OrDefault)?$/.test(instruction.operand.method.name);
        const changes = isWrite || (isLookUp && this.values.isAccessOrdered(field));
        return { method, instruction, field, part: "contents", isWrite: changes, object, path, load };
      });
  }

  /** The method has put something else in the field since it loaded the container, which is now its own. */
  private isTakenOut({ method, field, load }: Access, use: Instruction): boolean {
    const stores = this.program.storesIn(method, field);
    if (stores.length === 0) return false;
    const body = this.program.body(method)!;
    return stores.some((store) => {
      const isLazyCreation = use.args.some(
        (arg) => body.definitions[arg]?.op === "phi" && body.definitions[arg].args.includes(store.args.at(-1)!),
      );
      return (
        !isLazyCreation &&
        dominatorsOf(body).precedes(load, store) &&
        canReach(store, use) &&
        !dominatorsOf(body).precedes(use, store)
      );
    });
  }

  private throughGetter(getter: Method, field: Field): Access[] {
    const { program, aliases } = this;
    if (getter.returnType.length === 1 || getter.isSynthetic) return [];
    const returned = aliases.returnedBy(getter);
    if (returned?.field !== field || (returned.parent && returned.parent.kind !== "this")) return [];
    if (program.callers(getter).length > MAX_GETTER_CALLERS) return [];
    return program.callsOf(getter).flatMap(({ method, instruction }) => {
      if (instruction.op !== "invoke" || aliases.pathOf(method, instruction.result).field !== field) return [];
      const object = field.isStatic ? NO_VALUE : instruction.args[0];
      const path = field.isStatic ? undefined : aliases.pathOf(method, object);
      return this.inside({
        method,
        instruction,
        field,
        part: "field",
        isWrite: false,
        object,
        path,
        load: instruction,
      });
    });
  }
}

function bySourceOrder(a: Site, b: Site): number {
  const [first, second] = [a.method.owner.name, b.method.owner.name];
  if (first !== second) return first < second ? -1 : 1;
  if (a.method === b.method)
    return (
      a.instruction.line - b.instruction.line ||
      a.instruction.pc - b.instruction.pc ||
      a.instruction.id - b.instruction.id
    );
  return a.method.member.code!.offset - b.method.member.code!.offset;
}
