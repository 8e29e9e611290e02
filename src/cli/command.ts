import type { Arguments } from "./options/arguments.js";

export const EXIT = { clean: 0, findings: 1, incomplete: 2 } as const;
export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];

/** An option's flags in cac's notation, such as `-o, --output <file>`, and its line of help. */
export type Option = readonly [flags: string, description: string];

export interface Command {
  /** The name and the operands in cac's notation, such as `check [...paths]`. */
  readonly usage: string;
  readonly description: string;
  readonly options: readonly Option[];
  /** Gives one of `EXIT`, or the status of a program that it ran. */
  run(args: Arguments): Promise<number>;
}
