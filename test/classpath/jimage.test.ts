import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { classesIn } from "../../src/classpath/class-entries.js";
import { ClassPath } from "../../src/classpath/class-path.js";
import { Problems } from "../../src/classpath/problem.js";
import { classBytes, u2 } from "../classfile/class-bytes.js";
import { damaged } from "../classfile/damage.js";
import { installedJdk } from "../classfile/installed-jdk.js";
import { load, loadFiles } from "./load.js";

const A = classBytes("p/A");

/** An image that holds only `/m/p/A.class`. */
function imageBytes({ isBigEndian = false, compression = "", version = 1 } = {}) {
  const words = (...values) => {
    const bytes = Buffer.alloc(4 * values.length);
    values.forEach((value, index) => bytes[isBigEndian ? "writeUInt32BE" : "writeUInt32LE"](value, 4 * index));
    return bytes;
  };
  const long = (value) => (isBigEndian ? [0, value] : [value, 0]);
  const strings = Buffer.from(`\0m\0p\0A\0class\0${compression}\0`);
  const at = (text) => strings.indexOf(`${text}\0`);
  const packed = deflateSync(A);
  const head = words(0xcafefafa, ...long(packed.length), ...long(A.length), at(compression), 0);
  const content = compression ? Buffer.concat([head, Buffer.from([1]), packed]) : A;
  const attributes = [at("m"), at("p"), at("A"), at("class"), 0, compression ? content.length : 0, A.length];
  const location = Buffer.from([...attributes.flatMap((value, index) => [((index + 1) << 3) | 1, ...u2(value)]), 0]);
  const header = words(0xcafedada, version << 16, 0, 1, 1, location.length, strings.length);
  return Buffer.concat([header, words(0, 0), location, strings, content]);
}

test("loads every class of the installed JDK from its home, under the name that its place implies", async () => {
  const jdk = await load(installedJdk(), ["."], ["lib/modules"]);
  expect(jdk.names.length).toBeGreaterThan(20_000);
  expect(jdk.problems.filter((problem) => !problem.includes("checking anyway"))).toEqual([]);
  expect(jdk.origins).toContain("lib/modules!/java.sql/java/sql/Driver.class");
  expect(jdk.dependency("java/util/Map$Entry")).toBe("lib/modules!/java.base/java/util/Map$Entry.class");
});

const READABLE = [{}, { isBigEndian: true }, { compression: "zip" }, { compression: "zip", isBigEndian: true }];

test.each(READABLE)("reads an image with the options %j", async (options) => {
  expect(await loadFiles({ modules: imageBytes(options) })).toMatchObject({
    origins: ["modules!/m/p/A.class"],
    problems: [],
  });
});

test.each([
  [imageBytes().subarray(0, 10), "modules: broken JDK image: it is truncated"],
  [imageBytes().subarray(0, -1), "modules: broken JDK image: it is truncated"],
  [imageBytes({ version: 2 }), "modules: JDK image version 2 is not supported"],
  [
    imageBytes({ compression: "compact-cp" }),
    `modules!/m/p/A.class: it uses jlink's "compact-cp" compression; only "zip" is supported`,
  ],
])("says why an image cannot be read (%#)", async (modules, problem) => {
  expect((await loadFiles({ modules })).problems).toEqual([`error ${problem}`]);
});

test("a damaged image gives problems, never an exception", () => {
  let refused = 0;
  const holds = fc.property(damaged(READABLE.map(imageBytes)), (bytes) => {
    const problems = new Problems();
    new ClassPath(classesIn("modules", bytes, problems), [], problems);
    if (problems.count > 0) refused++;
  });
  fc.assert(holds, { seed: 1, numRuns: 3000 });
  expect(refused).toBeGreaterThan(1500);
});
