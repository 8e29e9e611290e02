import type { Problem } from "../classpath/problem.js";

export type Level = "warning" | "error";

/** A place in the user's code. */
export interface Location {
  /**
   * With `/` between its parts. Relative to the repository if the source lies in it; otherwise the package's path
   * and the source file's name.
   */
  readonly file: string;
  /** From 1. Absent if neither the class file nor the source tells. */
  readonly line?: number;
  /** From 1, in UTF-16 code units, where the name that the finding is about starts. Needs the source. */
  readonly column?: number;
  /** The column after that name. */
  readonly endColumn?: number;
  /** The text of the line. Needs the source. */
  readonly snippet?: string;
  /** The binary name, such as `a.b.Outer$Inner`. */
  readonly class: string;
  /** The method or field as the source names it, such as `Outer.Inner.add()`. */
  readonly member: string;
}

/** A location, and what happens there. */
export interface Note {
  readonly location: Location;
  readonly message: string;
}

/** What one thread does, in order. */
export interface Flow {
  readonly title: string;
  readonly steps: readonly Note[];
}

export interface Finding {
  readonly rule: string;
  readonly level: Level;
  /** What is wrong, in a sentence or two that can stand alone. */
  readonly message: string;
  /** Why two threads are thought to meet here. Absent where the rule needs no such reason. */
  readonly evidence?: string;
  readonly fix: string;
  /** What the finding is about, such as the field `a.b.Outer$Inner.size`. */
  readonly subject: string;
  /** Names the finding across runs. It depends on the rule and the subject, and on no line or path. */
  readonly fingerprint: string;
  readonly location: Location;
  /** A few words on what happens at `location`. */
  readonly label: string;
  /** The other side comes first, then further places with the same fault. */
  readonly related: readonly Note[];
  /** One for each side: the calls from an entry point to the access. */
  readonly flows: readonly Flow[];
  /** For lock-order: one for each thread. A single one is code that two threads run with its locks swapped. */
  readonly cycle?: readonly CycleEdge[];
}

/** A thread holds one lock, and waits at `location` for the one that the next thread holds. */
export interface CycleEdge {
  readonly holds: string;
  readonly takes: string;
  readonly location: Location;
}

/** The one text that `explain`, SARIF's help and the rule reference show. Prose is Markdown. */
export interface RuleDocs {
  /** One line. */
  readonly summary: string;
  readonly what: string;
  readonly why: string;
  /** A whole Java class that the rule flags. */
  readonly example: string;
  /** Says what to do; `fixed` shows it. */
  readonly fix: string;
  /** The same class, with nothing to flag. */
  readonly fixed: string;
}

export type Preset = "recommended" | "strict";

export interface RuleInfo {
  readonly id: string;
  /** The first preset that turns it on. */
  readonly preset: Preset | "none";
  readonly level: Level;
  /** The Common Weakness Enumeration's numbers for the fault. */
  readonly cwe: readonly number[];
  readonly docs: RuleDocs;
}

export interface CheckResult {
  /** In the order of file, line and rule. */
  readonly findings: readonly Finding[];
  readonly problems: readonly Problem[];
  /** The rules that ran, each with the level that it ran at. */
  readonly rules: readonly RuleInfo[];
  /** How many classes were checked. */
  readonly classes: number;
  /** How many more findings there would be without the suppressions in the code. */
  readonly suppressed?: number;
  /** Their binary names, sorted. By these a baseline tells an entry that is fixed from one that was not looked at. */
  readonly classNames?: readonly string[];
}
