import { posix, resolve } from "node:path";
import { isFile, isFolder } from "../../classpath/folder.js";
import { Problems } from "../../classpath/problem.js";
import { realPath } from "../../classpath/repository.js";
import {
  type Candidate,
  candidateOnDisk,
  indexArchive,
  indexFolder,
  SOURCE_FILE_NAME,
  type SourceIndex,
} from "../../classpath/source-index.js";
import { sourceArchivesBeside } from "../../classpath/source-layouts.js";
import type { SourceReader } from "./code.js";

export interface SourcePlaces {
  /** The folder that the findings' paths start at. */
  readonly root?: string;
  /** What was checked, for the source archives beside it. */
  readonly paths?: readonly string[];
  readonly sourcepath?: readonly string[];
  /** That of the sources, if they do not tell. */
  readonly encoding?: string;
}

/** How many files are looked at in one folder. */
const SEARCH_LIMIT = 100_000;

/** Finds a location's file again. A file counts only if it has the location's text on the location's line. */
export function sourceReader({ root, paths = [], sourcepath = [], encoding }: SourcePlaces): SourceReader {
  // The check has reported what is wrong with these files. Here it only means a shorter excerpt.
  const problems = new Problems();
  const archives = paths.flatMap((path) => sourceArchivesBeside(realPath(path))).filter(isFile);
  const places = [...new Set([...sourcepath, ...archives].map((place) => resolve(place)))];
  const indexes = new Map<string, SourceIndex | undefined>();
  const onDisk = new Map<string, Candidate>();

  function* candidates(file: string): Generator<Candidate> {
    if (root !== undefined) {
      if (!onDisk.has(file)) onDisk.set(file, candidateOnDisk(resolve(root, file), problems, encoding));
      yield onDisk.get(file)!;
    }
    for (const place of places) {
      if (!indexes.has(place)) {
        const build = (): SourceIndex =>
          isFolder(place)
            ? indexFolder(place, SEARCH_LIMIT, problems, encoding)
            : indexArchive(place, problems, encoding);
        indexes.set(place, problems.attempt(place, build));
      }
      const namesakes = indexes.get(place)?.get(posix.basename(file)) ?? [];
      yield* namesakes.filter((each) =>
        file.endsWith(posix.join(each.read()?.packagePath ?? "", posix.basename(file))),
      );
    }
  }

  return ({ file, line, snippet }) => {
    if (line === undefined || snippet === undefined || !SOURCE_FILE_NAME.test(file)) return undefined;
    for (const candidate of candidates(file)) if (candidate.lines()[line - 1] === snippet) return candidate.lines();
    return undefined;
  };
}
