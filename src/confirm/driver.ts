// A two-thread test as plain data: the VM runs it, a witness keeps it, and it can be written as Java.
// Types are descriptors, and classes are named with slashes.

export type Argument =
  /** A long is given as its digits, and a char as its number. With null, `type` is the parameter's. */
  | { readonly kind: "constant"; readonly type: string; readonly value: number | string | boolean | null }
  | { readonly kind: "class"; readonly type: string }
  /** The result of the statement with this index in `Driver.setup`. */
  | { readonly kind: "setup"; readonly index: number }
  /** The result of an earlier statement of the same thread, or of the same list of observations. */
  | { readonly kind: "local"; readonly index: number };

/** Something that a client of the library could write. */
export type Statement =
  | {
      /** The receiver of an instance method is the first argument. */
      readonly kind: "new" | "static" | "call";
      readonly owner: string;
      readonly name: string;
      readonly descriptor: string;
      readonly args: readonly Argument[];
    }
  /** Reads a field. A static one has no arguments. */
  | {
      readonly kind: "field";
      readonly owner: string;
      readonly name: string;
      readonly descriptor: string;
      readonly args: readonly Argument[];
    }
  | { readonly kind: "array"; readonly type: string; readonly args: readonly Argument[] }
  /**
   * An instance of a generated class that implements an interface, or extends an abstract class through the constructor
   * with `descriptor`. It has no state, so it is thread-safe. Its abstract methods return what `answers` gives for
   * their name and descriptor, and otherwise zero, false or null.
   */
  | {
      readonly kind: "stub";
      readonly owner: string;
      readonly descriptor: string;
      readonly args: readonly Argument[];
      readonly answers: Readonly<Record<string, Answer>>;
    };

/** `fresh` is a new `Object` for each call. */
export type Answer = Argument | { readonly kind: "fresh" };

export interface Driver {
  /** Runs on the main thread, and throws nothing. */
  readonly setup: readonly Statement[];
  /** Each runs on a thread of its own, at the same time. A thread ends at its first exception. */
  readonly threads: readonly (readonly Statement[])[];
  /** They run on the main thread afterwards, and show the state through the public API. */
  readonly observations: readonly Statement[];
}
