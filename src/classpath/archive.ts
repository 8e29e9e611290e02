/** A file inside a zip archive or a JDK image. */
export interface ArchiveEntry {
  readonly name: string;
  /** The inflated size that the archive declares. `read` never inflates more than this. */
  readonly size: number;
  read(): Buffer;
}
