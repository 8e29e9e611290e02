import { createHash } from "node:crypto";
import type { Problem } from "../../classpath/problem.js";
import { type ConfirmedFinding, type ConfirmResult, STATUSES } from "../../confirm/batch/results.js";
import type { BaselineEntry } from "../../gate/baseline.js";
import { isComplete } from "../../gate/gate.js";
import type { RuleInfo } from "../../lint/finding.js";
import { indexBy } from "../../program/group-by.js";
import { STATUS_LABELS } from "../confirmation-wording.js";
import { helpSections } from "../rule-help.js";
import { formatSummary } from "../text.js";
import { version } from "../tool.js";
import { count } from "../wording.js";
import { listing } from "./code.js";
import { findingCard } from "./finding.js";
import { Markup, markup, NEWLINE, prose } from "./markup.js";
import { PROOF_STYLE } from "./proof.js";
import { SCRIPT } from "./script.js";
import { type SourcePlaces, sourceReader } from "./sources.js";
import { STYLE } from "./style.js";

/** Where the lines around a location are read. Without them, an excerpt is the location's own line. */
export type HtmlOptions = SourcePlaces;

/** Up to this many findings start out open. */
const FEW = 3;
/** The bodies of the findings after these are built when they are opened, so that a long page loads quickly. */
const BUILT_AT_ONCE = 100;

/** One page that needs no other file, and asks for none. */
export function formatHtml(result: ConfirmResult, options: HtmlOptions = {}): string {
  const { findings, baseline, problems, rules } = result;
  const all: ConfirmedFinding[] = [...findings, ...(baseline?.unchanged ?? [])];
  const read = sourceReader(options);
  const cards = all.map((finding, index) =>
    findingCard(finding, {
      read,
      isDeferred: index >= BUILT_AT_ONCE,
      isOpen: index < findings.length && findings.length <= FEW,
    }),
  );
  const reported = new Set(all.map(({ rule }) => rule));
  const style = all.some(({ confirmation }) => confirmation) ? STYLE + PROOF_STYLE : STYLE;
  const title = isComplete(result) ? count(findings.length, baseline ? "new finding" : "finding") : "incomplete";
  return markup`
    ${pageStart(title, style, SCRIPT)}
    <body>
      <header>
        <div><h1>Interlint</h1><p id="summary">${formatSummary(result)}</p></div>
        <label class="scripted">Theme <select id="theme">
          <option value="light dark">System</option><option value="light">Light</option><option value="dark">Dark</option>
        </select></label>
      </header>
      <div class="layout">
        ${all.length > 0 && filters(all, baseline !== undefined)}
        <main>
          ${problems.length > 0 && problemList(problems)}
          ${all.length > 0 && findingList(cards)}
          ${baseline !== undefined && baseline.fixed.length > 0 && fixedList(baseline.fixed)}
          <section id="rules">
            <h2>Rules</h2>
            ${rules.filter(({ id }) => reported.has(id)).map(ruleHelp)}
            ${quietRules(rules.filter(({ id }) => !reported.has(id)))}
          </section>
          <footer>Interlint ${version}</footer>
        </main>
      </div>
      <script>${new Markup(SCRIPT)}</script>
    </body>
    </html>${NEWLINE}`.source;
}

/** All that comes before the body. The policy lets the page use this style and this script, and nothing else. */
export function pageStart(title: string, style: string, script?: string): Markup {
  const scripts = script === undefined ? "" : ` script-src ${hashOf(script)};`;
  const policy = `default-src 'none'; style-src ${hashOf(style)};${scripts} img-src data:; base-uri 'none'`;
  return markup`
    <!doctype html>${NEWLINE}
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="${policy}">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <link rel="icon" href="data:,">
      <title>Interlint: ${title}</title>
      <style>${new Markup(style)}</style>
    </head>${NEWLINE}`;
}

