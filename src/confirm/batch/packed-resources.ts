import { FormatError } from "../../classfile/format-error.js";
import { ARCHIVE_NAME, readWithin } from "../../classpath/class-entries.js";
import { LIMITS, mebibytes } from "../../classpath/limits.js";
import { readZip } from "../../classpath/zip.js";

const CLASS_ROOT = /^(?:BOOT-INF|WEB-INF)\/classes\//;
const JMOD_ROOT = /^classes\//;

/**
 * The resources that `java -cp` would not find in an archive: those beside the classes of a war, a Spring Boot jar or
 * a jmod, and those of the archives inside it. The archive has passed the limits of `classesIn`. @throws FormatError
 */
export function packedResources(archive: Buffer): [name: string, read: () => Buffer][] {
  const found: [string, () => Buffer][] = [];
  let size = 0;
  const visit = (bytes: Buffer, depth: number): void => {
    const root = bytes.toString("latin1", 0, 2) === "JM" ? JMOD_ROOT : CLASS_ROOT;
    const entries = readZip(bytes).filter(({ name }) => !name.endsWith(".class"));
    for (const entry of entries.filter(({ name }) => !ARCHIVE_NAME.test(name) && (depth > 1 || root.test(name)))) {
      size += entry.size;
      found.push([entry.name.replace(root, ""), () => readWithin(entry, LIMITS.entryBytes)]);
    }
    if (size > LIMITS.totalBytes) throw new FormatError(`its resources pass ${mebibytes(LIMITS.totalBytes)}`);
    for (const entry of entries.filter(({ name }) => ARCHIVE_NAME.test(name) && depth < LIMITS.archiveDepth))
      visit(readWithin(entry, LIMITS.nestedArchiveBytes), depth + 1);
  };
  visit(archive, 1);
  return found;
}
