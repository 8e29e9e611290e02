import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { peerReference, PEERS_FILE } from "../../scripts/peer-reference.js";
import { rules } from "../../src/index.js";
import { ERROR_PRONE, SPOTBUGS } from "../../src/lint/peers.js";

const CHECKS = [...SPOTBUGS, ...ERROR_PRONE];

test("each peer's check is listed once, with rules that exist or a reason for having none", () => {
  const names = CHECKS.flatMap((check) => check.names);
  expect(new Set(names).size).toBe(names.length);
  expect(rules.map(({ id }) => id)).toEqual(expect.arrayContaining(CHECKS.flatMap((check) => check.rules)));
  expect(CHECKS.filter((check) => check.rules.length === 0 && !check.note)).toEqual([]);
});

test("docs/migrating.md is current; `npm run docs` rewrites it", () => {
  expect(readFileSync(PEERS_FILE, "utf8").replaceAll("\r\n", "\n")).toBe(peerReference());
});
