import type { ConfirmedFinding } from "../../confirm/batch/results.js";
import type { Flow, Note } from "../../lint/finding.js";
import { STATUS_LABELS } from "../confirmation-wording.js";
import { count, position, shortPosition } from "../wording.js";
import { sourceExcerpt, type SourceReader } from "./code.js";
import { drawCycle, THREAD_COLOURS } from "./cycle.js";
import { markup, type Markup, NEWLINE } from "./markup.js";
import { verdictPart } from "./proof.js";

/** Lines of source on either side of a place. */
const CONTEXT = 4;
/** Beyond this many, further places start out folded. */
const PLACES_IN_SIGHT = 4;

const STATES = { new: "new", updated: "new place", unchanged: "in baseline" } as const;

export interface CardOptions {
  readonly read: SourceReader;
  /** The body is left for the script to build when the card is first opened. */
  readonly isDeferred: boolean;
  readonly isOpen: boolean;
}

/** A line that says what is wrong, and opens on all the rest. */
export function findingCard(finding: ConfirmedFinding, { read, isDeferred, isOpen }: CardOptions): Markup {
  const { rule, level, message, location, related, subject, fingerprint, baselineState, confirmation } = finding;
  const status = confirmation?.status;
  const words = new Set([
    subject,
    ...[finding, ...related].flatMap(({ location }) => [location.file, location.member]),
  ]);
  const content = body(finding, read);
  // With scripts on, a browser keeps what is in <noscript> as one piece of text. With them off, it is simply there.
  return markup`
    <details class="finding ${level}" id="${fingerprint}" data-rule="${rule}" data-level="${level}"${" "}
      data-state="${baselineState === "unchanged" ? "known" : "new"}" data-words="${[...words].join(" ")}"
      ${status && markup` data-status="${status}"`}${isOpen && " open"}>
      <summary>
        <span class="tags">
          <span class="where" title="${position(location)}">${shortPosition(location)}</span>${" "}
          ${baselineState && markup`<span class="state ${baselineState}">${STATES[baselineState]}</span> `}
          ${status && markup`<span class="state status-${status}">${STATUS_LABELS[status]}</span> `}
          <span class="rule">${rule}</span>${" "}<span class="level">${level}</span>
        </span>${" "}
        <span class="message">${message}</span>
      </summary>
      ${isDeferred ? markup`<noscript>${content}</noscript>` : content}
    </details>${NEWLINE}`;
}

function body(finding: ConfirmedFinding, read: SourceReader): Markup {
  const { rule, location, label, related, flows, evidence, fix, cycle, fingerprint, confirmation } = finding;
  // Every edge of a cycle is a side of it.
  const others = Math.max(1, (cycle?.length ?? 0) - 1);
  const sides = [{ location, message: label }, ...related.slice(0, others)];
  const further = related.slice(others);
  const threads = flows.filter(({ steps }) => steps.length > 0);
  return markup`
    <div class="body">
      <dl class="advice">
        <dt>Fix</dt><dd>${fix}</dd>
        ${evidence !== undefined && markup`<dt>Shared</dt><dd>${evidence}</dd>`}
      </dl>
      ${confirmation && verdictPart(confirmation)}
      ${cycle !== undefined && cycle.length > 0 && drawCycle(cycle)}
      <div class="columns sides">${sides.map((note, index) => side(note, index, read))}</div>
      ${
        threads.length > 0 &&
        markup`
          <details class="part"${threads.some(({ steps }) => steps.length > 1) && " open"}>
            <summary>Step by step</summary>
            <div class="columns">${threads.map((flow, index) => thread(flow, index, threads.length > 1, read))}</div>
          </details>`
      }
      ${
        further.length > 0 &&
        markup`
          <details class="part"${further.length <= PLACES_IN_SIGHT && " open"}>
            <summary>${count(further.length, "more place")}</summary>
            <ul class="notes">${further.map((note) => noteItem(note, read))}</ul>
          </details>`
      }
      <p class="links"><a class="about" href="#rule-${encodeURIComponent(rule)}">About ${rule}</a>${" "}
        <a href="#${fingerprint}">Link to this finding</a></p>
    </div>`;
}

function side({ location, message }: Note, index: number, read: SourceReader): Markup {
  return markup`
    <div class="side t${index % THREAD_COLOURS}">
      <p><b>${location.member || location.class}</b> ${message}</p>
      <p class="path">${position(location)}</p>
      ${sourceExcerpt(location, CONTEXT, read)}
    </div>`;
}

function thread({ title, steps }: Flow, index: number, isNumbered: boolean, read: SourceReader): Markup {
  return markup`
    <div class="thread t${index % THREAD_COLOURS}">
      <p>${isNumbered && markup`<span class="number">${index + 1}</span> `}<b>${title}</b></p>
      <ol class="notes">${steps.map((step) => noteItem(step, read))}</ol>
    </div>`;
}

function noteItem({ location, message }: Note, read: SourceReader): Markup {
  const where = shortPosition(location) + (message.includes(location.member) ? "" : ` in ${location.member}`);
  return markup`
    <li>${message} <span class="path" title="${position(location)}">${where}</span>${sourceExcerpt(location, 0, read)}</li>`;
}
