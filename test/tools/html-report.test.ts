import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { applyBaseline, check, type CheckResult, formatHtml, updateBaseline } from "../../src/index.js";
import { ROOT, compile, scratch, writeFiles } from "../java.js";
import { at, finding, result, RULE } from "../report/results.js";

const OFFLINE = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

let browser: Browser;
let real: CheckResult;
/** Errors, and requests for anything but the page. */
const incidents: string[] = [];

beforeAll(async () => {
  const executablePath = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find(existsSync);
  if (executablePath === undefined) throw new Error("these tests need chromium on the PATH");
  browser = await chromium.launch({ executablePath, args: OFFLINE });
  const cycles = join(ROOT, "fixtures/lock-order");
  const sources = readdirSync(cycles).map((name) => join(cycles, name));
  real = await check({ paths: [compile(sources), join(ROOT, "examples/shop.jar")], sourcepath: [cycles] });
});
afterAll(() => browser?.close());
afterEach(async () => {
  for (const context of browser.contexts()) await context.close();
  expect(incidents.splice(0)).toEqual([]);
});

async function show(report: CheckResult, options: BrowserContextOptions = {}, hash = "") {
  const url = pathToFileURL(writeFiles(scratch(), { "report.html": formatHtml(report, { root: ROOT }) })[0]).href;
  const page = await browser.newPage(options);
  page.on("pageerror", (error) => incidents.push(error.message));
  page.on("console", (message) => incidents.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || incidents.push(request.url()));
  await page.goto(url + hash);
  return page;
}

const shown = (page: Page) => page.locator(".finding:not([hidden])").count();

test("a finding shows both sides in their context, the steps and the rule's help", async () => {
  const race = real.findings.find(({ subject }) => subject === "shop.Inventory.unitsSold")!;
  const card = (await show(real, {}, `#${race.fingerprint}`)).locator(".finding[open]");
  expect(await card.locator(".side mark").allInnerTexts()).toEqual(["unitsSold", "unitsSold"]);
  expect(await card.locator(".side").last().innerText()).toMatch(/synchronized boolean sell[^]*unitsSold \+= units/);
  expect(await card.locator(".side .at").first().getAttribute("data-n")).toBe(String(race.location.line));
  expect(await card.locator(".thread li").count()).toBe(race.flows.flatMap(({ steps }) => steps).length);
  await card.getByText("About unguarded-access").click();
  expect(await card.locator(".help").innerText()).toContain("Why it matters");
});

test("filters combine, count, and clear", async () => {
  const page = await show(real);
  const cycles = real.findings.filter(({ rule }) => rule === "lock-order").length;
  await page.getByLabel("lock-order").check();
  expect(await shown(page)).toBe(cycles);
  await page.getByRole("searchbox").fill("ROUNDABOUT fromWest");
  expect(await page.getByRole("status").innerText()).toBe(`1 of ${real.findings.length} shown`);
  expect(await page.locator("label:has([value=lock-order]) .tally").innerText()).toBe("1");
  await page.getByRole("checkbox", { name: "warning" }).check();
  expect(await page.locator("#none").isVisible()).toBe(true);
  await page.getByText("Clear filters").click();
  await expect.poll(() => shown(page)).toBe(real.findings.length);
});

test("a baseline's findings come last, and can be filtered out", async () => {
  const gone = finding({ location: { ...real.findings[0].location, member: "gone()" }, related: [] });
  const { baseline } = updateBaseline(
    { ...real, findings: [gone, ...real.findings.slice(1)] },
    { findings: [] },
    { root: ROOT },
  );
  const page = await show(applyBaseline(real, baseline, { root: ROOT }));
  expect(await page.locator(".finding .state").first().innerText()).toBe("new");
  expect(await page.locator("#fixed").textContent()).toContain("a.Shop.stock");
  await page.getByRole("checkbox", { name: "new" }).check();
  expect(await shown(page)).toBe(1);
});

test("the keyboard alone will do", async () => {
  const page = await show(real);
  const focused = () => page.evaluate("document.activeElement.parentElement.id");
  for (const key of ["j", "j", "j", "k", "Enter"]) await page.keyboard.press(key);
  expect(await page.locator(".finding[open]").getAttribute("id")).toBe(real.findings[1].fingerprint);
  await page.keyboard.type("/roundabout.java\n");
  expect(await focused()).toBe(real.findings.find(({ subject }) => subject.startsWith("Roundabout"))!.fingerprint);
  await page.locator("#theme").focus();
  for (const key of ["Tab", "Enter", "Tab", "Space"]) await page.keyboard.press(key);
  expect(await page.locator(".finding[open]:not([hidden])").count()).toBe(1);
});

