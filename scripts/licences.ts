import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The licences of bundled packages ask that their text goes with every copy. */
export function licences(inputs: readonly string[], ...others: string[]): string {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const file = readdirSync(resolve(ROOT, folder)).find((name) => /^licen[cs]e/i.test(name));
    const read = (name: string): string => readFileSync(resolve(ROOT, folder, name), "utf8").trim();
    const { license, author } = JSON.parse(read("package.json")) as { license?: string; author?: unknown };
    const declared = license && typeof author === "string" && `By ${author}, under the ${license} licence.`;
    const text = file === undefined ? declared : read(file);
    if (!text) throw new Error(`${folder} is bundled, but names no licence`);
    return `${folder.replace(/^.*node_modules\//, "")}\n\n${text}\n`;
  });
  return [...notices, ...others].join(`\n${"-".repeat(80)}\n\n`);
}
