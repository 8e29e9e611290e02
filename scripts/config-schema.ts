// Writes interlint.schema.json from the schema that validates the config.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { toJsonSchema } from "@valibot/to-json-schema";
import { rulesWith } from "../src/config/check-options.js";
import { configSchema } from "../src/config/schema.js";

export function jsonSchema(): string {
  const { $schema, ...schema } = toJsonSchema(configSchema(rulesWith()));
  // VS Code and the editors that share its JSON server read the last two.
  const header = { $schema, title: "interlint.config.json", allowComments: true, allowTrailingCommas: true };
  return `${JSON.stringify({ ...header, ...schema }, null, 2)}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeFileSync(new URL("../interlint.schema.json", import.meta.url), jsonSchema());
