import type { Language, Token } from "./tokens.js";

export interface Annotation {
  /** Without its package. */
  readonly name: string;
  /** Kotlin's `@file:`. */
  readonly isOnFile: boolean;
  readonly literals: readonly Token[];
  /** The index of the token after it. */
  readonly end: number;
}

export interface Declaration {
  readonly endLine: number;
  /** The class that it declares, if it does. */
  readonly type: string | undefined;
  readonly fields: readonly string[];
  /** The class that has these fields. Absent if it is anonymous, a companion or the file's own. */
  readonly owner: string | undefined;
}

const words = (list: string): ReadonlySet<string> => new Set(list.split(" "));
const OPENERS = words("( [ {");
const CLOSERS = words(") ] }");
const TYPE_WORDS = words("class interface enum record object trait");
/** What cannot be in the header of a Kotlin or Scala class, and so shows that a block is no class's body. */
const CODE_WORDS = words("fun def val var init get set if else for while do when try =");
/** At the start of a line, these go on with the line before. */
const CONTINUERS = words("{ . ? : = else catch finally where extends with");

/** Finds where declarations end, by brackets and a few keywords. It is given the tokens without the comments. */
export class Outline {
  /** For each bracket the index of its match, and for each token that of the bracket around it. */
  private readonly partners = new Map<number, number>();
  private readonly parents: (number | undefined)[] = [];
  private readonly firstOnLine = new Map<number, number>();

  constructor(
    private readonly code: readonly Token[],
    private readonly language: Language,
  ) {
    const open: number[] = [];
    code.forEach(({ text, line }, index) => {
      const opener = CLOSERS.has(text) ? open.pop() : undefined;
      if (opener !== undefined) this.partners.set(opener, index).set(index, opener);
      this.parents.push(open.at(-1));
      if (OPENERS.has(text)) open.push(index);
      if (!this.firstOnLine.has(line)) this.firstOnLine.set(line, index);
    });
  }

  startOfLine(line: number): number | undefined {
    return this.firstOnLine.get(line);
  }

  annotationAt(start: number): Annotation | undefined {
    if (this.text(start) !== "@" || this.text(start + 1) === "interface") return undefined;
    let at = this.text(start + 2) === ":" ? start + 3 : start + 1;
    while (this.text(at + 1) === ".") at += 2;
    const hasArguments = this.text(at + 1) === "(" && (this.language === "java" || this.sharesLineWithNext(at));
    const end = hasArguments ? this.after(at + 1) : at + 1;
    return {
      name: this.text(at),
      isOnFile: this.text(start + 1) === "file" && this.text(start + 2) === ":",
      literals: this.code.slice(at, end).filter(({ kind }) => kind === "literal"),
      end,
    };
  }

  afterAnnotations(start: number): number {
    let at = start;
    for (let annotation; (annotation = this.annotationAt(at));) at = annotation.end;
    return at;
  }

  /** The declaration, or in Kotlin the statement, that goes on from this token. */
  declarationAt(start: number): Declaration {
    const parent = this.parents[start];
    const isInList = parent !== undefined && this.text(parent) === "(";
    // Its own tokens: no annotations, and of each pair of brackets only the first.
    const own: number[] = [];
    let [last, isAssigned] = [start, false];
    for (let at = this.afterAnnotations(start); at < this.code.length; at = this.afterAnnotations(last + 1)) {
      const text = this.text(at);
      const isConstant = own.length === 1 || (own.length === 2 && this.text(own[1]) === "(");
      if (CLOSERS.has(text) || (text === "," && (isInList || isConstant))) break;
      if (this.language !== "java" && own.length > 0 && this.startsAnew(last, start)) break;
      own.push(at);
      last = this.after(at) - 1;
      isAssigned ||= text === "=";
      if (text === ";" || (text === "{" && this.language === "java" && !isAssigned)) break;
    }
    const owner = parent === undefined ? (this.language === "java" ? undefined : "") : this.typeOpenedBy(parent);
    const end = own.findIndex((at) => ["(", "{", "="].includes(this.text(at)));
    const type = (end < 0 ? own : own.slice(0, end)).map((at) => this.typeNamedAt(at)).findLast(Boolean);
    return {
      endLine: this.code[last].endLine,
      type,
      fields: owner === undefined || type !== undefined ? [] : this.variablesIn(own),
      owner: owner || undefined,
    };
  }

  /** Without semicolons, a declaration ends before the next line that is no deeper than its first. */
  private startsAnew(last: number, start: number): boolean {
    const next = this.code[last + 1];
    if (next.line === this.code[last].endLine || CONTINUERS.has(next.text) || this.text(last) === "=") return false;
    return next.column <= this.code[this.firstOnLine.get(this.code[start].line)!].column;
  }

  private variablesIn(own: readonly number[]): string[] {
    if (this.language !== "java") {
      const first = own.find((at) => CODE_WORDS.has(this.text(at))) ?? -1;
      return ["val", "var"].includes(this.text(first)) ? [this.text(first + 1).replaceAll("`", "")] : [];
    }
    let [isValue, generics] = [false, 0];
    return own.flatMap((at) => {
      const text = this.text(at);
      if (text === "=" || text === ",") isValue = text === "=";
      if (!isValue && (text === "<" || text === ">")) generics += text === "<" ? 1 : -1;
      let next = at + 1;
      while (this.text(next) === "[") next = this.after(next);
      const isName = !isValue && generics <= 0 && this.code[at].kind === "word" && /^[=;,)]$/.test(this.text(next));
      return isName ? text : [];
    });
  }

  /** The class whose body or parameters this bracket opens: "" for one without a name, undefined for none. */
  private typeOpenedBy(opener: number): string | undefined {
    for (let at = opener - 1; at >= 0; at--) {
      const text = this.text(at);
      if (text === ")" || text === "]") at = this.partners.get(at) ?? 0;
      else if (text === ";" || text === "}" || OPENERS.has(text)) return undefined;
      else if (this.language !== "java" && CODE_WORDS.has(text)) return undefined;
      else if (text === "new" || (text === "object" && this.text(at - 1) === "companion"))
        return this.text(opener) === "{" ? "" : undefined;
      else if (this.typeNamedAt(at) !== undefined) return this.typeNamedAt(at);
      else if (text === "object" && this.language === "kotlin") return "";
    }
    return undefined;
  }

  private typeNamedAt(at: number): string | undefined {
    const isKeyword = TYPE_WORDS.has(this.text(at)) && ![".", ":"].includes(this.text(at - 1));
    return isKeyword && this.code.at(at + 1)?.kind === "word" ? this.text(at + 1).replaceAll("`", "") : undefined;
  }

  /** The index after this token, or after the bracket that closes it. */
  private after(at: number): number {
    return OPENERS.has(this.text(at)) ? (this.partners.get(at) ?? this.code.length - 1) + 1 : at + 1;
  }

  private sharesLineWithNext(at: number): boolean {
    return this.code[at].endLine === this.code[at + 1].line;
  }

  private text(at: number): string {
    return this.code[at]?.text ?? "";
  }
}
