import { expect, test } from "vitest";
import { compile } from "../java.js";
import { findingsIn } from "./findings.js";

// No fixture can say this: the answer depends on whether the class file keeps the names of parameters.
const SOURCE = `
@interface Holding { String value(); }
public class Scribe {
  @Holding("book") private static void note(StringBuilder book) { book.append('.'); }
  public void file(StringBuilder draft) { synchronized (draft) { note(draft); } }
  public void copy(StringBuilder from, StringBuilder to) { synchronized (from) { note(to); } }
}`;

test.each(["-g", "-parameters"])("a guard names a parameter, with javac %s", async (flag) => {
  const findings = await findingsIn([compile({ "Scribe.java": SOURCE }, [flag])]);
  expect(findings).toMatchObject([
    { rule: "guarded-by", location: { line: 6 }, message: expect.stringContaining("calls Scribe.note()") },
  ]);
});
