import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { pluginFiles } from "../../src/config/plugin-files.js";
import { check, checkOptionsOf, loadConfig, type PluginRule, pluginsKey } from "../../src/index.js";
import { bundle, interlint } from "../cli/interlint.js";
import { ROOT, compile, scratch, writeFiles } from "../java.js";

let [bundled, example, classes] = ["", "", ""];
beforeAll(() => {
  bundled = bundle();
  example = join(scratch(), "a plugin #1");
  cpSync(join(ROOT, "examples/plugin"), example, { recursive: true });
  classes = compile([join(example, "Till.java")], ["-g"], join(example, "out"));
});

function project(files: Record<string, string>, config: object = { plugins: ["./p.mjs"] }) {
  const folder = scratch();
  writeFiles(folder, { ...files, "interlint.config.json": JSON.stringify(config, null, 1) });
  return folder;
}

const run = (folder: string, ...args: string[]) => interlint(bundled, folder, args, { INTERLINT_CACHE_DIR: scratch() });
const plugin = (check: string) =>
  `export default { name: "acme", rules: [{ id: "x", docs: { summary: "X" },\ncheck${check} }] };`;

test("the example runs with no node_modules, at the config's level, and is in SARIF", () => {
  const { status, stdout, stderr } = run(example, "out", "--format", "sarif");
  expect([status, stderr]).toEqual([1, ""]);
  const [{ tool, results }] = JSON.parse(stdout).runs;
  expect(results).toMatchObject([
    {
      ruleId: "house/print-under-lock",
      level: "error",
      message: { text: expect.stringContaining("Till.ring() prints while holding 'this'.") },
      locations: [{ physicalLocation: { region: { startLine: 6 } } }],
    },
  ]);
  expect(tool.driver.rules[results[0].ruleIndex].shortDescription.text).toBe("Code prints while it holds a lock");
});

test("a plugin's rule is explained, and takes a level from a flag", () => {
  const config = join(example, "interlint.config.json");
  expect(run(example, "explain").stdout).toMatch(/^house\/print-under-lock +recommended +warning/m);
  const page = run(scratch(), "explain", "house/print-under-lock", "--config", config).stdout;
  expect(page).toContain("A full pipe");
  expect(page).not.toContain("Example");
  expect(run(example, "out", "--rule", "house/print-under-lock=off").status).toBe(0);
  expect(run(example, "out", "--rule", "print-under-lock=off").stderr).toContain('mean "house/print-under-lock"?');
  expect(run(example, "out", "--no-config").status).toBe(0);
});

test("a config in a folder that is only checked is not run, and not passed over in silence", () => {
  const { status, stderr } = run(scratch(), example);
  expect([status, stderr]).toEqual([0, expect.stringContaining("this config is not used")]);
});

test.each([
  [{}, "there is no such file"],
  [{ "p.mjs": "const a = 1;\nexport default {;" }, "SyntaxError: Unexpected token ';' (p.mjs:2)"],
  [{ "p.mjs": 'import "./q.mjs";', "q.mjs": '\nthrow new Error("no licence");' }, "no licence (q.mjs:2)"],
  [{ "p.mjs": "export const rules = [];" }, "it needs `export default definePlugin({ name, rules })`"],
  [{ "p.mjs": "await new Promise(() => {});" }, "it awaits something that never happens"],
  [{ "p.mjs": plugin(": 1") }, 'the rule x of acme needs a function "check"'],
])("a plugin that does not load is named with its place in the config: %j", (files, cause) => {
  const { status, stdout, stderr } = run(project(files), classes);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/^error: interlint\.config\.json:3:3: plugins\[0\]: cannot load ".*p\.mjs": .*\n$/);
  expect(stderr).toContain(cause);
});

test("a rule that throws is named with its line, and the other rules still report", () => {
  const plugins = ["./p.mjs", join(example, "house-rules.mjs")];
  const { status, stdout, stderr } = run(project({ "p.mjs": plugin("() { null.x; }") }, { plugins }), classes);
  expect([status, stdout]).toEqual([2, expect.stringContaining("house/print-under-lock")]);
  expect(stderr).toMatch(/^error: .*p\.mjs: the rule acme\/x failed: TypeError: .* \(p\.mjs:2\)\n$/);
});

test("a package is a plugin too, and a level for a rule that it lacks gets a suggestion", () => {
  const files = {
    "node_modules/acme/package.json": '{ "exports": "./i.mjs" }',
    "node_modules/acme/i.mjs": plugin("() {}"),
  };
  expect(run(project(files, { plugins: ["acme"], rules: { "acme/y": "error" } }), classes).stderr).toBe(
    'error: interlint.config.json:6:3: rules.acme/y: unknown rule "acme/y"; did you mean "acme/x"?\n',
  );
});

