// Builds and verifies the SSA of every method in the given class files, folders, archives and JDK homes.
// Usage: npx tsx scripts/verify-ssa.ts PATH...
import { availableParallelism } from "node:os";
import type { ClassFile, Member } from "../src/classfile/class-file.js";
import { readBytecode } from "../src/classfile/code.js";
import { nextPc, Op, opcodeAt } from "../src/classfile/opcodes.js";
import { ClassPath } from "../src/classpath/class-path.js";
import { findInputs } from "../src/classpath/inputs.js";
import { causeOf, Problems } from "../src/classpath/problem.js";
import { buildBody } from "../src/ir/build.js";
import { verifyBody } from "../src/ir/verify.js";

/** Prints the counts for one path, which has a class path of its own so that no class hides another. */
async function verifyPath(path: string): Promise<boolean> {
  const problems = new Problems();
  const { inputs } = new ClassPath(await findInputs([path], availableParallelism(), problems), [], problems);
  let methods = 0;
  let withJsr = 0;
  for (const { file, entry } of inputs) {
    for (const method of file.methods) {
      if (method.code === undefined) continue;
      methods++;
      const complaints = complaintsOf(file, method);
      if (complaints.length > 0) {
        problems.error(entry.origin, `${method.name}${method.descriptor}: ${complaints.join("; ")}`);
      } else if (hasJsr(readBytecode(method.code))) withJsr++;
    }
  }
  const all = problems.list();
  for (const { severity, file, message } of all) console.error(printable(`${severity}: ${file}: ${message}`));
  const failures = all.filter(({ severity }) => severity === "error").length;
  console.log(
    printable(`${path}: ${inputs.length} classes, ${methods} methods (${withJsr} with jsr), ${failures} failures`),
  );
  return failures === 0;
}

function complaintsOf(file: ClassFile, method: Member): string[] {
  try {
    return verifyBody(buildBody(file, method), method);
  } catch (error) {
    return [causeOf(error)];
  }
}

function hasJsr(code: Buffer): boolean {
  for (let pc = 0; pc < code.length; pc = nextPc(code, pc)) {
    if (opcodeAt(code, pc) === Op.Jsr || opcodeAt(code, pc) === Op.JsrW) return true;
  }
  return false;
}

function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, "\ufffd");
}

const paths = process.argv.slice(2);
if (paths.length === 0) {
  console.error("usage: verify-ssa PATH...");
  process.exitCode = 2;
}
for (const path of paths) if (!(await verifyPath(path))) process.exitCode = 1;
