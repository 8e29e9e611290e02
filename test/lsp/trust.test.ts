import { readFileSync, realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Trust } from "../../src/lsp/trust.js";
import { scratch, writeFiles } from "../java.js";

const code = realpathSync(scratch());
const listing = (...folders: string[]) => JSON.stringify({ version: 1, folders });
const trustWith = (content: string | Buffer, verdict?: boolean) =>
  new Trust(verdict, writeFiles(scratch(), { "trust.json": content })[0]);

test("a listed folder covers what is below it, and no namesake", () => {
  const trust = trustWith(listing(join(code, "shop")));
  const folders = ["shop", "shop/core", "shop2", "."].map((name) => join(code, name));
  expect(folders.map((folder) => trust.allows(folder))).toEqual([true, true, false, false]);
});

test("a folder may be listed by a link to it", () => {
  const link = join(scratch(), "link");
  symlinkSync(code, link, "junction");
  expect(trustWith(listing(link)).allows(code)).toBe(true);
});

test("the editor's option overrides the file", () => {
  expect(trustWith(listing(code), false).allows(code)).toBe(false);
  expect(trustWith("not even JSON", true).allows(code)).toBe(true);
});

test("granting creates the file, or adds to it and keeps its comments", () => {
  const fresh = new Trust(undefined, join(scratch(), "interlint", "trust.json"));
  expect(fresh.allows(code)).toBe(false);
  fresh.grant(code);
  expect(JSON.parse(readFileSync(fresh.file, "utf8"))).toEqual({ version: 1, folders: [code] });

  const edited = trustWith(Buffer.from(`\ufeff// mine\r\n${listing(join(code, "a"))}`, "utf16le"));
  edited.grant(join(code, "b"));
  expect(["a", "b", "c"].map((name) => edited.allows(join(code, name)))).toEqual([true, true, false]);
  expect(readFileSync(edited.file, "utf8")).toContain("// mine");
});

test.each([
  ['{ "version": 2, "folders": [] }', "it has version 2, and needs a newer Interlint"],
  ['{ "folders": [] }', 'it needs "version": 1'],
  ['{ "version": 1 }', 'it needs "folders"'],
  [listing("."), '"." is not an absolute path'],
  ['{\n"version": 1\n"folders": [] }', "line 3 is not JSON"],
])("%s is refused, and not written over", (content, cause) => {
  const trust = trustWith(content);
  expect(() => trust.allows(code)).toThrow(`${trust.file}: ${cause}`);
  expect(() => trust.grant(code)).toThrow(cause);
  expect(readFileSync(trust.file, "utf8")).toBe(content);
});
