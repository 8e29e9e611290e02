export interface BenchOptions {
  /** JDK homes to prefer to those that are found by themselves. */
  readonly jdks: readonly string[];
  /** Mutate all the classes of a jar at once. */
  readonly together: boolean;
  readonly seed: string;
}

/** One table of the benchmark. To add one, write a file that exports it and list it in main.ts. */
export interface Measure {
  readonly name: string;
  readonly summary: string;
  /** The names of what it can be taken on, which the command line's filters choose among. */
  readonly subjects: readonly string[];
  /** Prints the results for the chosen subjects, of which there is at least one. */
  run(chosen: ReadonlySet<string>, options: BenchOptions): Promise<void>;
}
