import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { parseClassFile } from "../../src/classfile/class-file.js";
import { buildBody } from "../../src/ir/build.js";
import { printBody } from "../../src/ir/print.js";
import { verifyBody } from "../../src/ir/verify.js";

export function readClass(folder: string, name: string) {
  return parseClassFile(readFileSync(join(folder, `${name}.class`)));
}

export function verified(body, method?) {
  expect(verifyBody(body, method)).toEqual([]);
  return body;
}

/** The verified SSA of the first method with this name. */
export function bodyOf(file, name: string) {
  const method = file.methods.find((candidate) => candidate.name === name);
  return verified(buildBody(file, method), method);
}

export function printedWithoutLines(body) {
  return printBody(body).replace(/ {2}; line \d+/g, "");
}
