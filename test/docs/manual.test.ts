import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { checkCommand } from "../../src/cli/check.js";
import { confirmCommand } from "../../src/cli/confirm.js";
import { explainCommand } from "../../src/cli/explain.js";
import { exploreCommand } from "../../src/cli/explore.js";
import { inferCommand } from "../../src/cli/infer.js";
import { lspCommand } from "../../src/cli/lsp.js";
import { mergeCommand } from "../../src/cli/merge.js";
import { replayCommand } from "../../src/cli/replay.js";
import { runCommand } from "../../src/cli/run-program.js";
import * as api from "../../src/index.js";
import { ROOT, scratch, writeFiles } from "../java.js";

const COMMANDS = [
  checkCommand,
  confirmCommand,
  mergeCommand,
  inferCommand,
  runCommand,
  exploreCommand,
  replayCommand,
  explainCommand,
  lspCommand,
];
const GLOBAL_FLAGS = ["--color", "--no-color", "--help", "--version"];
const FENCE = /^```(\w*)\n([^]*?)^```$/gm;
const PAGES = globSync(["*.md", "{docs,fixtures,editors/*,examples/*,bench/labels}/*.md"], { cwd: ROOT }).sort();

const read = (file: string) => readFileSync(join(ROOT, file), "utf8").replaceAll("\r\n", "\n");
const prose = (page: string) => read(page).replace(FENCE, "");
const captures = (text: string, pattern: RegExp) => Array.from(text.matchAll(pattern), ([, capture]) => capture);
const flagsIn = (text: string) => captures(text, /(?<![\w-])(--[a-z][\w-]*)/g);
const spansIn = (text: string) => captures(text, /`([^`]+)`/g);
const blocks = (page: string, ...languages: string[]) =>
  Array.from(read(page).matchAll(FENCE)).flatMap(([, language, text]) => (languages.includes(language) ? [text] : []));

const FLAGS = new Map(
  COMMANDS.map(({ usage, options }) => [
    usage.split(" ")[0],
    [...GLOBAL_FLAGS, ...options.flatMap(([flags]) => flagsIn(flags))],
  ]),
);

/** As GitHub names them. */
function anchorsOf(page: string): string[] {
  return captures(prose(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function resolves(link: string, page: string): boolean {
  const [path, anchor] = link.split("#");
  const target = path === "" ? page : join(dirname(page), path);
  return existsSync(join(ROOT, target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

test("every relative link leads to a file, and to a heading in it", () => {
  const links = PAGES.flatMap((page) =>
    captures(prose(page), /\]\((?!https?:)([^)\s]+)\)/g).map((link) => ({ page, link })),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(({ link, page }) => !resolves(link, page))).toEqual([]);
});

test("the README lists every page", () => {
  const listed = captures(read("README.md"), /^\| \[.*?\]\((.*?)\)/gm);
  expect(listed.sort()).toEqual(PAGES.filter((page) => page.startsWith("docs/")));
});

test("the architecture names every layer, and no path that is gone", () => {
  const named = spansIn(prose("docs/architecture.md")).filter((span) => /^(src|scripts|test)\/\S*$/.test(span));
  const layers = globSync(["src/*", "src/faults/*"], { cwd: ROOT, onlyDirectories: true, expandDirectories: false });
  expect(named).toEqual(expect.arrayContaining(layers.filter((layer) => layer !== "src/faults/")));
  expect(named.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

test("every command that is shown uses only its own options", () => {
  const lines = PAGES.flatMap((page) => [...blocks(page, "sh", "yaml"), ...spansIn(prose(page))])
    .flatMap((text) => captures(text, /(?:^|\s)interlint ([^#|\n]*)/g))
    .map((line) => line.split(" -- ")[0]);
  expect(lines.length).toBeGreaterThan(40);
  const isValid = (line: string) => {
    const known = FLAGS.get(line.split(" ")[0]) ?? FLAGS.get("check");
    return flagsIn(line).every((flag) => known.includes(flag));
  };
  expect(lines.filter((line) => !isValid(line))).toEqual([]);
});

test("the reference has the options of every command, and no others", () => {
  expect(new Set(flagsIn(read("docs/cli.md")))).toEqual(new Set([...FLAGS.values()].flat()));
});

test("the reference names only exports that exist", () => {
  const rows = captures(prose("docs/cli.md").split("## API")[1], /^\|(.*)\|$/gm).join("\n");
  const names = spansIn(rows).map((span) => span.replace(/^new |\(\)$/g, ""));
  expect(names).toContain("check");
  expect(Object.keys(api)).toEqual(expect.arrayContaining(names));
});

test("every JSON block is a valid config", () => {
  const examples = PAGES.flatMap((page) => blocks(page, "json", "jsonc"));
  expect(examples.length).toBeGreaterThan(3);
  for (const example of examples) {
    const folder = scratch();
    writeFiles(folder, { [api.CONFIG_FILE_NAME]: example });
    expect(api.loadConfig({ folder }).file, example).toBeDefined();
  }
});