test("every cycle is drawn, with no text cut off or on top of other text", async () => {
  const location = at(3, { member: "AbstractConnectionPoolManagerFactory.Inner.borrowOrCreateConnection()" });
  const rings = [1, 2, 3, 4, 5, 6, 9, 16].map((size) => {
    const name = (index: number) =>
      index % 2 ? `'l${index}'` : `the lock of an AbstractConnectionPoolManagerFactory${index}`;
    const cycle = Array.from({ length: size }, (_, index) => ({
      holds: name(index),
      takes: name(index + 1),
      location,
    }));
    return finding({ fingerprint: `ring${size}`, cycle });
  });
  const findings = [...real.findings.filter(({ cycle }) => cycle), ...rings];
  const page = await show({ ...real, findings });
  await page.getByText("Open all").click();
  const drawings = await page.locator(".cycle svg").evaluateAll((all) =>
    all.map((svg) => {
      const frame = svg.getBoundingClientRect();
      const boxes = [...svg.querySelectorAll(".lock rect, .edge > text, .badge")].map((each) =>
        each.getBoundingClientRect(),
      );
      const overlap = (a, b) =>
        a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
      return {
        arrows: svg.querySelectorAll(".edge path").length,
        isWhole: boxes.every((box) => box.width > 0 && box.left >= frame.left && box.right <= frame.right),
        isClear: !boxes.some((a, index) => boxes.slice(0, index).some((b) => overlap(a, b))),
      };
    }),
  );
  expect(drawings).toEqual(
    findings.map(({ cycle }) => ({ arrows: Math.max(2, cycle!.length), isWhole: true, isClear: true })),
  );
});

test.each(["light", "dark"] as const)("in the %s theme, text has a contrast of 4.5 or more", async (colorScheme) => {
  const page = await show(real, { colorScheme });
  await page.getByText("Open all").click();
  const measure = () =>
    page.evaluate(() => {
      const canvas = document.createElement("canvas").getContext("2d", { willReadFrequently: true })!;
      const luminance = (layers: string[]) => {
        for (const colour of layers) Object.assign(canvas, { fillStyle: colour }).fillRect(0, 0, 1, 1);
        const linear = [...canvas.getImageData(0, 0, 1, 1).data].map((byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4);
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2];
      };
      const under = (element: Element | null): string[] =>
        element ? [...under(element.parentElement), getComputedStyle(element).backgroundColor] : [];
      const texts = [...document.querySelectorAll("body :not(script, svg *)")].filter(
        ({ firstChild }) => firstChild instanceof Text,
      );
      const pairs = new Set(texts.map((each) => [...under(each), getComputedStyle(each).color].join(";")));
      const ratios = [...pairs].map((pair) => {
        const [ink, ground] = [pair.split(";"), pair.split(";").slice(0, -1)].map((layers) => luminance(layers) + 0.05);
        return Math.max(ink / ground, ground / ink);
      });
      return { least: Math.min(...ratios), isDark: luminance(under(document.body)) < 0.5 };
    });
  const { least, isDark } = await measure();
  expect(least).toBeGreaterThanOrEqual(4.5);
  expect(isDark).toBe(colorScheme === "dark");
  await page.getByLabel("Theme").selectOption(isDark ? "Light" : "Dark");
  expect((await measure()).isDark).toBe(!isDark);
});

test("a phone does not scroll sideways", async () => {
  const page = await show(real, { viewport: { width: 360, height: 700 } });
  await page.getByText("Open all").click();
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
});

test("users' text stays text, also in a body that is built late", async () => {
  const text = `"'></noscript></pre></svg></script><u>&amp;<!--`;
  const location = at(1, { file: text, member: text, snippet: text + text, column: 3, endColumn: 20 });
  const note = { location, message: text };
  const odd = finding({
    ...{
      rule: text,
      message: text,
      label: text,
      fix: text,
      evidence: text,
      subject: text,
      fingerprint: text,
      location,
    },
    related: [note, note],
    flows: [{ title: text, steps: [note, note] }],
    cycle: [{ holds: text, takes: text, location }],
  });
  const docs = { summary: text, what: text, why: `\`${text}\``, example: text, fix: `- ${text}`, fixed: text };
  const page = await show(
    result(Array(101).fill(odd), {
      rules: [{ ...RULE, id: text, docs }],
      problems: [{ severity: "error", file: text, message: text }],
    }),
  );
  await page.getByText("Open all").click();
  expect([await page.locator("u").count(), await page.locator(".finding > .body").count()]).toEqual([0, 101]);
  const last = page.locator(".finding").last();
  expect(await last.locator("dd").allTextContents()).toEqual([text, text]);
  expect(await last.locator(".side pre").first().textContent()).toBe(`${text}${text}\n`);
  expect(await last.getAttribute("data-rule")).toBe(text);
});

const many = (length: number) => ({
  ...real,
  findings: Array.from({ length }, (_, index) => ({
    ...real.findings[index % real.findings.length],
    fingerprint: `f${index}`,
    subject: `subject${index}x`,
  })),
});

test("thousands of findings load as a list, and any of them opens", async () => {
  const page = await show(many(3000), {}, "#f2000");
  expect(await page.locator(".body").count()).toBe(101);
  await page.getByRole("searchbox").fill("subject2999x");
  await page.locator(".finding:not([hidden]) > summary").click();
  await page.locator("#f2999 .side").first().waitFor();
  expect(await page.getByRole("status").innerText()).toBe("1 of 3,000 shown");
});

test("without scripts, every finding can still be read", async () => {
  const page = await show(many(120), { javaScriptEnabled: false });
  await page.locator("#f119 > summary").click();
  expect(await page.locator("#f119 .side").first().isVisible()).toBe(true);
  expect(await page.locator("#filters").isVisible()).toBe(false);
});
