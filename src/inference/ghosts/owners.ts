import type { Analysis } from "../../analysis/analysis.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { lasting, memo } from "../../program/memo.js";

/** How far below its owner an object may lie: in a field of what is in a field of the owner, and one step more. */
const MAX_DEPTH = 3;
const MAX_SUBCLASSES = 3;

/** Finds which classes may own the instances of which others. An owner is given as its top-level class. */
export class Owners {
  constructor(private readonly analysis: Analysis) {}

  /** The classes that take locks and make the class's instances, themselves or through a factory. Judged without SSA. */
  readonly byCreation = lasting((type: JavaClass): readonly JavaClass[] => {
    const { program } = this.analysis;
    const { hierarchy, usage } = program;
    const creatorsOf = ({ name }: JavaClass): Method[] =>
      [name, ...hierarchy.subclasses(name).map((below) => below.name)].flatMap((each) => usage.creatorsOf(each));
    const makers = creatorsOf(type).flatMap((maker) => {
      if (this.takesLocks(maker.owner)) return maker;
      return maker.isStatic ? program.callers(maker) : maker.isConstructor ? creatorsOf(maker.owner) : [];
    });
    const owners = makers.filter(({ owner }) => !hierarchy.areRelated(owner.name, type.name) && this.takesLocks(owner));
    return [...new Set(owners.map(({ owner }) => hierarchy.topLevel(owner)))];
  });

  /** The classes of the objects in a field, in its elements, and in the fields that those own in turn. */
  readonly classesIn = lasting((holder: Field): ReadonlySet<JavaClass> => {
    const classes = new Set<JavaClass>();
    let fields: readonly Field[] = [holder];
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      const found = fields.flatMap((field) => this.directlyIn(field, depth === 0)).filter((type) => !classes.has(type));
      for (const type of found) classes.add(type);
      fields = found.flatMap((type) => type.fields.filter((field) => !field.isStatic && !field.isCompilerMade));
    }
    return classes;
  });

  /** It may hold an object that changes and that has no lock of its own. Judged without SSA. */
  mayHoldOwned(field: Field): boolean {
    const { hierarchy } = this.analysis.program;
    if (field.isCompilerMade || field.isVolatile) return false;
    const declared = hierarchy.classNamed(elementOf(field.type));
    return (
      declared?.isInput === true || (this.analysis.accesses.mayHoldContainer(field) && !field.type.startsWith("["))
    );
  }

  private directlyIn(field: Field, readsCasts: boolean): JavaClass[] {
    const { program, values, accesses } = this.analysis;
    const { hierarchy, usage } = program;
    if (!this.mayHoldOwned(field)) return [];
    const isCollection = accesses.mayHoldContainer(field) && !field.type.startsWith("[");
    // Generics are erased, so the casts in the code that uses a collection are what tells its elements' class.
    const casts =
      isCollection && readsCasts
        ? usage
            .readersOf(field)
            .flatMap((user) => program.instructions(user).flatMap((each) => (each.op === "cast" ? each.operand : [])))
        : [];
    const named = [elementOf(field.type), ...new Set(casts)].flatMap((name) => hierarchy.classNamed(name) ?? []);
    return named.flatMap((type) => {
      const isConfined = !hierarchy.isExported(type) || (type.name === field.type && values.isOwned(field));
      const below = type.isInput && isConfined ? hierarchy.subclasses(type.name) : undefined;
      return below === undefined || below.length > MAX_SUBCLASSES
        ? []
        : [...hierarchy.lineage(type.name), ...below].filter(({ isInput }) => isInput);
    });
  }

  /** Code in its source file, or in that of a superclass, takes a lock. */
  private readonly takesLocks = memo((type: JavaClass): boolean => {
    const { hierarchy } = this.analysis.program;
    const locks = (top: JavaClass): boolean =>
      this.nestOf(top).some(({ methods }) => methods.some((method) => this.analysis.locksets.takesLocks(method)));
    return hierarchy
      .lineage(type.name)
      .some((above) => above.isInput && (above === type || !above.isInterface) && locks(hierarchy.topLevel(above)));
  });

  readonly nestOf = lasting((top: JavaClass): readonly JavaClass[] => this.nests().get(top) ?? []);

  private readonly nests = memo<void, ReadonlyMap<JavaClass, readonly JavaClass[]>>(() => {
    const { hierarchy } = this.analysis.program;
    return indexBy(hierarchy.inputs, hierarchy.topLevel);
  });
}

function elementOf(type: string): string {
  return /^\[+L(.*);$/.exec(type)?.[1] ?? type;
}