function hashOf(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

function filters(findings: readonly ConfirmedFinding[], hasBaseline: boolean): Markup {
  const choice = (name: string, value: string, label = value): Markup => markup`
    <label><input type="checkbox" name="${name}" value="${value}"><span>${label}</span><span class="tally"></span></label>`;
  const group = (title: string, choices: readonly Markup[]): Markup | false =>
    choices.length > 1 && markup`<fieldset><legend>${title}</legend>${choices}</fieldset>`;
  const byRule = [...indexBy(findings, ({ rule }) => rule)].sort(
    ([a, ofA], [b, ofB]) => ofB.length - ofA.length || (a < b ? -1 : 1),
  );
  const levels = ["error", "warning"].filter((level) => findings.some((finding) => finding.level === level));
  const statuses = STATUSES.filter((status) => findings.some(({ confirmation }) => confirmation?.status === status));
  return markup`
    <form id="filters" class="scripted" role="search" aria-label="Filter the findings" autocomplete="off">
      <a class="skip" href="#findings">Skip to the findings</a>
      <input type="search" name="q" aria-label="Search" placeholder="File, class, field or lock">
      ${hasBaseline && group("Baseline", [choice("state", "new"), choice("state", "known", "in baseline")])}
      ${group(
        "Confirmation",
        statuses.map((status) => choice("status", status, STATUS_LABELS[status])),
      )}
      ${group(
        "Level",
        levels.map((level) => choice("level", level)),
      )}
      ${group(
        "Rule",
        byRule.map(([rule]) => choice("rule", rule)),
      )}
      <p><button type="reset">Clear filters</button></p>
      <p class="keys"><kbd>/</kbd> search, <kbd>j</kbd> <kbd>k</kbd> next and previous, <kbd>Enter</kbd> open</p>
    </form>`;
}

function findingList(cards: readonly Markup[]): Markup {
  return markup`
    <section id="findings" tabindex="-1">
      <div class="bar">
        <h2>Findings</h2><span id="shown" role="status"></span>
        <button type="button" id="open" class="scripted">Open all</button>
        <button type="button" id="close" class="scripted">Close all</button>
      </div>${NEWLINE}
      ${cards}
      <p id="none" hidden>No finding passes these filters.</p>
    </section>`;
}

export function problemList(problems: readonly Problem[]): Markup {
  const items = problems.map(
    ({ severity, file, message }) =>
      markup`<li class="${severity}"><span class="level">${severity}</span> ${file && `${file}: `}${message}</li>`,
  );
  return markup`
    <details id="problems" class="panel"${!isComplete({ problems }) && " open"}>
      <summary>${count(problems.length, "problem")} with the input</summary><ul>${items}</ul>
    </details>`;
}

function fixedList(fixed: readonly BaselineEntry[]): Markup {
  return markup`
    <details id="fixed" class="panel">
      <summary>${count(fixed.length, "baseline entry is", "baseline entries are")} fixed</summary>
      <ul>${fixed.map(({ rule, subject }) => markup`<li><span class="rule">${rule}</span> ${subject}</li>`)}</ul>
    </details>`;
}

export function ruleHelp(rule: RuleInfo): Markup {
  const sections = helpSections(rule).map(
    ({ title, prose: text, code }) => markup`<h3>${title}</h3>${text && prose(text)}${code && listing(code)}`,
  );
  const weaknesses = rule.cwe.map(
    (id) => markup`<a href="https://cwe.mitre.org/data/definitions/${id}.html" rel="noreferrer">CWE-${id}</a> `,
  );
  const summary = rule.docs.summary.replaceAll("`", "");
  return markup`
    <details class="panel help" id="rule-${rule.id}">
      <summary><span class="rule">${rule.id}</span> ${summary}</summary>
      <div>${sections}<p class="links">${weaknesses}</p></div>
    </details>${NEWLINE}`;
}

function quietRules(rules: readonly RuleInfo[]): Markup | undefined {
  if (rules.length === 0) return undefined;
  return markup`<p class="quiet">With nothing to report: ${rules.map(({ id }) => id).join(", ")}.</p>`;
}
