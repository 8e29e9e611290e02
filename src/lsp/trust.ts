import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { applyEdits, modify, parse, type ParseError, printParseErrorCode } from "jsonc-parser";
import { replaceFile } from "../files/writing.js";
import { decodeSource, UsageError } from "../index.js";
import { isWithin } from "./roots.js";
import { canonical } from "./snapshot.js";

const FORMAT_VERSION = 1;

function trustFile(): string {
  const { XDG_CONFIG_HOME, APPDATA } = process.env;
  const homes = [XDG_CONFIG_HOME, process.platform === "win32" ? APPDATA : undefined];
  return join(homes.find((home) => home && isAbsolute(home)) ?? join(homedir(), ".config"), "interlint", "trust.json");
}

/**
 * Whether a project's own code may be run. Only the user can say so: by an initialization option, or in a file in
 * their config folder. The editor's settings are never asked for, since a repository can bring some of its own.
 */
export class Trust {
  /** `verdict` holds for every folder, and leaves the file unread. */
  constructor(
    private readonly verdict: boolean | undefined,
    readonly file: string = trustFile(),
  ) {}

  get isOpenQuestion(): boolean {
    return this.verdict === undefined;
  }

  /** @throws UsageError if the file cannot be understood. */
  allows(folder: string): boolean {
    return this.verdict ?? this.foldersIn(this.read()).some((each) => isWithin(folder, canonical(each)));
  }

  /** Adds to the file, and keeps its comments. */
  grant(folder: string): void {
    const text = this.read();
    const formattingOptions = { insertSpaces: true, tabSize: 2 };
    const edits = modify(text, ["folders", this.foldersIn(text).length], folder, { formattingOptions });
    const file = canonical(this.file);
    mkdirSync(dirname(file), { recursive: true });
    replaceFile(file, applyEdits(text, edits), 0o600);
  }

  private read(): string {
    if (!existsSync(this.file)) return `{\n  "version": ${FORMAT_VERSION},\n  "folders": []\n}\n`;
    try {
      return decodeSource(readFileSync(this.file));
    } catch (error) {
      throw this.fault(`it cannot be read (${(error as NodeJS.ErrnoException).code})`);
    }
  }

  private foldersIn(text: string): string[] {
    const errors: ParseError[] = [];
    const content: unknown = parse(text, errors, { allowTrailingComma: true });
    for (const { error, offset } of errors) {
      throw this.fault(
        `line ${text.slice(0, offset).split(/\r\n?|\n/).length} is not JSON (${printParseErrorCode(error)})`,
      );
    }
    const { version, folders } = (content ?? {}) as Record<string, unknown>;
    if (typeof version === "number" && version > FORMAT_VERSION)
      throw this.fault(`it has version ${version}, and needs a newer Interlint`);
    if (version !== FORMAT_VERSION) throw this.fault(`it needs "version": ${FORMAT_VERSION}`);
    if (!Array.isArray(folders)) throw this.fault('it needs "folders", a list of paths');
    return folders.map((folder: unknown) => {
      const path = typeof folder === "string" ? folder.replace(/^~(?=[\\/]|$)/, () => homedir()) : "";
      // A relative path would start at whatever project is open.
      if (!isAbsolute(path)) throw this.fault(`${JSON.stringify(folder)} is not an absolute path`);
      return path;
    });
  }

  private fault(cause: string): UsageError {
    return new UsageError(`${this.file}: ${cause}`);
  }
}
