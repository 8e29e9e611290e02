import type { Exploration, LocatedFailure, Replay, RunReport } from "../../explore/exploration.js";
import type { ThreadReport } from "../../vm/outcome.js";
import { conclusion, FAILURE_IDS, failureMessage, traceTitle, type WitnessNote } from "../exploration/wording.js";
import type { RuleTexts } from "../exploration/sarif.js";
import { version } from "../tool.js";
import { onlyFileOf } from "../trace-columns.js";
import { position } from "../wording.js";
import { sourceExcerpt, type SourceReader } from "./code.js";
import { findingCard } from "./finding.js";
import { type Markup, markup, NEWLINE } from "./markup.js";
import { pageStart, problemList, ruleHelp } from "./page.js";
import { type SourcePlaces, sourceReader } from "./sources.js";
import { STYLE } from "./style.js";
import { TRACE_STYLE, traceTable } from "./trace.js";

const CONTEXT = 2;
const PAGE_STYLE = `${STYLE}${TRACE_STYLE}
section > h2, .stop > * + * { margin: 8px 0; }
.stop { border-left: 4px solid var(--tone); }
.stop summary { font-size: 14px; }
`;

/** One page without scripts that needs no other file, and asks for none. */
export function formatExplorationHtml(
  result: Exploration | Replay,
  options: SourcePlaces & RuleTexts & WitnessNote = {},
): string {
  const { main, failure, fault, findings, problems } = result;
  const read = sourceReader(options);
  const [first, ...others] = [
    ...(failure ? [failureCard(failure, read)] : []),
    ...findings.map((finding, index) => findingCard(finding, { read, isDeferred: false, isOpen: index === 0 })),
  ];
  const rules = options.rules?.filter(({ id }) => findings.some(({ rule }) => rule === id)) ?? [];
  return markup`
    ${pageStart(main, PAGE_STYLE)}
    <body>
      <header><div><h1>Interlint: ${main}</h1>${conclusion(result, options).map((line) => markup`<p>${line}</p>`)}</div></header>
      <div class="layout"><main>
        ${problems.length > 0 && problemList(problems)}
        ${fault && markup`<div class="panel stop error"><p><b>The VM could not go on:</b> ${fault.message}</p>${stacks(fault.threads)}</div>`}
        ${first}
        ${traceSections(result)}
        ${others.length > 0 && markup`<section><h2>${failure ? "Findings" : "More findings"}</h2>${others}</section>`}
        ${rules.length > 0 && markup`<section id="rules"><h2>Rules</h2>${rules.map(ruleHelp)}</section>`}
        <footer>Interlint ${version}</footer>
      </main></div>
    </body>
    </html>${NEWLINE}`.source;
}

function failureCard(failure: LocatedFailure, read: SourceReader): Markup {
  const { kind, location, threads } = failure;
  return markup`
    <div class="panel stop error">
      <p><span class="level">${FAILURE_IDS[kind]}</span> <b>${failureMessage(failure)}</b></p>
      ${location && markup`<p class="path">${position(location)} in ${location.member}</p>${sourceExcerpt(location, CONTEXT, read)}`}
      ${stacks(threads)}
    </div>`;
}

function stacks(threads: readonly ThreadReport[]): Markup[] {
  return threads.map(
    ({ name, state, stack }) =>
      markup`<details><summary><b>${name}</b> ${state}</summary>${lines(stack.map((frame) => `at ${frame}`))}</details>`,
  );
}

function traceSections(result: RunReport): Markup | undefined {
  const { trace } = result;
  if (trace === undefined) return undefined;
  const file = onlyFileOf(trace);
  const printed = trace.output.replaceAll("\t", "    ").trimEnd().split(/\r?\n/);
  return markup`
    ${trace.steps.length > 0 && markup`<section><h2>${traceTitle(result)} <span class="path">${file}</span></h2>${traceTable(trace)}</section>`}
    ${trace.output !== "" && markup`<section><h2>The program printed</h2>${lines(printed)}</section>`}`;
}

function lines(texts: readonly string[]): Markup {
  return markup`<pre class="listing">${texts.map((text) => [text, NEWLINE])}</pre>`;
}
