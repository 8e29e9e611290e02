/** A class file that has been found but not read. */
export interface FoundClass {
  /** The file, with `!/` before an entry inside an archive. */
  readonly origin: string;
  /** Of a class of the JDK. */
  readonly module?: string;
  read(): Buffer;
}

export interface ClassSource {
  /** `name` comes from the program, and may be any text. */
  findClass(name: string): FoundClass | undefined;
}

/** The program's own classes and resources. */
export interface ApplicationClassPath extends ClassSource {
  /** The folders and archives, as absolute paths. */
  readonly entries: readonly string[];
  /** The names that `findClass` may know, sorted. */
  classNames(): string[];
}
