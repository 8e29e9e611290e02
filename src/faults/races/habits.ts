import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import type { JavaClass } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";

/** Methods that only describe an object, for a person. A stale value does no harm there. */
export const DESCRIBERS = /^(?:toString\w*|dump\w*|print\w*|describe\w*)$/;

/** In a class that keeps its discipline, this many public methods may go without a lock, or one for this many with. */
const FEW_LAPSES = 2;
const LOCKED_PER_LAPSE = 3;

/** How a class's public methods treat its fields. */
export interface Habit {
  /** Nearly all that use a field which changes take a lock, so one that does not stands out. */
  readonly isDisciplined: boolean;
  /** Just one takes a lock, and many go without: the class leaves locking to its users. */
  readonly isCasual: boolean;
  /** Most that write take none: the class is configured at a time when no lock is needed. */
  readonly writesFreely: boolean;
}

export class Habits {
  constructor(private readonly analysis: Analysis) {}

  readonly of = memo((type: JavaClass): Habit => {
    const { accesses, locksets, entrances, program, declared } = this.analysis;
    const isState = ({ field, part, path }: Access): boolean =>
      (path?.kind ?? "this") === "this" &&
      (part === "contents" ||
        (!field.isFinal &&
          !field.isVolatile &&
          program.usage.writersOf(field).some((writer) => !writer.isConstructor && !writer.isClassInitializer)));
    const operations = type.methods
      .filter(
        (method) => method.hasCode && !method.isConstructor && !method.isSynthetic && !DESCRIBERS.test(method.name),
      )
      .filter(
        (method) =>
          method.visibility === "public" || entrances.of(method).starts.some(({ origin }) => origin === "entry"),
      )
      .map((method) => ({ method, uses: accesses.in(method).filter(isState) }));
    const isLocked = (uses: readonly Access[]): boolean =>
      uses.some((access) => locksets.mayHold(access).length + declared.presumedBy(access.method).length > 0);
    const lapses = operations.filter(({ uses }) => uses.length > 0 && !isLocked(uses)).length;
    const locked = operations.filter(({ method }) => locksets.takesLocks(method)).length;
    const writers = operations
      .map(({ uses }) => uses.filter(({ isWrite }) => isWrite))
      .filter(({ length }) => length > 0);
    const freeWriters = writers.filter((writes) => !isLocked(writes)).length;
    return {
      isDisciplined:
        lapses <= FEW_LAPSES || LOCKED_PER_LAPSE * lapses <= locked || (freeWriters === 0 && lapses <= locked),
      isCasual: locked === 1 && lapses > 2 * FEW_LAPSES && freeWriters > 1,
      writesFreely: freeWriters > 1 && 2 * freeWriters > writers.length,
    };
  });
}
