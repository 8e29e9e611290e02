import { readFileSync } from "node:fs";
import { filesBelow, isFile } from "../classpath/folder.js";
import { decodeSource } from "../classpath/source-text.js";
import { isWithin } from "./paths.js";

/** The files that are judged: those of the working tree, or those of git's index. */
export class Tree {
  /** `differences` gives a copy of each file whose content is not that on disk, and null for one that is to be absent. */
  constructor(private readonly differences: ReadonlyMap<string, string | null> = new Map()) {}

  /** Where the content of `file` is read. */
  contentOf(file: string): string {
    return this.differences.get(file) ?? file;
  }

  has(file: string): boolean {
    return this.differences.get(file) !== null && isFile(this.contentOf(file));
  }

  text(file: string): string {
    return decodeSource(readFileSync(this.contentOf(file)));
  }

  /** Sorted. */
  filesBelow(folder: string, onError: (path: string, error: unknown) => void = () => undefined): string[] {
    const onDisk = filesBelow(folder, (path, error) => {
      if (!["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "")) onError(path, error);
    });
    const differing = [...this.differences.keys()].filter((file) => isWithin(file, folder));
    return [...new Set([...onDisk, ...differing])].filter((file) => this.differences.get(file) !== null).sort();
  }
}
