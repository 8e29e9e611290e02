import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Range } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Drift } from "./drift.js";
import { isWithin } from "./roots.js";
import { canonical, type Place, readSnapshot, type Snapshot, snapshotOf } from "./snapshot.js";

/** Absent for what is no local file, such as an untitled buffer or a source in a jar. */
export function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/** A file as the user sees it now. */
class View {
  private readonly lines: TextDocument;
  private readonly drifts = new WeakMap<Snapshot, Drift>();

  constructor(readonly snapshot: Snapshot) {
    this.lines = TextDocument.create("", "", 0, snapshot.text);
  }

  rangeOf(place: Place): Range | undefined {
    const drift = this.drifts.get(place.source) ?? new Drift(place.source.text, this.snapshot.text);
    this.drifts.set(place.source, drift);
    const span = drift.follow(place);
    return span && { start: this.lines.positionAt(span.start), end: this.lines.positionAt(span.end) };
  }
}

/** The files that the editor has open, and the way from the analysis's paths and offsets to its URIs and ranges. */
export class Documents {
  private readonly open = new Map<string, TextDocument>();
  private readonly paths = new Map<string, string>();
  private readonly views = new Map<string, View>();
  /** Folders that the editor knows by a symbolic link, by their real path. */
  private readonly aliases = new Map<string, string>();

  /** Notes that a document is open or has changed, and returns its path. */
  update(document: TextDocument): string | undefined {
    const given = pathOf(document.uri);
    if (given === undefined) return undefined;
    const path = this.paths.get(document.uri) ?? canonical(given);
    this.paths.set(document.uri, path);
    this.open.set(path, document);
    this.views.delete(path);
    return path;
  }

  close(uri: string): string | undefined {
    const path = this.paths.get(uri);
    this.paths.delete(uri);
    if (path !== undefined && this.open.get(path)?.uri === uri) this.open.delete(path);
    this.forgetClosed();
    return path;
  }

  /** The files that are not open are read anew. */
  forgetClosed(): void {
    for (const path of this.views.keys()) if (!this.open.has(path)) this.views.delete(path);
  }

  alias(folder: string): void {
    if (canonical(folder) !== folder) this.aliases.set(canonical(folder), folder);
  }

  get openPaths(): string[] {
    return [...this.open.keys()];
  }

  at(path: string): TextDocument | undefined {
    return this.open.get(path);
  }

  /** Of an open document. */
  pathOf(uri: string): string | undefined {
    return this.paths.get(uri);
  }

  uriOf(path: string): string {
    const [real, given] = [...this.aliases].find(([folder]) => isWithin(path, folder)) ?? [];
    return this.open.get(path)?.uri ?? pathToFileURL(real && given ? join(given, relative(real, path)) : path).href;
  }

  current(path: string): Snapshot | undefined {
    return this.viewOf(path)?.snapshot;
  }

  /** Where the place is now. Absent if it has been deleted. */
  rangeOf(place: Place): Range | undefined {
    return this.viewOf(place.source.path)?.rangeOf(place);
  }

  private viewOf(path: string): View | undefined {
    if (!this.views.has(path)) {
      const document = this.open.get(path);
      const snapshot = document ? snapshotOf(path, document.getText()) : readSnapshot(path);
      if (snapshot) this.views.set(path, new View(snapshot));
    }
    return this.views.get(path);
  }
}

/** They share a position, if only an end. */
export function touch(a: Range, b: Range): boolean {
  const isAfter = ({ start }: Range, { end }: Range): boolean =>
    start.line > end.line || (start.line === end.line && start.character > end.character);
  return !isAfter(a, b) && !isAfter(b, a);
}
