import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonSchema } from "../../scripts/config-schema.js";
import { ConfigError, loadConfig, UsageError } from "../../src/index.js";
import { ROOT, scratch, writeFiles } from "../java.js";

const NAME = "interlint.config.json";
const fitsSchema = new Ajv({ strict: false }).compile(JSON.parse(jsonSchema()));

function load(content: string | Buffer, folder = scratch()) {
  writeFiles(folder, { [NAME]: content });
  return loadConfig({ folder });
}

test("the schema that ships is current; `npm run docs` writes it", () => {
  expect(readFileSync(join(ROOT, "interlint.schema.json"), "utf8")).toBe(jsonSchema());
  expect(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).files).toContain("interlint.schema.json");
});

test("the manual names every key, and its examples are valid", () => {
  const manual = readFileSync(join(ROOT, "docs/configuration.md"), "utf8");
  const keys = [...jsonSchema().matchAll(/^ *"([$\w]+)": \{$/gm)].map(([, key]) => key);
  const own = keys.filter((key) => !["properties", "items", "additionalProperties"].includes(key));
  expect(own.filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
  const examples = [...manual.matchAll(/```jsonc\n([^]*?)```/g)];
  expect(examples.length).toBeGreaterThan(1);
  for (const [, example] of examples) expect(load(example).file).toBeDefined();
});

test("paths start at the config's folder, whichever slash they use", () => {
  const folder = join(scratch(), "my project");
  const written = { paths: ["out\\classes"], classpath: ["third party/*"], jdk: "../jdk", baseline: "known.json" };
  expect(load(JSON.stringify({ version: 1, ...written, maxWarnings: 0, tests: true }), folder)).toEqual({
    file: join(folder, NAME),
    paths: [join(folder, "out/classes")],
    classpath: [join(folder, "third party/*")],
    jdk: join(folder, "../jdk"),
    baseline: join(folder, "known.json"),
    maxWarnings: 0,
    tests: true,
  });
});

test("the nearest config in the repository is found, and none above it or outside one", () => {
  const top = scratch();
  writeFiles(top, {
    [NAME]: '{ "maxWarnings": 1 }',
    "bare/.git/HEAD": "",
    "repo/.git": "gitdir: elsewhere",
    [`repo/${NAME}`]: '{ "maxWarnings": 2 }',
    [`repo/core/${NAME}`]: '{ "maxWarnings": 3 }',
  });
  const found = (folder: string, file?: string) => loadConfig({ file, folder: join(top, folder) }).maxWarnings;
  expect(["repo/web/src", "repo/core/src", "bare", "loose"].map((folder) => found(folder))).toEqual([
    2,
    3,
    undefined,
    undefined,
  ]);
  expect(found("repo/core", `../../${NAME}`)).toBe(1);
  expect(() => found("repo", "gone.json")).toThrow("gone.json: cannot read the config: no such file or folder");
  expect(() => found("repo", "core")).toThrow("core: cannot read the config: it is a folder");
});

const TYPED = '// Zoë’s\r\n{\r\n  /* all */ "preset": "strict",\r\n  "exclude": ["größe/**",],\r\n}\r\n';
test.each([
  ["UTF-8", Buffer.from(TYPED)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TYPED}`)],
  ["UTF-16LE", Buffer.from(`\ufeff${TYPED}`, "utf16le")],
  ["UTF-16LE without a mark", Buffer.from(TYPED, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${TYPED}`, "utf16le").swap16()],
  ["Latin-1", Buffer.from(TYPED, "latin1")],
])("comments, trailing commas and CRLF are read in %s", (_, bytes) => {
  expect(load(bytes)).toMatchObject({ preset: "strict", exclude: ["größe/**"] });
});

