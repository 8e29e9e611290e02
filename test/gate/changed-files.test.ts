import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { changedSince, onlyInFiles } from "../../src/index.js";
import { git } from "../git.js";
import { scratch, writeFiles } from "../java.js";
import { at, finding, result } from "../report/results.js";
import { commit, repository } from "./repository.js";

const root = repository({
  ".gitignore": "out",
  "Kept.java": "k",
  "Old.java": "o",
  "Edited.java": "e",
  "Main.java": "m",
});
git(root, "branch", "topic");
commit(root, { "Main.java": "changed on main" });
git(root, "switch", "-q", "topic");
git(root, "mv", "Old.java", "New.java");
commit(root, { "a b/Grüße.java": "" });
writeFiles(root, { "Edited.java": "edited", "Staged.java": "", "deep/Untracked.java": "", "out/Ignored.java": "" });
git(root, "add", "Staged.java");

test("has all that changed on this side of the merge base", () => {
  const uncommitted = ["Edited.java", "Staged.java", "deep/Untracked.java"];
  expect(changedSince("HEAD", root)).toEqual(uncommitted);
  expect(changedSince("main", root)).toEqual([...uncommitted, "New.java", "Old.java", "a b/Grüße.java"].sort());
});

test.each([
  ["mian", "git knows no such branch, tag or commit; fetch it"],
  ["--all", "git knows no such branch"],
  ["main...HEAD", "no range"],
])("refuses %s", (ref, cause) => {
  expect(() => changedSince(ref, root)).toThrow(cause);
});

test("says what a clone lacks", () => {
  const clone = scratch();
  git(clone, "clone", "-q", "--depth=1", "--no-single-branch", "--branch=topic", pathToFileURL(root).href, ".");
  expect(() => changedSince("main", clone)).toThrow('did you mean "origin/main"?');
  expect(() => changedSince("origin/main", clone)).toThrow(/shallow clone lacks the commit.*--unshallow/);
  expect(() => changedSince("HEAD~1", clone)).toThrow(/no such branch.*shallow clone/);
  expect(() => changedSince("main", scratch())).toThrow("is not in a git repository");
});

test("a finding counts if any of its locations is in a changed file", () => {
  const note = (file: string) => ({ location: at(1, { file }), message: "" });
  const all = result([
    finding({ subject: "primary", location: at(1, { file: "Edited.java" }) }),
    finding({ subject: "other side", related: [note("Edited.java")] }),
    finding({ subject: "caller", flows: [{ title: "", steps: [note("Edited.java")] }] }),
    finding({ subject: "submodule", location: at(1, { file: "vendor/lib/X.java" }) }),
    finding({ subject: "no source", location: at(1, { file: "p/Y.java" }) }),
    finding({ subject: "namesake", location: at(1, { file: "Kept.java" }) }),
    finding({ subject: "untouched" }),
  ]);
  const files = ["Edited.java", "vendor/lib", "m/src/p/Y.java", "m/Kept.java"];
  const { findings, elsewhere } = onlyInFiles(all, { root, files });
  expect(findings.map(({ subject }) => subject)).toEqual(["primary", "other side", "caller", "submodule", "no source"]);
  expect(elsewhere).toBe(2);
});
