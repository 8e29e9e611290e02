import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { check } from "../../src/index.js";
import { compile } from "../java.js";

const LIBRARY = {
  "lib/HeldLock.java": "package lib; public interface HeldLock extends AutoCloseable { void close(); }",
  "lib/Latchkey.java": "package lib; public interface Latchkey { HeldLock readLock(); HeldLock writeLock(); }",
};

async function rulesFor(first: string) {
  const classes = compile({
    ...LIBRARY,
    "Shelf.java": `import lib.*;
      public class Shelf {
        private final java.util.List<String> books = new java.util.concurrent.CopyOnWriteArrayList<>();
        private final Latchkey key;
        public Shelf(Latchkey key) { this.key = key; }
        private HeldLock writeLock() { return key.writeLock(); }
        public void add(String book) { try (HeldLock held = writeLock()) { books.add(book); } }
        public void clear() { try (HeldLock held = writeLock()) { books.clear(); } }
        public String first() { ${first} }
      }`,
  });
  rmSync(join(classes, "lib"), { recursive: true });
  return (await check({ paths: [classes] })).findings.map(({ rule }) => rule);
}

const PEEK = "return books.isEmpty() ? null : books.get(0);";

test("a lock that a missing dependency hands out is held until it is closed", async () => {
  expect(await rulesFor(`try (HeldLock held = key.readLock()) { ${PEEK} }`)).toEqual([]);
  expect(await rulesFor(`try (HeldLock held = key.readLock()) {} ${PEEK}`)).toEqual(["check-then-act"]);
});
