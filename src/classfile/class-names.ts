// These take a class's name as a class file has it, such as `a/b/C$D`.

/** `a/b`, or nothing for the unnamed package. */
export function packageOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf("/")));
}

/** `C$D`. */
export function unqualified(name: string): string {
  return name.slice(name.lastIndexOf("/") + 1);
}

/** `a.b.C$D`. */
export function dotted(name: string): string {
  return name.replaceAll("/", ".");
}

/** Compilers number anonymous classes, local classes and lambdas by position, which an edit elsewhere changes. */
export function unnumbered(name: string): string {
  return name.includes("$") ? name.replace(/\$\d+/g, "$$") : name;
}
