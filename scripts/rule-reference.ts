import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { rules } from "../src/index.js";
import { ruleMarkdown } from "../src/report/rule-help.js";

export const REFERENCE_FILE = new URL("../docs/rules.md", import.meta.url);

export function ruleReference(): string {
  const rows = rules.map(
    ({ id, preset, level, docs }) =>
      `| [${id}](#${id}) | ${preset} | ${level} | ${docs.summary.replaceAll("|", "\\|")} |\n`,
  );
  return [
    "<!-- `npm run docs` writes this page from the files in rules/. Edit those. -->\n",
    "# Rules\n",
    "`interlint explain <rule>` prints the same text. `--rule <id>=off|warning|error` changes a rule's level.\n",
    `| Rule | Preset | Level | Finds |\n| --- | --- | --- | --- |\n${rows.join("")}`,
    ...rules.map(ruleMarkdown),
  ].join("\n");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(REFERENCE_FILE, ruleReference());
