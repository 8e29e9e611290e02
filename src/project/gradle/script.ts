const STRING_OR_COMMENT =
  /"""[^]*?"""|'''[^]*?'''|"(?:\\.|\$\{[^}\n]*\}|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;
const STRING = /"((?:\\.|\$\{[^}\n]*\}|[^"\\\n])*)"|'((?:\\.|[^'\\\n])*)'/g;
/** The Kotlin DSL's ways to name an element of a container, all of which Groovy spells as the bare name. */
const LOOK_UP = /\b(?:getByName|named|create|register|maybeCreate|getAt)(?:<\w+>)?\(\s*["'](\w+)["']\s*\)/g;

/** A statement of a build script, with the blocks round it. */
export interface Statement {
  /** The heads of the enclosing blocks, the outermost first. */
  readonly within: readonly string[];
  readonly text: string;
}

/**
 * Splits a script in either DSL into statements. It evaluates nothing: both branches of a condition count, and a
 * loop's body counts once.
 */
export function parseScript(script: string): Statement[] {
  const code = script.replace(STRING_OR_COMMENT, (token) => (token.startsWith("/") ? " " : token));
  const masked = code.replace(STRING_OR_COMMENT, (token) => "_".repeat(token.length));
  const statements: Statement[] = [];
  const blocks: { head: string; depth: number }[] = [];
  let [start, depth] = [0, 0];
  const take = (end: number): string => {
    const text = code
      .slice(start, end)
      .trim()
      .replace(/\s*\n\s*/g, " ");
    start = end + 1;
    if (text !== "") statements.push({ within: blocks.map(({ head }) => head), text });
    return text;
  };
  for (const { 0: token, index } of masked.matchAll(/[,=+]\s*\n|\n\s*\.|[{}()[\];\n]/g)) {
    if ("([".includes(token)) depth++;
    else if (")]".includes(token)) depth = Math.max(0, depth - 1);
    else if (token === "{") {
      blocks.push({ head: take(index), depth });
      depth = 0;
    } else if (token === "}") {
      take(index);
      depth = blocks.pop()?.depth ?? 0;
    } else if (token.length === 1 && depth === 0) take(index);
  }
  take(code.length);
  return statements;
}

/** A statement as one dotted chain, so that `a { b { c 1 } }`, `a.b.c 1` and `a["b"].c 1` all read alike. */
export function chainOf({ within, text }: Statement): string {
  return [...within, text]
    .map((part) => part.replace(/^val\s+(\w+)\s+by\s+(?:\w+\.)?(?:getting|creating|registering)$/, "$1"))
    .join(".")
    .replace(LOOK_UP, "$1")
    .replace(/(?<=\w)\[["'](\w+)["']\]/g, ".$1")
    .replace(/\.get\(\)/g, "");
}

export function stringsIn(text: string): string[] {
  return Array.from(text.matchAll(STRING), ([, double, single]) => (double ?? single).replace(/\\(.)/g, "$1"));
}

/** The values that a script's strings can name. */
export class Variables {
  constructor(private readonly values: Map<string, string> = new Map()) {}

  with(values: Iterable<readonly [string, string]>): Variables {
    return new Variables(new Map([...this.values, ...values]));
  }

  /** Adds those that the statements set to a plain string, number or Java version. */
  withThoseOf(statements: readonly Statement[]): Variables {
    const value = String.raw`("[^"]*"|'[^']*'|\d[\d.]*|JavaVersion\.\w+)`;
    const forms = [
      new RegExp(String.raw`^(?:(?:def|val|var|const|final|String)\s+)*(?:\w+\.)*(\w+)(?::\s*\w+)?\s*=\s*${value}$`),
      new RegExp(String.raw`^(?:\w+\.)*(?:set\(|ext(?:ra)?\[)["'](\w+)["'](?:,|\]\s*=)\s*${value}\)?$`),
      new RegExp(String.raw`^val\s+(\w+)\s+by\s+extra\(${value}\)$`),
    ];
    const result = this.with([]);
    for (const { text } of statements) {
      const match = forms.map((form) => form.exec(text)).find(Boolean);
      const isMap = /^(?:def\s+|val\s+)?[\w.]+\s*\+?=\s*\[/.test(text);
      const entries = isMap ? [...text.matchAll(new RegExp(String.raw`(\w+)["']?\s*:\s*${value}`, "g"))] : [];
      for (const [, name, literal] of match ? [match] : entries) {
        result.values.set(name, result.expand(stringsIn(literal).at(0) ?? literal));
      }
    }
    return result;
  }

  /** The value of an expression such as `versions.guava` or `property("guava")`. */
  get(expression: string): string | undefined {
    const name = stringsIn(expression).at(0) ?? expression.trim().replace(/\.(get\(\)|asFile|toInt\(\))/g, "");
    return this.values.get(name) ?? this.values.get(name.split(".").at(-1)!);
  }

  /** Leaves what it does not know as it stands. */
  expand(template: string): string {
    return template.replace(
      /\$\{([^}]*)\}|\$(\w+(?:\.[a-zA-Z]\w*)*)/g,
      (whole, braced?: string, bare?: string) => this.get(braced ?? bare ?? "") ?? whole,
    );
  }
}

/** Reads `gradle.properties` and the like. */
export function parseProperties(text: string): [string, string][] {
  return Array.from(text.matchAll(/^[ \t]*([\w.-]+)[ \t]*[=:][ \t]*(.*?)[ \t]*$/gm), ([, name, value]) => [
    name,
    value.replace(/\\(.)/g, "$1"),
  ]);
}