const lock = (roles: string) => `{"models": {"locks": [{${roles}}]}}`;
test.each([
  ['{\r\n  "rulse": {}\r\n}', '2:3: unknown key "rulse"; did you mean "rules"?'],
  ['{"max-warnings": 1}', '1:2: unknown key "max-warnings"; did you mean "maxWarnings"?'],
  ['{"__proto__": {}}', '1:2: unknown key "__proto__"; the keys are $schema, version'],
  ['{"rules": {\n"data-rase": "off"}}', '2:1: rules.data-rase: unknown rule "data-rase"; did you mean "data-race"?'],
  ['{"rules": {"constructor": "off"}}', '1:12: rules.constructor: unknown rule "constructor"'],
  ['{"rules": {"acme/x": "off"}}', '1:12: rules.acme/x: unknown rule "acme/x"'],
  [
    '{"rules": {"data-race": "warn"}}',
    'rules.data-race: expected one of off, warning, error, not "warn"; did you mean "warning"?',
  ],
  ['{"rules": {"data-race": 0}}', 'not 0; did you mean "off"?'],
  ['{"rules": []}', "1:2: rules: expected an object in { }"],
  ['{"tests": true,\n "tests": false}', '2:2: the key "tests" is there twice'],
  ['{"tests": "true"}', '1:2: tests: expected true or false, not "true"'],
  ['{"exclude": "gen"}', '1:2: exclude: expected a list in [ ], not "gen"'],
  ['{"include": ["a", "!b"]}', '1:19: include[1]: expected a glob with no "!" in front'],
  ['{"maxWarnings": 1.5}', "maxWarnings: expected a whole number, not 1.5"],
  ['{"newKey": 1, "version": 2}', "1:15: version: the file is in format 2, and this Interlint reads format 1"],
  [lock('"type": "a.B", "aquire": []'), 'models.locks[0]: unknown key "aquire"; did you mean "acquire"?'],
  [lock('"release": ["out"]'), '1:23: models.locks[0]: the key "type" is missing'],
  [lock('"type": "a.B", "acquire": ["in()"]'), "models.locks[0].acquire[0]: expected the bare name of a method"],
  [lock('"type": "a.B", "acquire": ["in"]'), 'models.locks[0]: a.B is taken, but has no "release"'],
  [lock('"type": "a.B", "acquire": ["go"], "release": ["go"]'), "a.B has two meanings for go()"],
  ['{"models": {"notThreadSafe": [{"type": "a.B"}]}}', 'models.notThreadSafe[0]: the key "writes" is missing'],
  ['{"models": {"notThreadSafe": ["a.*"]}}', "models.notThreadSafe[0]: expected a qualified class name"],
  ['{"models": {"threadSafe": ["a.B"], "notThreadSafe": ["a.B"]}}', 'a.B is in "threadSafe" too'],
  ['{"tests": true\n "jdk": "x"}', '2:2: not valid JSON: a "," is missing before this'],
  ['{"jdk": "C:\\Java"}', "1:9: not valid JSON: a backslash in a string must be doubled"],
  ['{"jdk": "C:\\bin\\temurin"}', "1:2: jdk: expected a string that is not empty, with each backslash doubled"],
  [
    "{“tests”: true}",
    "1:2: not valid JSON: this is no key, string, number, true or false; keys and strings need straight",
  ],
  ["[]", "1:1: expected an object in { }"],
  ["null", "1:1: expected an object in { }"],
])("%s is refused", (text, message) => {
  expect(() => load(text)).toThrow(ConfigError);
  expect(() => load(text)).toThrow(/^interlint\.config\.json:\d+:\d+: /);
  expect(() => load(text)).toThrow(message);
});

test("brackets without end get an error, and an empty file is an empty config", () => {
  expect(() => load("[".repeat(200_000))).toThrow("its brackets nest too deep");
  expect(Object.keys(load("// nothing yet\n"))).toEqual(["file"]);
});

test("any file is read or refused, and the JSON schema accepts what is read", () => {
  const folder = scratch();
  const keys = fc.constantFrom(...[...jsonSchema().matchAll(/"(\w+)": \{/g)].map(([, key]) => key));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(true, null, 1, -1, "", "off", "strict", "a.B"),
      fc.array(tie("value"), { maxLength: 2 }),
      fc.dictionary(keys, tie("value"), { maxKeys: 2 }),
    ),
  }));
  const isRead = (text: string) => {
    try {
      return Boolean(load(text, folder));
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
      return false;
    }
  };
  const property = fc.property(fc.dictionary(keys, value, { maxKeys: 2 }), fc.nat(), (config, cut) => {
    const text = JSON.stringify(config);
    if (isRead(text)) expect(fitsSchema(config)).toBe(true);
    isRead(text.slice(0, cut % text.length) + text.slice((cut % text.length) + 1));
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
  expect(fitsSchema({ rulse: {} })).toBe(false);
});
