import { beforeAll, expect, test } from "vitest";
import { check, type CheckResult, formatSarif } from "../../src/index.js";
import { compile } from "../java.js";
import { validRun } from "../report/sarif-schema.js";

// Each step has a line of its own, and the other thread's comes first, so that source order is not story order.
const SOURCE = `public class Kitty {
  private int pot;
  public synchronized void empty() { pot = 0; }
  public void chipIn(int sum) {
    int before;
    synchronized (this) {
      before = pot;
    }
    synchronized (this) {
      pot = before + sum;
    }
  }
}`;

const STORY = [
  [7, expect.stringMatching(/reads? pot/)],
  [8, expect.stringContaining("release")],
  [3, expect.stringContaining("another thread")],
  [10, expect.stringMatching(/writes? pot/)],
];

let result: CheckResult;
beforeAll(async () => {
  result = await check({ paths: [compile({ "Kitty.java": SOURCE })] });
});

test("a stale value's flow is the read, the release, the other thread and the use", () => {
  expect(result.findings).toMatchObject([{ rule: "stale-value", location: { line: 10 } }]);
  const flows = result.findings[0].flows.map(({ steps }) => steps.map((step) => [step.location.line, step.message]));
  expect(flows).toEqual([STORY]);
});

test("SARIF has that flow as a code flow", () => {
  const [{ ruleId, codeFlows }] = validRun(formatSarif(result)).results;
  expect(ruleId).toBe("stale-value");
  const locations = STORY.map(([startLine, text]) => ({
    location: { physicalLocation: { region: { startLine } }, message: { text } },
  }));
  expect(codeFlows).toMatchObject([{ threadFlows: [{ locations }] }]);
});
