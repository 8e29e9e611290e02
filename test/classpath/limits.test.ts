import { truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LIMITS } from "../../src/classpath/limits.js";
import { classBytes } from "../classfile/class-bytes.js";
import { folderOf, load, loadFiles } from "./load.js";
import { zipBytes } from "./zip-bytes.js";

const A = classBytes("A");
const copies = (count, extension, entry) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${index}.${extension}`, entry]));

// Where an entry declares more than it holds, inflating it would give another message. So these show that it was not.

test.each([
  ["B.class", LIMITS.entryBytes, "it inflates to 65 MiB, more than the limit of 64 MiB"],
  ["b.jar", LIMITS.nestedArchiveBytes, "it inflates to 513 MiB, more than the limit of 512 MiB"],
])("refuses an oversized %s by its declared size, and loads the rest", async (name, limit, cause) => {
  expect(await loadFiles({ "x.jar": zipBytes({ [name]: { data: A, size: limit + 1 }, "A.class": A }) })).toMatchObject({
    names: ["A"],
    problems: [`error x.jar!/${name}: ${cause}`],
  });
});

test.each([
  ["class", LIMITS.entryBytes],
  ["jar", LIMITS.nestedArchiveBytes],
])("refuses an archive whose %s entries are too large in all, before it inflates any", async (extension, size) => {
  const jar = zipBytes(copies(LIMITS.totalBytes / size + 1, extension, { data: A, size }));
  expect((await loadFiles({ "x.jar": jar })).problems).toEqual([
    "error x.jar: its contents inflate to more than the limit of 2048 MiB",
  ]);
});

test("stops inflating an entry at the size that it declares", async () => {
  const jar = zipBytes({ "A.class": { data: Buffer.alloc(1 << 22), size: 100 } });
  expect((await loadFiles({ "x.jar": jar })).problems).toEqual([
    "error x.jar!/A.class: it inflates to more than the 100 bytes that the archive declares",
  ]);
});

test("refuses an oversized class file on disk", async () => {
  const folder = folderOf({ "A.class": A });
  truncateSync(join(folder, "A.class"), LIMITS.entryBytes + 1);
  expect((await load(folder)).problems).toEqual(["error A.class: it is larger than the limit of 64 MiB"]);
});

test("reads archives four deep, and no deeper", async () => {
  const nest = (depth) => zipBytes(depth === 1 ? { "A.class": A } : { "n.jar": nest(depth - 1) });
  expect(await loadFiles({ "x.jar": nest(4) })).toMatchObject({ names: ["A"], problems: [] });
  expect(await loadFiles({ "x.jar": nest(5) })).toMatchObject({
    names: [],
    problems: ["error x.jar!/n.jar!/n.jar!/n.jar!/n.jar: archives nest deeper than the limit of 4"],
  });
});

test("refuses a small archive that unfolds into too many entries", async () => {
  const inner = zipBytes(copies(1000, "txt", { data: Buffer.alloc(0), method: 0 }));
  const jar = zipBytes(copies(40, "jar", zipBytes(copies(40, "jar", inner))));
  expect((await loadFiles({ "x.jar": jar })).problems).toEqual([
    "error x.jar: it has more entries than the limit of 1000000",
  ]);
});
