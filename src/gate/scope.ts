import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { CheckResult, Finding } from "../lint/finding.js";
import { indexBy } from "../program/group-by.js";
import { type BaselineEntry, locationsOf, topLevelClass } from "./baseline.js";

export interface GateOptions {
  /** The folder that the findings' paths start at: the repository's root. */
  readonly root: string;
  /** Only findings with a location in one of these count. They are relative to `root`, and may be folders. */
  readonly files?: readonly string[];
}

/** What a run can speak for. Of anything else, that it found nothing means nothing. */
export class Scope {
  private readonly rules: ReadonlySet<string>;
  private readonly classes: ReadonlySet<string>;
  private readonly files: ReadonlySet<string> | undefined;
  private readonly filesByName: ReadonlyMap<string, readonly string[]>;
  private readonly existing = new Map<string, boolean>();

  constructor(
    result: CheckResult,
    private readonly options: GateOptions,
  ) {
    this.rules = new Set(result.rules.map(({ id }) => id));
    this.classes = new Set(result.classNames?.map(topLevelClass));
    this.files = options.files && new Set(options.files.map((file) => file.replace(/\/$/, "")));
    this.filesByName = indexBy(this.files ?? [], nameOf);
  }

  counts(finding: Finding): boolean {
    return this.files === undefined || locationsOf(finding).some(({ file }) => this.isSelected(file));
  }

  /** Whether the run would have reported the entry's finding, if it were still there. */
  covers({ rule, classes }: BaselineEntry): boolean {
    const sources = Object.entries(classes);
    return (
      this.rules.has(rule) &&
      sources.every(([name, file]) => this.classes.has(name) || (file !== null && !this.exists(file))) &&
      (this.files === undefined || sources.some(([, file]) => file !== null && this.isSelected(file)))
    );
  }

  /** The checked classes that the finding leads through. A dependency's are left out: no run will ever check them. */
  classesOf(finding: Finding): BaselineEntry["classes"] {
    return Object.fromEntries(
      locationsOf(finding).flatMap(({ class: name, file }, index) => {
        const top = topLevelClass(name);
        return index === 0 || this.classes.has(top) ? [[top, this.exists(file) ? file : null]] : [];
      }),
    );
  }

  private isSelected(file: string): boolean {
    const parts = file.split("/");
    // Git names a changed submodule, and not the files in it.
    if (parts.some((_, index) => this.files?.has(parts.slice(0, index + 1).join("/")))) return true;
    // Where the source was not found, the path starts at the package.
    const namesakes = this.filesByName.get(nameOf(file)) ?? [];
    return namesakes.some((path) => path.endsWith(`/${file}`)) && !this.exists(file);
  }

  private exists(file: string): boolean {
    const exists = this.existing.get(file) ?? existsSync(resolve(this.options.root, file));
    this.existing.set(file, exists);
    return exists;
  }
}

function nameOf(file: string): string {
  return file.slice(file.lastIndexOf("/") + 1);
}
