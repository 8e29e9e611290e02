import type { CycleEdge } from "../../lint/finding.js";
import { printable } from "../escape.js";
import { cells } from "../excerpt.js";
import { shortPosition } from "../wording.js";
import { markup, type Markup } from "./markup.js";

/** In pixels. The text is monospaced, so that its size is known without a browser. */
const CELL = 7.9;
const ROW = 17;
const PADDING = 12;
const CLEARANCE = 7;
const SHORTEST_ARROW = 80;
const BADGE = 11;
const ARROWHEAD = "0,0 -11,-5.5 -11,5.5";
/** In cells. */
const WIDEST_LOCK = 30;
const WIDEST_CAPTION = 48;
/** How many colours the style sheet has for threads. */
export const THREAD_COLOURS = 4;

interface Point {
  readonly x: number;
  readonly y: number;
}
/** Lines of text around a centre. */
interface Box extends Point {
  readonly lines: readonly string[];
  readonly width: number;
  readonly height: number;
}
/** An ellipse about the origin. Its angles run clockwise. */
interface Ring {
  readonly rx: number;
  readonly ry: number;
}
interface Layout {
  readonly ring: Ring;
  readonly locks: readonly Box[];
  /** For each lock, the angles at which the arrow to the next starts and ends. */
  readonly arrows: readonly (readonly [number, number])[];
}

/** The locks in a ring, with an arrow for each thread from the lock that it holds to the one that it waits for. */
export function drawCycle(cycle: readonly CycleEdge[]): Markup {
  const isSwap = cycle.length === 1;
  const edges = isSwap ? [cycle[0], { ...cycle[0], holds: cycle[0].takes, takes: cycle[0].holds }] : cycle;
  const { ring, locks, arrows } = layOut(edges.map(({ holds }) => wrapped(holds, WIDEST_LOCK)));
  const captions = edges.map(({ location }, index) => {
    const lines =
      isSwap && index > 0 ? ["the same code,", "with the two swapped"] : [location.member, shortPosition(location)];
    return captionAt(
      ring,
      middleOf(arrows[index]),
      lines.flatMap((line) => wrapped(line, WIDEST_CAPTION)),
    );
  });
  const [left, width] = extent([...locks, ...captions], "x", "width");
  const [top, height] = extent([...locks, ...captions], "y", "height");
  const story = edges.map(({ holds, takes }, index) => `Thread ${index + 1} holds ${holds} and waits for ${takes}.`);
  const threads = arrows.map(
    (arrow, index) => markup`
      <g class="edge t${index % THREAD_COLOURS}${isSwap && index > 0 && " swapped"}">
        <title>${story[index]}</title>${drawArrow(ring, arrow, index + 1)}${drawText(captions[index])}
      </g>`,
  );
  return markup`
    <figure class="cycle">
      <svg role="img" aria-label="${story.join(" ")}" width="${width}" height="${height}" viewBox="${left} ${top} ${width} ${height}">
        ${threads}${locks.map(drawLock)}
      </svg>
      <figcaption>Each arrow is a thread: it holds the lock at the tail, and waits for the lock at the head.</figcaption>
    </figure>`;
}

/** Widens the ring until there is room for an arrow between any two locks. */
function layOut(names: readonly (readonly string[])[]): Layout {
  const step = (2 * Math.PI) / names.length;
  const start = names.length === 2 ? Math.PI : -Math.PI / 2;
  for (let scale = Math.max(1, names.length / 6); ; scale *= 1.1) {
    const ring = names.length === 2 ? { rx: 170 * scale, ry: 62 * scale } : { rx: 190 * scale, ry: 90 * scale };
    const locks = names.map((lines, index) => ({ ...sizeOf(lines, PADDING), ...pointOn(ring, start + index * step) }));
    const arrows = locks.map((lock, index): [number, number] => [
      leaving(ring, lock, start + index * step, step),
      leaving(ring, locks[(index + 1) % locks.length], start + (index + 1) * step, -step),
    ]);
    const isRoomy = ([from, to]: readonly [number, number]): boolean => {
      const [a, b] = [pointOn(ring, from), pointOn(ring, to)];
      return from < to && Math.hypot(a.x - b.x, a.y - b.y) >= SHORTEST_ARROW;
    };
    if (arrows.every(isRoomy)) return { ring, locks, arrows };
  }
}

