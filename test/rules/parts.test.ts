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
}`;

test("to suppress one update, or one getter, leaves the others on that field reported", async () => {
  const folder = scratch();
  const classes = compile(writeFiles(folder, { "Tally.java": TALLY }));
  const { findings } = await check({ paths: [classes], sourcepath: [folder] });
  expect(findings.map(({ rule, location }) => [rule, location.line])).toEqual([
    ["non-atomic-update", 7],
    ["leaked-guarded-state", 9],
  ]);
});
