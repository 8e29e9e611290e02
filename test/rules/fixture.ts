import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { rules } from "../../src/index.js";
import { ROOT } from "../java.js";

/** Whatever a fixture is about, these rules must report nothing in it that is not marked, even under `strict`. */
export const ALWAYS_JUDGED = ["guarded-by", "unguarded-access", "data-race", "stale-value"];

const MARK = /\/\/ (flagged|related|missed)\b(.*)$/;
const FLAGGED = /^( strict)?(?: ([a-z-]+))?: (.+)$/;
const NOTE = /^(?:since (\d+)|clean under strict)$/;

/** The Java files at any depth under a folder of fixtures/. */
export function javaFiles(folder: string) {
  const root = join(ROOT, "fixtures", folder);
  return readdirSync(root, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".java"))
    .sort()
    .map((name) => join(root, name));
}

/** Reads the notes and marks that fixtures/README.md describes. A malformed one throws, or it would assert nothing. */
export function parseFixture(rule: string, path: string, text: string) {
  const lines = text.split(/\r?\n/);
  const fixture = {
    rule,
    path,
    text,
    file: basename(path),
    since: 8,
    strict: false,
    flagged: [] as { rule: string; line: number; fragment: string; strictOnly: boolean }[],
    related: [] as number[],
    missed: [] as { line: number; why: string }[],
  };
  for (const note of lines[0].startsWith("// ") ? lines[0].slice(3).split(", ") : []) {
    const match = NOTE.exec(note);
    if (!match) throw new Error(`${path}:1: unknown note "${note}"`);
    if (match[1]) fixture.since = Number(match[1]);
    else fixture.strict = true;
  }
  lines.forEach((source, index) => {
    const [mark, kind, rest] = MARK.exec(source) ?? [];
    if (!mark) return;
    const line = index + 1;
    const flagged = kind === "flagged" && FLAGGED.exec(rest);
    if (flagged) {
      const [, strict, other, fragment] = flagged;
      fixture.flagged.push({ rule: other ?? rule, line, fragment, strictOnly: Boolean(strict) });
      if (strict) fixture.strict = true;
    } else if (kind === "related" && rest === "") fixture.related.push(line);
    else if (kind === "missed" && rest.startsWith(": ")) fixture.missed.push({ line, why: rest.slice(2) });
    else throw new Error(`${path}:${line}: malformed mark "${mark}"`);
  });
  return fixture;
}

export const FIXTURES = rules.flatMap(({ id }) =>
  javaFiles(id).map((path) => parseFixture(id, path, readFileSync(path, "utf8"))),
);

export const SUPPORT = javaFiles("support");

/** Release 8 has accessors where 17 has nestmates, and javac's default keeps lines but no names of locals. */
export const VARIANTS = [8, 17].flatMap((release) =>
  [["-g"], []].map((debug) => {
    const flags = ["--release", String(release), ...debug];
    return { name: flags.join(" "), release, flags };
  }),
);

export const NO_DEBUG_INFO = ["--release", "17", "-g:none"];
