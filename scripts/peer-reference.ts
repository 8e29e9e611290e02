import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { ERROR_PRONE, type PeerCheck, SPOTBUGS } from "../src/lint/peers.js";

export const PEERS_FILE = new URL("../docs/migrating.md", import.meta.url);

function table(heading: string, checks: readonly PeerCheck[]): string {
  const rows = checks.map(({ names, rules, note = "" }) => {
    const links = rules.map((id) => `[${id}](rules.md#${id})`).join(", ");
    return `| ${names.map((name) => `\`${name}\``).join(", ")} | ${links || "Not reported"} | ${note} |\n`;
  });
  return `| ${heading} | Rules | Note |\n| --- | --- | --- |\n${rows.join("")}`;
}

export function peerReference(): string {
  return [
    "<!-- `npm run docs` writes this page from src/lint/peers.ts. Edit that. -->\n",
    "# Coming from SpotBugs or Error Prone\n",
    "Each of their concurrency checks is listed with the rules that find its faults. A rule asks for more than a pattern",
    "does, such as evidence that two threads meet, so it reports far less. blocking-under-lock and swallowed-interrupt",
    "need `--preset strict`. [Measurements](measurements.md#beside-spotbugs) says what SpotBugs finds that Interlint does not.\n",
    "## SpotBugs 4.10, category MT_CORRECTNESS\n",
    table("Pattern", SPOTBUGS),
    "## Error Prone\n",
    table("Check", ERROR_PRONE),
  ].join("\n");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PEERS_FILE, peerReference());
