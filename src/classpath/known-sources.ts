/** A source file whose classes are known, so that it need not be searched for. */
export interface KnownSource {
  /** Absolute. Reports name the file by this path. */
  readonly file: string;
  /** Where the text is read, if not from `file`: a copy of the staged content. */
  readonly content?: string;
  /** As Java names it. Without it, the bytes decide. */
  readonly encoding?: string;
  /** The absolute paths of its class files. */
  readonly classes: readonly string[];
}

/** What is known of the sources before any class is read. It is plain data. */
export interface KnownSources {
  /** Takes the place of the working directory where sources are searched for and named. */
  readonly folder: string;
  /** The encoding of the sources that are not listed. */
  readonly encoding?: string;
  readonly files: readonly KnownSource[];
}
