import { existsSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { bundle, interlint } from "../cli/interlint.js";
import { compile, scratch, writeFiles } from "../java.js";
import { eventually, MODERN, startEditor, uri } from "./client.js";
import { mavenProject, RACY, SAFE } from "./till.js";

let bundled: string;
beforeAll(() => {
  bundled = bundle();
});

/** Built, so that the server has nothing to compile. */
function builtProject(source: string, files = {}) {
  const project = mavenProject(source, files);
  compile([project.till], ["-g"], join(project.root, "core/target/classes"));
  return project;
}

test("a finding comes with a save, follows the typing, outlives a compile error, and goes with the fix", async () => {
  const { root, till } = mavenProject(SAFE);
  const editor = await startEditor(bundled, { folders: [root] });
  await editor.open(till);
  await editor.checked(1);
  expect(editor.diagnostics(till)).toEqual([]);

  await editor.type(till, "synchronized void refund", "void refund");
  await editor.save(till);
  const word = (needle: string) => {
    const { start } = editor.rangeOf(till, needle);
    return { start, end: { ...start, character: start.character + "total".length } };
  };
  const finding = (message: RegExp) => ({
    source: "interlint",
    code: "unguarded-access",
    severity: 2,
    message: expect.stringMatching(message),
    range: word("total -="),
    relatedInformation: expect.arrayContaining([
      { location: { uri: uri(till), range: word("total +=") }, message: "Till.sell() writes total holding 'this'" },
    ]),
  });
  await eventually(() => expect(editor.diagnostics(till)).toEqual([finding(/^Till.refund\(\) writes Till.total/)]));

  await editor.type(till, "public class", "// One\n// Two\npublic class");
  await editor.type(till, "total -=", "this.total -=");
  await eventually(() => expect(editor.diagnostics(till)).toEqual([finding(/^Till.refund/)]));

  await eventually(async () => expect(await editor.hover(till, "total;")).toContain("guarded by `this`"));
  await editor.type(till, "sales++;", "sales++");
  await editor.save(till);
  const notice = { code: "stale", severity: 3, range: editor.rangeOf(till, "sales++") };
  await eventually(() => expect(editor.diagnostics(till)).toMatchObject([finding(/^\(stale\) Till.refund/), notice]));
  expect(await editor.hover(till, "total;")).toMatch(/guarded by `this`[^]*last version that could be checked/);

  await editor.type(till, "sales++", "sales++;");
  await editor.type(till, "void refund", "synchronized void refund");
  await editor.save(till);
  await eventually(() => expect(editor.diagnostics(till)).toEqual([]));
  expect(editor.seen.messages).toEqual([]);
  expect(existsSync(join(root, "core/target"))).toBe(false);

  expect(await editor.connection.sendRequest("shutdown")).toBeNull();
  await editor.connection.sendNotification("exit");
  expect(await editor.exit).toBe(0);
});

test("hover, hints and code actions on a lone file with Windows line ends", async () => {
  const [till] = writeFiles(realpathSync(scratch()), { "a b/Till.java": RACY.replaceAll("\n", "\r\n") });
  const editor = await startEditor(bundled);
  await editor.open(till);
  const hint = (label: string, needle: string) => ({
    label,
    position: editor.rangeOf(till, needle).end,
    paddingLeft: true,
  });
  await eventually(async () => expect(await editor.hints(till)).not.toEqual([]));
  await editor.type(till, "public class", "\r\npublic class");
  expect(await editor.hints(till)).toEqual([
    hint("guarded by this (2 of 3)", "int total;"),
    hint("guarded by this", "int sales;"),
    hint("atomic", "sell(int price)"),
    hint("atomic", "int total()"),
    hint("misses a guard", "refund(int price)"),
    hint("requires this", "void count()"),
  ]);
  expect(await editor.hover(till, "sales++")).toBe("`sales` is guarded by `this` (1 of 1 accesses).");
  expect(await editor.hover(till, "count();")).toContain("`count()` requires its callers to hold `this`.");
  expect(await editor.hover(till, "total -=")).toMatch(
    /^`total` is guarded[^]*\*\*unguarded-access\*\*[^]*\*\*Why it matters\*\*/,
  );
  expect(await editor.hover(till, "price;")).toBeUndefined();

  const actions = await editor.actions(till, "total -=");
  expect(actions.map(({ title }) => title)).toEqual([
    'Add @GuardedBy("this") to total',
    "Add every @GuardedBy that holds in this file",
    "Suppress unguarded-access on this line",
    "Confirm this finding",
  ]);
  expect(await editor.actions(till, "total -=", ["source"])).toEqual([]);
  await editor.apply(till, actions[2].edit.changes[uri(till)]);
  expect(editor.text(till)).toContain("{\r\n        // interlint-disable-next-line unguarded-access -- TODO");

  const { edit } = await editor.connection.sendRequest("codeAction/resolve", actions[1]);
  const [create, fill, annotate] = edit.documentChanges;
  const flavour = fileURLToPath(create.uri);
  expect([create.kind, flavour]).toEqual(["create", join(till, "../GuardedBy.java")]);
  writeFileSync(flavour, fill.edits[0].newText);
  await editor.apply(till, annotate.edits);
  expect(editor.text(till)).toContain('    @GuardedBy("this")\r\n    private int sales;');
  expect(editor.text(till)).toContain('    @GuardedBy("this")\r\n    private void count()');
  expect(await editor.actions(till, "sales;")).toEqual([]);

  await editor.save(till);
  await eventually(() => expect(editor.diagnostics(till)).toEqual([]));
});

test("an editor that can do little gets plain text and finished edits, under the path that it knows", async () => {
  const flavour = "package base;\npublic @interface GuardedBy { String value(); }";
  const { root } = mavenProject(RACY, { "core/src/main/java/base/GuardedBy.java": flavour });
  const link = join(scratch(), "link");
  symlinkSync(root, link, "junction");
  const till = join(link, "core/src/main/java/shop/Till.java");
  const editor = await startEditor(bundled, { folders: [link], capabilities: {} });
  await eventually(() => expect(editor.codes(till)).toEqual(["unguarded-access"]));
  await editor.open(till);
  await eventually(async () =>
    expect(await editor.hover(till, "sales;")).toBe("sales is guarded by this (1 of 1 accesses)."),
  );
  await editor.apply(till, (await editor.actions(till, "sales;"))[0].edit.changes[uri(till)]);
  expect(editor.text(till)).toMatch(/import base.GuardedBy;[^]*@GuardedBy\("this"\)\n {4}private int sales/);
});

test("it sees by itself that classes, the config or the baseline have changed", async () => {
  const [safe, racy] = [SAFE, RACY].map((source) => compile({ "shop/Till.java": source }));
  const build = (classes: string) =>
    writeFiles(root, { "out/shop/Till.class": readFileSync(join(classes, "shop/Till.class")) });
  const root = realpathSync(scratch());
  const settings = (more = {}) => JSON.stringify({ paths: ["out"], sourcepath: ["src"], ...more }, undefined, 2);
  const [till, config] = writeFiles(root, { "src/shop/Till.java": RACY, "interlint.config.json": settings() });
  build(safe);
  const editor = await startEditor(bundled, { folders: [root] });
  await editor.checked(1);
  expect(editor.codes(till)).toEqual([]);

  rmSync(join(root, "out"), { recursive: true });
  build(racy);
  await eventually(() => expect(editor.diagnostics(till)).toMatchObject([{ code: "unguarded-access", severity: 2 }]));

  writeFileSync(config, settings({ presett: "strict" }));
  await eventually(() => expect(editor.diagnostics(config)).toMatchObject([{ range: { start: { line: 7 } } }]));
  expect(editor.diagnostics(till)[0].message).toMatch(/^\(stale\)/);
  await eventually(() => expect(editor.seen.messages).toEqual([expect.stringContaining("presett")]));

  writeFileSync(config, settings({ rules: { "unguarded-access": "error" } }));
  await eventually(() => expect(editor.diagnostics(till)).toMatchObject([{ severity: 1 }]));
  expect(editor.diagnostics(config)).toEqual([]);

  expect(interlint(bundled, root, ["--update-baseline", "--no-cache"]).status).toBe(0);
  await eventually(() => expect(editor.diagnostics(till)).toEqual([]));
});

test("workspace folders come and go, and a burst of saves is one check", async () => {
  const [first, second] = [builtProject(RACY), builtProject(RACY)];
  const workspace = { ...MODERN.workspace, didChangeWatchedFiles: { dynamicRegistration: true } };
  const editor = await startEditor(bundled, { folders: [first.root], capabilities: { ...MODERN, workspace } });
  const change = (added: string[], removed: string[]) => {
    const [a, r] = [added, removed].map((roots) => roots.map((root) => ({ uri: uri(root), name: "" })));
    return editor.connection.sendNotification("workspace/didChangeWorkspaceFolders", {
      event: { added: a, removed: r },
    });
  };
  await change([second.root], []);
  await editor.checked(2);
  expect([editor.codes(first.till), editor.codes(second.till)]).toEqual([["unguarded-access"], ["unguarded-access"]]);
  expect(editor.seen.registrations.map(({ method }) => method)).toContain("workspace/didChangeWatchedFiles");

  await change([], [first.root]);
  await eventually(() => expect(editor.codes(first.till)).toEqual([]));
  expect(editor.codes(second.till)).toEqual(["unguarded-access"]);

  await editor.open(second.till);
  await editor.type(second.till, "void refund", "synchronized void refund");
  await Promise.all(Array.from({ length: 20 }, () => editor.save(second.till)));
  await eventually(() => expect(editor.codes(second.till)).toEqual([]));
  expect(editor.seen.started).toBeLessThan(10);
});

describe("project code", () => {
  /** The plugin leaves a mark when it is loaded, and does what the file `orders` says when its rule runs. */
  function withPlugin() {
    const plugin = `import { existsSync, readFileSync, writeFileSync } from "node:fs";
      const beside = (name) => new URL(name, import.meta.url);
      const orders = () => (existsSync(beside("orders")) ? readFileSync(beside("orders"), "utf8") : "");
      writeFileSync(beside("loaded"), "");
      console.log("a plugin speaks");
      export default { name: "team", rules: [{ id: "probe", docs: { summary: "Obeys." }, check() {
        if (orders() === "exit") process.exit(3);
        if (orders() === "spin") writeFileSync(beside("spinning"), "");
        while (orders() === "spin") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      } }] };`;
    const project = builtProject(RACY, {
      "plugin.mjs": plugin,
      "interlint.config.json": '{ "plugins": ["./plugin.mjs"] }',
      ".vscode/settings.json": '{ "interlint.runProjectCode": "always" }',
    });
    return { ...project, has: (name: string) => existsSync(join(project.root, name)) };
  }

  test("runs only once the user has agreed, which is remembered outside the repository", async () => {
    const { root, till, has } = withPlugin();
    const home = scratch();
    const refusing = await startEditor(bundled, { folders: [root], home, answer: "Not now" });
    await refusing.connection.sendNotification("workspace/didChangeConfiguration", {
      settings: { interlint: { runProjectCode: true } },
    });
    await refusing.checked(1);
    expect(refusing.seen.questions).toEqual([expect.stringContaining("without rule plugins")]);
    expect([refusing.codes(till), has("loaded")]).toEqual([["unguarded-access"], false]);

    const agreeing = await startEditor(bundled, {
      folders: [root],
      home: scratch(),
      answer: "Always allow in this folder",
    });
    await agreeing.checked(2);
    expect(has("loaded")).toBe(true);
    await eventually(() => expect(agreeing.seen.log).toContain("a plugin speaks"));

    rmSync(join(root, "loaded"));
    const restrictedHome = scratch();
    writeFiles(restrictedHome, { "interlint/trust.json": JSON.stringify({ version: 1, folders: [root] }) });
    const initializationOptions = { runProjectCode: false };
    const restricted = await startEditor(bundled, { folders: [root], home: restrictedHome, initializationOptions });
    await restricted.checked(1);
    expect([restricted.seen.questions, has("loaded")]).toEqual([[], false]);
  });

  test("the server answers during a check, and outlives the death of its thread", async () => {
    const { root, till, has } = withPlugin();
    const order = (orders: string) => writeFileSync(join(root, "orders"), orders);
    const editor = await startEditor(bundled, { folders: [root], initializationOptions: { runProjectCode: true } });
    await editor.open(till);
    await editor.checked(1);

    order("spin");
    await editor.type(till, "sales++", "sales += 2");
    await editor.save(till);
    await eventually(() => expect(has("spinning")).toBe(true));
    expect(await editor.hover(till, "total -=")).toContain("unguarded-access");

    order("exit");
    await editor.type(till, "sales += 2", "sales += 3");
    await editor.save(till);
    await eventually(() => expect(editor.codes(till)).toEqual(["unguarded-access", "stale"]));
    await eventually(() =>
      expect(editor.seen.messages).toEqual([expect.stringContaining("its thread exited with status 3")]),
    );

    order("");
    await editor.save(till);
    await eventually(() =>
      expect(editor.diagnostics(till)).toMatchObject([{ message: expect.stringMatching(/^Till/) }]),
    );
  });
});

test("the command says how it is meant to be started", () => {
  const { status, stdout, stderr } = interlint(bundled, scratch(), ["lsp"]);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain("lsp needs --stdio");
});
