import { isProof, type Verdict } from "../../confirm/batch/results.js";
import { comparison, proofFiles, scheduleTitle, verdictSentence } from "../confirmation-wording.js";
import { listing } from "./code.js";
import { markup, type Markup } from "./markup.js";
import { TRACE_STYLE, traceTable } from "./trace.js";

export const PROOF_STYLE = String.raw`${TRACE_STYLE}
.state.status-failure { background: var(--error); }
.state.status-race { background: var(--warning); }
.state.status-not-reproduced, .state.status-not-run { background: none; color: var(--faint); box-shadow: 0 0 0 1px var(--edge); }
`;

/** What came of the attempt at a finding. */
export function verdictPart(verdict: Verdict): Markup {
  const sentence = markup`<p><b>${verdictSentence(verdict)}</b></p>`;
  if (!isProof(verdict)) return sentence;
  const { trace, test } = verdict;
  const terms = [...comparison(verdict), ...proofFiles(verdict)].map(
    ([term, text]) => markup`<dt>${term[0].toUpperCase()}${term.slice(1)}</dt><dd><code>${text}</code></dd>`,
  );
  return markup`
    ${sentence}
    ${terms.length > 0 && markup`<dl class="advice">${terms}</dl>`}
    <details class="part" open><summary>Schedule: ${scheduleTitle(verdict)}</summary>${traceTable(trace)}</details>
    ${test && markup`<details class="part"><summary>${test.className}.java</summary>${listing(test.source)}</details>`}`;
}
