import type { Mover } from "../faults/atomicity/mover.js";
import type { Problem } from "../classpath/problem.js";
import type { Note } from "./finding.js";

export type Protection =
  /** Accesses hold the guard. The evidence says how many. */
  | "guarded"
  /** Writes hold the guard, and reads do not. */
  | "write-protected"
  | "volatile"
  /** It does not change once it is shared. */
  | "read-shared"
  /** Only one thread has it at a time. */
  | "thread-local"
  | "unguarded";

export interface InferredField {
  /** The binary name, such as `a.b.Outer$Inner`. */
  readonly class: string;
  readonly name: string;
  readonly protection: Protection;
  /** As `@GuardedBy` would spell it. A volatile field has one if its writes hold it. */
  readonly guard?: string;
  /** Where the guard is a ghost parameter of the class: the locks that stand for it, and for which objects. */
  readonly ghost?: readonly { readonly lock: string; readonly of: string }[];
  /** Such as "11 of 12 accesses". */
  readonly evidence: string;
  /** The accesses that need protection, and how many of them hold the guard. */
  readonly accesses: number;
  readonly held: number;
  /** The guard comes from an annotation. */
  readonly declared: boolean;
  /** It is guarded, and `@GuardedBy(guard)` would resolve here and is not there yet. */
  readonly nameable: boolean;
  /** It is nameable, and every access holds the guard. */
  readonly annotatable: boolean;
}

export interface InferredMethod {
  readonly class: string;
  readonly name: string;
  readonly descriptor: string;
  /** The locks that it relies on its callers to hold. */
  readonly requires: readonly string[];
  /** How it reduces for a caller that holds what it requires, and no other lock. Absent if it has no code. */
  readonly atomicity?: Mover;
  /** Such as `this ? both : atomic`, where the caller's locks make a difference. */
  readonly conditionalAtomicity?: string;
  readonly declared: boolean;
  /** It requires one lock, and `@GuardedBy` of it would resolve here, is not there yet, and holds at every call. */
  readonly annotatable: boolean;
}

/** Annotations that cannot all be right, though any smaller set of them can. */
export interface Contradiction {
  readonly message: string;
  /** The annotations, and the code that ties them together. */
  readonly notes: readonly Note[];
}

/** Where a class comes from. */
export interface ClassOrigin {
  readonly class: string;
  /** The source's path as reports show it. */
  readonly file: string;
  /** Absent if the source was not found, or lies in an archive. */
  readonly sourceOnDisk: string | undefined;
  /** The class file, or the archive that holds it. */
  readonly compiled: string;
  /** The class is known to be compiled from the source as it is, whatever the times of the files say. */
  readonly isCurrent?: true;
}

export interface InferResult {
  /** By class, and then in the order of declaration. What the compiler made is left out. */
  readonly fields: readonly InferredField[];
  readonly methods: readonly InferredMethod[];
  readonly contradictions: readonly Contradiction[];
  /** Includes a warning for each part of the inference that ran out of budget. */
  readonly problems: readonly Problem[];
  readonly classes: number;
  /** Of the classes with something annotatable; with the option `only`, of all that are described. */
  readonly origins: readonly ClassOrigin[];
  /** The `GuardedBy` types, by binary name: those that the classes use, the commonest first, then those at hand. */
  readonly flavours: readonly { readonly type: string; readonly uses: number }[];
}
