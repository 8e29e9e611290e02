import type { Analysis } from "../../analysis/analysis.js";
import type { Identity } from "../../analysis/lock.js";
import type { Path } from "../../analysis/path.js";
import type { Instruction } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { OBJECT } from "../../program/hierarchy.js";
import { boundedMemo, memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";

/** What a path refers to, in terms that hold in every method. */
export interface Referent {
  /** The field, class literal or allocation that the object was traced to. */
  readonly home: Field | Path | Site | undefined;
  /** The object was made for its home, so that two such homes hold two objects. */
  readonly isMadeThere: boolean;
  readonly type: string;
}

const MAX_DEPTH = 6;
const MAX_CALLS = 8;

/** Traces an object back through constructors and captures, so that a producer's lock is known to be the consumer's. */
export class Referents {
  constructor(private readonly analysis: Analysis) {}

  of(method: Method, path: Path, depth = 0): Referent {
    const { aliases, program } = this.analysis;
    const type = aliases.typeOf(method, path);
    const unknown = { home: undefined, isMadeThere: false, type };
    if (path.kind === "class") return { home: path, isMadeThere: true, type };
    if (path.field) return path.field.isOuterInstance ? unknown : (this.inField(path.field) ?? unknown);
    if (path.kind === "value") {
      const made = program.body(method)?.definitions[path.index];
      return this.makesObject(made) ? { home: this.allocation(method)(made!), isMadeThere: true, type } : unknown;
    }
    if (path.kind !== "parameter" || depth >= MAX_DEPTH || program.callers(method).length > MAX_CALLS) return unknown;
    const calls = program.callsOf(method);
    if (calls.length > MAX_CALLS) return unknown;
    const passed = calls.map(({ method: caller, instruction }) => {
      const value = instruction.op === "invoke" || !method.isConstructor ? instruction.args.at(path.index) : undefined;
      return value === undefined ? unknown : this.of(caller, aliases.pathOf(caller, value), depth + 2);
    });
    return this.common(passed) ?? unknown;
  }

  /** Two objects of one of the program's classes count as the same: which instance is meant is up to the caller. */
  compare(a: Referent, b: Referent): Identity {
    const { hierarchy } = this.analysis.program;
    if (a.home !== undefined && a.home === b.home) return "same";
    if (a.isMadeThere && b.isMadeThere) return "distinct";
    if (!hierarchy.areRelated(a.type, b.type))
      return this.isInterface(a) || this.isInterface(b) ? "possible" : "distinct";
    if (this.isOwnClass(a) && this.isOwnClass(b)) return "same";
    const [made, other] = a.isMadeThere ? [a, b] : [b, a];
    return made.isMadeThere && !this.isOwnClass(made) && this.isOwnClass(other) ? "distinct" : "possible";
  }

  /** Equal for any two referents that are the same. Undefined for one that is the same as none. */
  family(referent: Referent): unknown {
    if (!this.isOwnClass(referent)) return referent.home;
    const { hierarchy } = this.analysis.program;
    return hierarchy
      .lineage(referent.type)
      .findLast(({ isInput, isInterface, name }) => isInput && !isInterface && name !== OBJECT);
  }

  readonly inField = boundedMemo<Field, Referent | undefined>(MAX_DEPTH, undefined, (field) => {
    const { values, aliases } = this.analysis;
    const sources = values.sourcesOf(field);
    const isMadeThere = sources.length > 0 && sources.every(({ instruction }) => this.makesObject(instruction));
    const own = { home: field, isMadeThere, type: field.type };
    if (isMadeThere || sources.length > MAX_CALLS) return own;
    return this.common(sources.map(({ method, value }) => this.of(method, aliases.pathOf(method, value)))) ?? own;
  });

  /** Interned, so that homes can be compared. */
  private readonly allocation = memo((method: Method) =>
    memo((instruction: Instruction): Site => ({ method, instruction })),
  );

  private common(referents: readonly Referent[]): Referent | undefined {
    const [first] = referents;
    const isOne = ({ home, type }: Referent): boolean =>
      home === first.home && (home !== undefined || type === first.type);
    if (referents.length === 0 || !referents.every(isOne)) return undefined;
    return first.home !== undefined || this.isOwnClass(first) ? first : undefined;
  }

  private makesObject(instruction: Instruction | undefined): boolean {
    if (instruction?.op === "invoke" && instruction.operand.method.name === "newCondition") return true;
    return this.analysis.values.createsObject(instruction);
  }

  private isOwnClass({ type, home }: Referent): boolean {
    const declared = this.analysis.program.hierarchy.classNamed(type);
    if (declared === undefined || !declared.isInput || declared.isInterface) return false;
    // Where the platform itself is the input, its general-purpose classes still tell nothing.
    return type !== OBJECT && (home === undefined || !this.analysis.program.hierarchy.isPlatform(type));
  }

  private isInterface({ type, isMadeThere }: Referent): boolean {
    return !isMadeThere && this.analysis.program.hierarchy.classNamed(type)?.isInterface === true;
  }
}
