import { isDecisive, type Trace, type TraceStep } from "../../explore/trace/trace.js";
import { onlyFileOf, opensLine } from "../trace-columns.js";
import { position, shortPosition } from "../wording.js";
import { coloured } from "./code.js";
import { THREAD_COLOURS } from "./cycle.js";
import { markup, type Markup, NEWLINE } from "./markup.js";

const LONGEST_LINE = 200;

export const TRACE_STYLE = String.raw`
.schedule { overflow: auto; max-height: 90vh; background: var(--card); border: 1px solid var(--edge); border-radius: 8px; }
.schedule table { border-collapse: separate; border-spacing: 0; width: 100%; font-size: 14px; }
.schedule th, .schedule td { min-width: 260px; padding: 0; text-align: left; vertical-align: top; border-left: 1px solid var(--edge); }
.schedule tr > :first-child { border-left: 0; }
.schedule th { position: sticky; top: 0; padding: 6px 12px; background: var(--card); color: var(--tone); border-bottom: 2px solid var(--tone); }
.schedule td:not(:empty) { padding: 4px 0; background: color-mix(in srgb, var(--tone) 7%, transparent); box-shadow: inset 3px 0 var(--tone); }
.schedule p { padding: 0 12px 0 28px; }
.schedule .source { display: flex; gap: 8px; padding: 3px 12px 0; align-items: baseline; }
.schedule .path { white-space: nowrap; }
.schedule .decisive { margin-left: 3px; padding-left: 25px; font-weight: 600; color: var(--warning); background: color-mix(in srgb, var(--warning) 14%, transparent); }
.schedule .failure { color: var(--error); background: color-mix(in srgb, var(--error) 14%, transparent); }
.schedule .gap, .schedule .block, .schedule .end { color: var(--faint); font-style: italic; }
`;

/** A table with a column for each thread, and a row for each turn. */
export function traceTable(trace: Omit<Trace, "output">): Markup {
  const { threads, steps } = trace;
  const isOneFile = onlyFileOf(trace) !== undefined;
  const turns: { thread: number; lines: Markup[] }[] = [];
  steps.forEach((step, index) => {
    if (turns.at(-1)?.thread !== step.thread) turns.push({ thread: step.thread, lines: [] });
    turns.at(-1)?.lines.push(stepLines(step, opensLine(steps, index), isOneFile));
  });
  const tone = (thread: number): string => `t${thread % THREAD_COLOURS}`;
  const rows = turns.map(({ thread, lines }) => {
    const row = threads.map((_, column) => markup`<td class="${tone(column)}">${column === thread && lines}</td>`);
    return markup`<tr>${row}</tr>${NEWLINE}`;
  });
  return markup`
    <div class="schedule" tabindex="0"><table>
      <thead><tr>${threads.map((name, thread) => markup`<th scope="col" class="${tone(thread)}">${name}</th>`)}</tr></thead>
      <tbody>${rows}</tbody>
    </table></div>`;
}

function stepLines(step: TraceStep, showsSource: boolean, isOneFile: boolean): Markup {
  const { kind, text, location } = step;
  const code = location?.snippet?.trim().replaceAll("\t", " ").slice(0, LONGEST_LINE);
  const source =
    location &&
    showsSource &&
    markup`
      <p class="source">
        <span class="path" title="${position(location)} in ${location.member}">${(isOneFile && location.line) || shortPosition(location)}</span>
        <code>${code ? coloured(code) : location.member}</code>
      </p>`;
  return markup`${source}<p class="${kind}${isDecisive(step) && " decisive"}">${kind === "gap" ? `… ${text} …` : text}</p>`;
}
