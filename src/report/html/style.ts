import { DEEPEST_INDENT } from "./code.js";

/** Every colour is given for light and for dark. */
export const STYLE = String.raw`
:root {
  color-scheme: light dark;
  --page: light-dark(#f5f6f8, #11151b);
  --card: light-dark(#ffffff, #1a2029);
  --well: light-dark(#f7f8fa, #141920);
  --edge: light-dark(#d5dae1, #343d4a);
  --ink: light-dark(#1c232d, #e2e7ee);
  --faint: light-dark(#566170, #9ba7b7);
  --link: light-dark(#0b5cc4, #7cb4ff);
  --error: light-dark(#b9222b, #ff9492);
  --warning: light-dark(#855600, #e9b949);
  --keyword: light-dark(#7338b8, #c9a5ff);
  --string: light-dark(#146c38, #86d69b);
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
.error { --tone: var(--error); }
.warning { --tone: var(--warning); }
.t0 { --tone: light-dark(#b4410c, #ffa070); }
.t1 { --tone: var(--link); }
.t2 { --tone: light-dark(#0b6e63, #5fd4c3); }
.t3 { --tone: light-dark(#a32580, #f59bd9); }

* { box-sizing: border-box; }
[hidden], :root:not(.has-script) .scripted { display: none !important; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1, h2, h3, p, ul, ol, dl, dd, pre, figure { margin: 0; }
h1 { font-size: 20px; }
h2 { font-size: 17px; }
a { color: var(--link); }
code, pre, kbd, .rule, .where, .path { font-family: var(--mono); font-size: 13px; }
summary { cursor: pointer; }
:focus-visible { outline: 2px solid var(--link); outline-offset: 1px; }
#findings:focus-visible { outline: none; }
button, select, [type=search] {
  font: inherit; font-size: 14px; color: inherit; background: var(--card);
  border: 1px solid var(--edge); border-radius: 6px; padding: 4px 10px;
}
button { cursor: pointer; white-space: nowrap; }
button:hover { border-color: var(--faint); }

header { display: flex; gap: 24px; justify-content: space-between; align-items: center; padding: 14px 24px; background: var(--card); border-bottom: 1px solid var(--edge); }
header label { white-space: nowrap; color: var(--faint); font-size: 14px; }
header select { color: var(--ink); margin-left: 4px; }
.layout { display: flex; gap: 24px; align-items: flex-start; max-width: 1800px; margin: auto; padding: 20px 24px; }
main { flex: 1; min-width: 0; display: flex; flex-direction: column; gap: 24px; }
footer, .quiet, .keys, .tally, #shown, .path, figcaption { color: var(--faint); font-size: 13px; }

#filters { flex: 0 0 256px; position: sticky; top: 12px; max-height: calc(100vh - 24px); overflow: auto; padding: 3px; font-size: 14px; }
#filters [type=search] { width: 100%; padding: 7px 10px; }
fieldset { border: 0; margin: 14px 0; padding: 0; min-width: 0; }
legend { padding: 0 0 2px; font-weight: 600; }
fieldset label { display: flex; gap: 8px; align-items: center; padding: 2px 0; cursor: pointer; }
fieldset input { margin: 0; }
.tally { margin-left: auto; white-space: nowrap; font-variant-numeric: tabular-nums; }
#filters > p { margin-top: 14px; }
kbd { border: 1px solid var(--edge); border-radius: 4px; padding: 0 4px; background: var(--card); }
.skip:not(:focus) { position: absolute; clip-path: inset(50%); }

.bar { display: flex; flex-wrap: wrap; gap: 6px 10px; align-items: baseline; margin-bottom: 10px; }
#shown { margin-right: auto; }
#none { padding: 32px; text-align: center; color: var(--faint); }
.finding, .panel { background: var(--card); border: 1px solid var(--edge); border-radius: 8px; }
.finding { margin-bottom: 8px; border-left: 4px solid var(--tone); content-visibility: auto; contain-intrinsic-size: auto 84px; }
.finding > summary { position: relative; display: block; padding: 9px 14px 9px 34px; outline-offset: -2px; border-radius: 6px; scroll-margin: 12px; }
.finding > summary::-webkit-details-marker { display: none; }
.finding > summary::before {
  content: ""; position: absolute; left: 13px; top: 16px; width: 6px; height: 6px;
  border: solid var(--faint); border-width: 0 2px 2px 0; rotate: -45deg;
}
.finding[open] > summary::before { rotate: 45deg; top: 14px; }
.finding > summary:hover { background: var(--well); }
.tags { display: flex; flex-wrap: wrap; gap: 0 12px; align-items: baseline; }
.level { color: var(--tone); font-weight: 600; font-size: 13px; }
.rule { font-weight: 600; }
.where { font-weight: 700; font-size: 14px; }
.tags > .rule { margin-left: auto; font-weight: 400; color: var(--faint); }
.message { font-size: 14px; }
.state { font-size: 12px; padding: 0 8px; border-radius: 10px; background: var(--link); color: var(--card); }
.state.unchanged { background: none; color: var(--faint); box-shadow: 0 0 0 1px var(--edge); }
.finding[data-state=known] { border-left-color: var(--edge); }

.body { display: flex; flex-direction: column; gap: 14px; padding: 12px 14px 12px 34px; border-top: 1px solid var(--edge); }
.advice { display: grid; grid-template-columns: max-content 1fr; gap: 2px 14px; }
dt, .part > summary { font-weight: 600; }
.part[open] > summary { margin-bottom: 6px; }
.columns { display: grid; gap: 14px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 500px), 1fr)); }
.side { display: flex; flex-direction: column; border: 1px solid var(--edge); border-top: 3px solid var(--tone); border-radius: 6px; padding-top: 6px; overflow: hidden; }
.side > p { padding: 0 10px; }
.side > .path { padding-bottom: 6px; }
.side b, .thread b { color: var(--tone); font-weight: 600; }
.side > pre { flex: 1; border-top: 1px solid var(--edge); border-radius: 0; padding: 4px 0; }
.notes { padding-left: 26px; font-size: 14px; }
.notes li { margin: 8px 0; }
.notes li::marker { color: var(--tone); font-weight: 600; }
.notes .path { display: block; font-size: 12px; }
.number { display: inline-block; min-width: 22px; border-radius: 11px; text-align: center; font: 700 13px/22px var(--mono); background: var(--tone); color: var(--card); }
.notes .at { background: none; }
.links { display: flex; gap: 16px; font-size: 13px; }

pre { background: var(--well); border-radius: 4px; white-space: pre-wrap; }
.line { display: block; position: relative; padding: 0 10px 0 calc(6ch + 4px + var(--hang)); text-indent: calc(-1 * var(--hang)); min-height: 1.5em; }
${Array.from({ length: DEEPEST_INDENT + 1 }, (_, depth) => `.i${depth} { --hang: ${depth + 4}ch; }`).join(" ")}
.line::before { content: attr(data-n); position: absolute; left: 0; width: 5ch; text-indent: 0; text-align: right; white-space: nowrap; color: var(--faint); }
.at { background: color-mix(in srgb, var(--tone) 11%, transparent); }
mark { color: inherit; background: none; font-weight: 700; text-decoration: underline 2px var(--tone); text-underline-offset: 3px; text-decoration-skip-ink: none; }
.c { color: var(--faint); }
.s { color: var(--string); }
.k, .y { color: var(--keyword); }
.y { font-weight: 700; }

.cycle { text-align: center; padding: 4px 8px 10px; background: var(--well); border-radius: 6px; }
.cycle svg { max-width: 100%; height: auto; }
.cycle text { font: 13px var(--mono); text-anchor: middle; dominant-baseline: central; fill: var(--ink); }
.lock rect { fill: var(--card); stroke: var(--ink); stroke-width: 1.5; }
.edge path { fill: none; stroke: var(--tone); stroke-width: 2; }
.edge polygon, .edge circle, .edge > text { fill: var(--tone); }
.swapped path { stroke-dasharray: 6 4; }
.badge text { fill: var(--card); font-weight: 700; }

.panel { padding: 8px 14px; }
.panel > ul { margin-top: 6px; padding-left: 18px; max-height: 50vh; overflow: auto; }
#problems > summary, #fixed > summary { font-weight: 600; }
#problems:has(.error) { border-color: var(--error); }
#rules > * { margin-bottom: 8px; }
.help > div { max-width: 900px; }
.help h3 { font-size: 14px; margin-top: 12px; }
.help p, .help pre { margin-top: 4px; }
.listing { padding: 8px 12px; }

@media (max-width: 860px) {
  header, .layout { padding: 12px; }
  .layout { flex-direction: column; align-items: stretch; gap: 12px; }
  #filters { position: static; flex: none; max-height: none; }
  fieldset { display: flex; flex-wrap: wrap; gap: 0 16px; margin: 8px 0; }
  .body { padding-left: 12px; }
  .keys { display: none; }
}
@media print {
  .scripted, .links { display: none !important; }
  .finding { content-visibility: visible; }
  .side, .cycle { break-inside: avoid; }
}
`;
