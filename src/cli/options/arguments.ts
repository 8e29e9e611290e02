import { delimiter } from "node:path";
import type { CAC } from "cac";
import { UsageError } from "../../runtime.js";
import { unknown } from "./suggest.js";

/**
 * cac reads "007" and "1e3" as numbers, "false" as a boolean and "-" as a flag. Behind this character, which no real
 * argument can hold, they stay text.
 */
const SHIELD = "\0";

/** A parsed command line in which every value is the text that was typed. */
export class Arguments {
  /** The words after the command, also those after `--`. */
  readonly operands: readonly string[];
  private readonly options: Readonly<Record<string, unknown>>;

  /** Parses `words`, which also sets `cli.matchedCommand`. */
  constructor(cli: CAC, words: readonly string[]) {
    const end = words.includes("--") ? words.indexOf("--") : words.length;
    const leading = words.slice(0, end);
    // cac would build an object from `--a.b`, and can throw on it. checkFlags refuses such a flag.
    const undotted = leading.filter((word) => !(isFlag(word) && /^[^=]*\./.test(word)));
    const parsed = cli.parse(["", "", ...undotted.map(shield)], { run: false });
    checkFlags(cli, leading);
    this.options = parsed.options;
    this.operands = [...parsed.args.map(unshield), ...words.slice(end + 1)];
  }

  /** Every value of an option that may be repeated. */
  all(name: string): string[] {
    return this.given(name).map((value) => {
      if (typeof value !== "string") throw new UsageError(`${flagOf(name)} needs a value`);
      return unshield(value);
    });
  }

  /** The value of an option. If it is repeated, the last one counts. */
  value(name: string): string | undefined {
    const value = this.all(name).at(-1);
    if (value === "") throw new UsageError(`${flagOf(name)} needs a value`);
    return value;
  }

  /** The value of an option that is a whole number, from `least` up. */
  count(name: string, least = 1): number | undefined {
    const value = this.value(name);
    if (value === undefined) return undefined;
    if (/^\d+$/.test(value) && Number.isSafeInteger(Number(value)) && Number(value) >= least) return Number(value);
    throw new UsageError(`${flagOf(name)} takes a whole number from ${least} up, not "${value}"`);
  }

  /** The paths of an option that may be repeated, and whose values may be lists. */
  paths(name: string): string[] {
    return this.all(name).flatMap((list) => list.split(delimiter).filter(Boolean));
  }

  /** True after `--name`, false after `--no-name`. */
  flag(name: string): boolean | undefined {
    const value = this.given(name).at(-1);
    return value === undefined ? undefined : value !== false;
  }

  private given(name: string): unknown[] {
    return [this.options[name] ?? []].flat();
  }
}

function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function isFlag(word: string): boolean {
  return word.startsWith("-") && word !== "-" && !Number.isFinite(Number(word));
}

function shield(word: string): string {
  if (isFlag(word)) return word.replace("=", `=${SHIELD}`);
  return Number.isFinite(Number(word)) || ["true", "false", "-"].includes(word) ? SHIELD + word : word;
}

function unshield(word: string): string {
  return word.replace(SHIELD, "");
}

/** cac's own check comes after it has rewritten the flags, so it could not quote them as they were typed. */
function checkFlags(cli: CAC, words: readonly string[]): void {
  const options = [...cli.globalCommand.options, ...(cli.matchedCommand?.options ?? [])];
  const known = new Map(
    options.flatMap((option) => (option.rawName.match(/-[\w-]+/g) ?? []).map((flag) => [flag, option] as const)),
  );
  for (const word of words.filter(isFlag)) {
    const [flag] = word.split("=", 1);
    const option = known.get(flag);
    if (option === undefined) {
      const longFlags = [...known.keys()].filter((name) => name.startsWith("--"));
      throw unknown("option", flag, longFlags, "--help lists the options");
    }
    if (option.isBoolean && flag !== word) throw new UsageError(`${flag} takes no value`);
  }
}
