/** Prints a Markdown table that also lines up in a terminal. Columns that hold only figures are set to the right. */
export function printTable(header: readonly string[], rows: readonly (readonly (string | number)[])[]): void {
  const columns = header.map((title, index) => {
    const cells = rows.map((row) => String(row[index] ?? ""));
    const width = Math.max(3, title.length, ...cells.map((cell) => cell.length));
    const isFigures = cells.every((cell) => /^[\d.]*[%×]?$/.test(cell));
    const pad = (cell: string): string => (isFigures ? cell.padStart(width) : cell.padEnd(width));
    return [pad(title), "-".repeat(width - 1) + (isFigures ? ":" : "-"), ...cells.map(pad)];
  });
  for (let line = 0; line < rows.length + 2; line++) {
    console.log(`| ${columns.map((column) => column[line]).join(" | ")} |`);
  }
}
