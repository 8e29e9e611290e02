import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ConstantType, InstructionParser, JavaClassFileReader } from "java-class-tools";
import { expect, test } from "vitest";
import { parseClassFile } from "../../src/classfile/class-file.js";
import { readCode } from "../../src/classfile/code.js";
import { nextPc } from "../../src/classfile/opcodes.js";
import { readImage } from "../../src/classpath/jimage.js";
import { installedJdk } from "./installed-jdk.js";

const MEMBER_TAGS = [ConstantType.FIELDREF, ConstantType.METHODREF, ConstantType.INTERFACE_METHODREF];

function byOracle(bytes) {
  const file = new JavaClassFileReader().read(bytes);
  const pool = file.constant_pool;
  const text = (index) => Buffer.from(pool[index].bytes).toString();
  const className = (index) => (index === 0 ? undefined : text(pool[index].name_index));
  const attribute = (owner, name) => owner.attributes.find((found) => text(found.attribute_name_index) === name);
  const code = (found) => ({
    maxLocals: found.max_locals,
    starts: InstructionParser.fromBytecode([...found.code]).map((instruction) => instruction.bytecodeOffset),
    exceptions: found.exception_table.map((e) => [e.start_pc, e.end_pc, e.handler_pc, className(e.catch_type)]),
    lines: attribute(found, "LineNumberTable")?.line_number_table.flatMap((l) => [l.start_pc, l.line_number]) ?? [],
  });
  const member = (found) => ({
    access: found.access_flags,
    name: text(found.name_index),
    descriptor: text(found.descriptor_index),
    code: attribute(found, "Code") && code(attribute(found, "Code")),
  });
  const source = attribute(file, "SourceFile");
  return {
    header: [file.major_version, file.access_flags, className(file.this_class), className(file.super_class)],
    interfaces: file.interfaces.map(className),
    sourceFile: source && text(source.sourcefile_index),
    members: [...file.fields, ...file.methods].map(member),
    references: pool.flatMap((entry, index) => {
      if (!MEMBER_TAGS.includes(entry?.tag)) return [];
      const { name_index, descriptor_index } = pool[entry.name_and_type_index];
      const ref = { owner: className(entry.class_index), name: text(name_index), descriptor: text(descriptor_index) };
      return [{ index, isField: entry.tag === ConstantType.FIELDREF, ref }];
    }),
  };
}

function byParser(bytes, references) {
  const file = parseClassFile(bytes);
  const code = (attribute) => {
    const { maxLocals, bytecode, exceptions, lineStarts } = readCode(attribute, file.pool);
    const starts = [];
    for (let pc = 0; pc < bytecode.length; pc = nextPc(bytecode, pc)) starts.push(pc);
    const ranges = exceptions.map(({ start, end, handler, type }) => [start, end, handler, type]);
    return { maxLocals, starts, exceptions: ranges, lines: lineStarts };
  };
  return {
    header: [file.version, file.access, file.name, file.superName],
    interfaces: file.interfaces,
    sourceFile: file.sourceFile,
    members: [...file.fields, ...file.methods].map((member) => ({
      access: member.access,
      name: member.name,
      descriptor: member.descriptor,
      code: member.code && code(member.code),
    })),
    references: references.map(({ index, isField }) => ({
      index,
      isField,
      ref: isField ? file.pool.fieldRef(index) : file.pool.methodRef(index),
    })),
  };
}

test("reads java.lang, java.math and java.util.concurrent as java-class-tools does", () => {
  const sample = readImage(readFileSync(join(installedJdk(), "lib", "modules"))).filter(({ name }) =>
    /^java\.base\/java\/(lang|math|util\/concurrent)\/[^/]*\.class$/.test(name),
  );
  expect(sample.length).toBeGreaterThan(400);
  for (const entry of sample) {
    const expected = byOracle(entry.read());
    const actual = byParser(entry.read(), expected.references);
    // Comparing the texts first is many times faster than a deep comparison.
    if (JSON.stringify(actual) !== JSON.stringify(expected)) expect(actual, entry.name).toEqual(expected);
  }
});