/** The first angle from `angle` on, and within `span` of it, at which the ring is clear of the box. */
function leaving(ring: Ring, box: Box, angle: number, span: number): number {
  const samples = 200;
  for (let sample = 0; sample < samples; sample++) {
    const at = angle + (span * sample) / samples;
    const { x, y } = pointOn(ring, at);
    if (Math.abs(x - box.x) > box.width / 2 + CLEARANCE || Math.abs(y - box.y) > box.height / 2 + CLEARANCE) return at;
  }
  return angle + span;
}

/** Outside the ring: over or under the arrow where that runs level, and else beside it. */
function captionAt(ring: Ring, angle: number, lines: readonly string[]): Box {
  const size = sizeOf(lines, 0);
  const { x, y } = pointOn(ring, angle);
  const [across, down] = [Math.cos(angle), Math.sin(angle)].map((part) =>
    Math.abs(part) < 0.15 ? 0 : Math.sign(part),
  );
  const gap = BADGE + CLEARANCE;
  const rise = across === 0 ? size.height / 2 + gap : size.height / 2;
  return { ...size, x: x + across * (size.width / 2 + gap), y: y + down * rise };
}

function drawArrow(ring: Ring, arrow: readonly [number, number], thread: number): Markup {
  const [from, to] = arrow;
  // The line stops short, so that it does not blunt the tip.
  const neck = to - CLEARANCE / Math.hypot(ring.rx * Math.sin(to), ring.ry * Math.cos(to));
  const [tail, end, tip, badge] = [from, neck, to, middleOf(arrow)].map((angle) => pointOn(ring, angle));
  const heading = Math.round((Math.atan2(tip.y - end.y, tip.x - end.x) * 180) / Math.PI);
  return markup`
    <path d="M${pair(tail)} A${pair({ x: ring.rx, y: ring.ry })} 0 0 1 ${pair(end)}"/>
    <polygon points="${ARROWHEAD}" transform="translate(${pair(tip)}) rotate(${heading})"/>
    <g class="badge" transform="translate(${pair(badge)})"><circle r="${BADGE}"/><text>${thread}</text></g>`;
}

function drawLock(box: Box): Markup {
  const { x, y, width, height } = box;
  const corner = pair({ x: x - width / 2, y: y - height / 2 });
  return markup`<g class="lock"><rect transform="translate(${corner})" width="${width}" height="${height}" rx="8"/>${drawText(box)}</g>`;
}

function drawText({ x, y, lines }: Box): Markup[] {
  const top = y - ((lines.length - 1) * ROW) / 2;
  return lines.map(
    (line, index) => markup`<text x="${Math.round(x)}" y="${Math.round(top + index * ROW)}">${line}</text>`,
  );
}

/** Breaks at spaces, then after dots, then before capitals, and else anywhere. */
function wrapped(text: string, widest: number): string[] {
  const anywhere = new RegExp(`.{1,${widest}}`, "gu");
  const pieces = printable(text)
    .split(/(?<= )/)
    .flatMap((word) => (word.length > widest ? word.split(/(?<=\.)/) : word))
    .flatMap((name) => (name.length > widest ? name.split(/(?=\p{Lu})/u) : name))
    .flatMap((piece) => piece.match(anywhere) ?? []);
  const lines = [""];
  for (const piece of pieces) {
    if (lines.at(-1) !== "" && cells(lines.at(-1) + piece.trimEnd()) > widest) lines.push("");
    lines[lines.length - 1] += piece;
  }
  return lines.map((line) => line.trimEnd());
}

function sizeOf(lines: readonly string[], padding: number): Omit<Box, keyof Point> {
  const widest = lines.reduce((most, line) => Math.max(most, cells(line)), 0);
  return { lines, width: Math.ceil(widest * CELL) + 2 * padding, height: lines.length * ROW + 2 * padding };
}

/** Where the boxes start along one axis, and how far they reach. */
function extent(boxes: readonly Box[], axis: keyof Point, size: "width" | "height"): [number, number] {
  const ends = boxes.flatMap((box) => [box[axis] - box[size] / 2, box[axis] + box[size] / 2]);
  const from = Math.floor(Math.min(...ends)) - PADDING;
  return [from, Math.ceil(Math.max(...ends)) + PADDING - from];
}

function pointOn({ rx, ry }: Ring, angle: number): Point {
  return { x: rx * Math.cos(angle), y: ry * Math.sin(angle) };
}

function middleOf([from, to]: readonly [number, number]): number {
  return (from + to) / 2;
}

function pair({ x, y }: Point): string {
  return `${Math.round(x)} ${Math.round(y)}`;
}