test("one process sees an edit to a plugin's module, and the cache's key changes with it", () => {
  const folder = project({
    "p.mjs": `import name from "./name.mjs"; export default { name, rules: [] };`,
    "name.mjs": `import { Field } from "interlint"; export default Field.name.toLowerCase();`,
    "main.mjs": `import { writeFileSync } from "node:fs";
      const { checkOptionsOf, loadConfig, pluginsKey } = await import(process.argv[2]);
      const load = async () => (await checkOptionsOf(loadConfig({ folder: "." }), { runsProjectCode: true })).plugins;
      const [first, again] = [await load(), await load()];
      writeFileSync("name.mjs", 'export default "edited";');
      console.log(JSON.stringify([first, again, await load()].map((each) => [each[0].name, pluginsKey(each)])));`,
  });
  const printed = execFileSync(process.execPath, ["main.mjs", join(bundled, "index.js")], { cwd: folder });
  const [first, again, edited] = JSON.parse(printed.toString());
  expect([first, again]).toEqual([["field", expect.stringMatching(/^\w{64}$/)], first]);
  expect(edited[0]).toBe("edited");
  expect(edited[1]).not.toBe(first[1]);
});

test.each([
  ['import { join } from "node:path"; import list from "./list.json" with { type: "json" };', true],
  ['import { readFileSync } from "node:fs";', false],
  ['export * from "a-package";', false],
  ["await import(name);", false],
  ["process.env.MODE;", false],
])("a plugin with %s can be a cache's key: %s", (code, expected) => {
  expect(pluginFiles(join(project({ "p.mjs": code, "list.json": "[]" }), "p.mjs")).isSelfContained).toBe(expected);
});

test("a plugin that is handed over as an object has no key", () => {
  expect([pluginsKey(), pluginsKey([{ name: "acme", rules: [] }])]).toEqual(["", undefined]);
});

test("without leave to run project code no plugin is loaded, and the result says so", async () => {
  const folder = project({ "p.mjs": 'throw new Error("ran");' }, { plugins: ["p.mjs"], rules: { "acme/x": "error" } });
  const options = await checkOptionsOf(loadConfig({ folder }), { runsProjectCode: false });
  expect((await check({ ...options, paths: [classes] })).problems).toEqual([
    { severity: "warning", file: join(folder, "p.mjs"), message: expect.stringContaining("was not loaded") },
  ]);
});

const docs = { summary: "X" };
const checkWith = (...rules: PluginRule[]) => check({ paths: [classes], plugins: [{ name: "acme", rules }] });
const onField: PluginRule["check"] = ({ program, report }) => {
  const [subject] = program.hierarchy.inputs[0].fields;
  report({ subject, primary: { at: subject, message: "here" }, message: "M", fix: "F" });
};

test("a plugin's rules yield to each other, and follow the presets", async () => {
  const { findings } = await checkWith(
    { id: "a", docs, check: onField, yieldsTo: ["b"] },
    { id: "b", docs, check: onField, level: "error" },
    { id: "c", docs, check: onField, preset: "strict" },
  );
  expect(findings).toMatchObject([{ rule: "acme/b", level: "error", subject: "Till.cents" }]);
});

test.each([
  [({ report }) => report({ subject: "Till" }), 'a field or a method as its "subject"'],
  [
    (context) => onField({ ...context, report: (made) => context.report({ ...made, related: [{}] }) }),
    "{ at, message }",
  ],
  [async () => Promise.reject(new Error("late")), "check() must not be async"],
  [(context) => (onField(context), context.missing()), "context.missing is not a function"],
])("a rule that misbehaves is an error, and reports nothing: %#", async (body, cause) => {
  const { findings, problems } = await checkWith({ id: "x", docs, check: body });
  expect(findings).toEqual([]);
  expect(problems).toEqual([{ severity: "error", file: "acme", message: expect.stringContaining(cause) }]);
});

test("two rules of one name, and a plugin for a newer API, are refused", async () => {
  const rule = { id: "x", docs, check: onField };
  await expect(checkWith(rule, rule)).rejects.toThrow("there are two rules acme/x");
  await expect(check({ paths: [classes], plugins: [{ name: "acme", apiVersion: 2, rules: [] }] })).rejects.toThrow(
    "the plugin is for rule API 2",
  );
});
