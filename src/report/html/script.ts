/** What runs in the page. It only filters, opens and moves the focus: without it, everything can still be read. */
export const SCRIPT = String.raw`
"use strict";
const byId = (id) => document.getElementById(id);
const root = document.documentElement;
root.classList.add("has-script");
byId("theme").addEventListener("change", ({ target }) => (root.style.colorScheme = target.value));

const form = byId("filters");
const boxes = [...document.querySelectorAll("#filters [type=checkbox]")];
const cards = [...document.querySelectorAll(".finding")];
const texts = cards.map((card) => (card.firstElementChild.textContent + " " + card.dataset.words).toLowerCase());
const inSight = () => cards.filter((card) => !card.hidden);
const MOST_TO_OPEN = 500;

function filter() {
  const words = form.elements.q.value.toLowerCase().split(/\s+/).filter(Boolean);
  const groups = [...new Set(boxes.map((box) => box.name))].map((name) => ({
    name,
    chosen: new Set(boxes.filter((box) => box.name === name && box.checked).map((box) => box.value)),
    tallies: new Map(),
  }));
  cards.forEach((card, index) => {
    const isFound = words.every((word) => texts[index].includes(word));
    const against = groups.filter(({ name, chosen }) => chosen.size > 0 && !chosen.has(card.dataset[name]));
    const hidden = !isFound || against.length > 0;
    if (card.hidden !== hidden) card.hidden = hidden;
    // A box counts what it would show, so its own group does not narrow it.
    for (const group of groups) {
      const value = card.dataset[group.name];
      if (isFound && against.every((other) => other === group)) group.tallies.set(value, (group.tallies.get(value) ?? 0) + 1);
    }
  });
  for (const box of boxes) {
    const tally = groups.find(({ name }) => name === box.name).tallies.get(box.value) ?? 0;
    box.parentElement.lastElementChild.textContent = tally.toLocaleString("en");
  }
  const shown = inSight().length;
  byId("shown").textContent = shown.toLocaleString("en") + " of " + cards.length.toLocaleString("en") + " shown";
  byId("none").hidden = shown > 0;
  byId("open").textContent = shown > MOST_TO_OPEN ? "Open " + MOST_TO_OPEN : "Open all";
}

function build(card) {
  const deferred = card.querySelector(":scope > noscript");
  // This text is the page's own markup, in which all that comes from the checked code is escaped.
  if (deferred) deferred.outerHTML = deferred.textContent;
  const link = card.querySelector("a.about");
  const help = link && byId("rule-" + card.dataset.rule)?.cloneNode(true);
  if (!help) return;
  help.removeAttribute("id");
  help.className = "part help";
  help.open = false;
  help.firstElementChild.textContent = link.textContent;
  link.parentElement.before(help);
  link.remove();
}

function setOpen(card, isOpen) {
  if (isOpen) build(card);
  card.open = isOpen;
}

function goTo(card, block) {
  card.firstElementChild.focus({ preventScroll: true });
  card.firstElementChild.scrollIntoView({ block });
}

function followLink() {
  const card = cards.find(({ id }) => "#" + id === location.hash);
  if (!card) return;
  if (card.hidden) form.reset();
  card.hidden = false;
  setOpen(card, true);
  goTo(card, "start");
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("[type=search], select")) return;
  if (event.key === "/") {
    event.preventDefault();
    form.elements.q.select();
  } else if (event.key === "j" || event.key === "k") {
    const shown = inSight();
    const at = shown.indexOf(event.target.closest(".finding"));
    const next = shown[at < 0 ? 0 : at + (event.key === "j" ? 1 : -1)];
    if (next) goTo(next, "nearest");
  }
}

if (form) {
  form.addEventListener("input", filter);
  // The fields are cleared only after this event.
  form.addEventListener("reset", () => setTimeout(filter));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    for (const card of inSight().slice(0, 1)) goTo(card, "nearest");
  });
  byId("open").addEventListener("click", () => {
    for (const card of inSight().filter((each) => !each.open).slice(0, MOST_TO_OPEN)) setOpen(card, true);
  });
  byId("close").addEventListener("click", () => cards.forEach((card) => setOpen(card, false)));
  document.addEventListener("toggle", ({ target }) => target.open && target.matches(".finding") && build(target), true);
  document.addEventListener("keydown", onKey);
  addEventListener("hashchange", followLink);
  filter();
  followLink();
}
`;
