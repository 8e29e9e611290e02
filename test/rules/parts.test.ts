import { expect, test } from "vitest";
import { check } from "../../src/index.js";
import { compile, scratch, writeFiles } from "../java.js";

const TALLY = `import java.util.*;
public class Tally {
  private volatile int hits;
  private final List<String> names = new ArrayList<>();
  public synchronized void add(String name) { names.add(name); }
  public void one() { hits++; } // interlint-disable-line non-atomic-update -- a statistic
  public void two() { hits += 2; }
  public synchronized List<String> raw() { return names; } // interlint-disable-line leaked-guarded-state -- for tests
  public synchronized List<String> all() { return names; }
  private final List<String> tags = new java.util.concurrent.CopyOnWriteArrayList<>();
  public void untag() { tags.clear(); }
  public String head() { return tags.isEmpty() ? "" : tags.get(0); } // interlint-disable-line check-then-act -- for tests
  public String first() { return tags.isEmpty() ? "" : tags.get(0); }
}`;

test("to suppress one update, one getter or one look-up leaves the others on that field reported", async () => {
  const folder = scratch();
  const classes = compile(writeFiles(folder, { "Tally.java": TALLY }));
  const { findings } = await check({ paths: [classes], sourcepath: [folder] });
  expect(findings.map(({ rule, location }) => [rule, location.line])).toEqual([
    ["non-atomic-update", 7],
    ["leaked-guarded-state", 9],
    ["check-then-act", 13],
  ]);
});
