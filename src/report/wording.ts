import type { Location } from "../lint/finding.js";

/** Such as "1 class" or "1,200 classes". */
export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ",")} ${amount === 1 ? singular : plural}`;
}

/** `file:line:column`, as far as they are known. Terminals and editors turn that into a link. */
export function position({ file, line, column }: Pick<Location, "file" | "line" | "column">): string {
  if (line === undefined) return file;
  return column === undefined ? `${file}:${line}` : `${file}:${line}:${column}`;
}

/** `Shop.java:9`. */
export function shortPosition({ file, line }: Location): string {
  return position({ file: file.slice(file.lastIndexOf("/") + 1), line });
}
