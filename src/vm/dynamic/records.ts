import { unqualified } from "../../classfile/class-names.js";
import type { DynamicRef, MemberRef } from "../../classfile/constant-pool.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { Value } from "../../ir/instruction.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import type { Step } from "../engine/step.js";
import { WRAPPERS } from "../natives/boxes.js";
import type { Vm } from "../vm.js";
import { BodyBuilder, OBJECT } from "./body-builder.js";
import { concatenate } from "./concatenation.js";
import { addMethod, spinClass } from "./spun-classes.js";

const OBJECTS = "java/util/Objects";

/** What `ObjectMethods` would link, if the components are read from fields. */
export function linkRecordMethod(vm: Vm, call: DynamicRef, site: Step): JMethod | undefined {
  const [record, names, ...getters] = call.arguments;
  const fields = getters.flatMap(({ kind, value }) =>
    kind === "methodHandle" && value.kind === "getField" ? value.member : [],
  );
  if (record?.kind !== "class" || names?.kind !== "string" || fields.length < getters.length) return undefined;
  const { parameters, returns } = parseMethodType(call.descriptor);
  const type = spinClass(vm, site, "Record");
  const builder = new BodyBuilder(parameters);
  let result: Value;
  if (call.name === "equals") result = equals(builder, record.value, fields);
  else if (call.name === "hashCode") result = hashCode(builder, fields);
  else if (call.name === "toString") {
    const labels = names.value.split(";");
    const texts = [...fields.map((_, index) => `${index > 0 ? ", " : ""}${labels[index]}=`), "]"];
    texts[0] = `${simpleNameOf(vm.classes.resolve(record.value, type))}[${texts[0]}`;
    const parts = fields.map((field) => ({ value: builder.getField(0, field), type: field.descriptor }));
    result = concatenate(vm, type, builder, parts, texts);
  } else return undefined;
  return addMethod(type, call.name, call.descriptor, builder.finish(result, returns));
}

function simpleNameOf({ file, name }: JClass): string {
  return file?.nesting?.simpleName ?? unqualified(name);
}

function equals(builder: BodyBuilder, record: string, fields: readonly MemberRef[]): Value {
  const [no, yes] = [0, 1].map((value) => builder.constant({ kind: "int", value }));
  builder.returnIf("eq", [0, 1], () => yes);
  builder.returnIf("eq", [builder.add("instanceof", "int", [1], record)], () => no);
  // The JDK compares the last component first.
  for (const field of fields.toReversed()) {
    const type = field.descriptor;
    const pair = [builder.getField(0, field), builder.getField(1, field)];
    const method =
      type.length > 1
        ? { owner: OBJECTS, name: "equals", descriptor: `(${OBJECT}${OBJECT})Z` }
        : { owner: WRAPPERS[type], name: "compare", descriptor: `(${type}${type})I` };
    builder.returnIf(type.length > 1 ? "eq" : "ne", [builder.call("static", method, pair)], () => no);
  }
  return yes;
}

function hashCode(builder: BodyBuilder, fields: readonly MemberRef[]): Value {
  const [zero, factor] = [0, 31].map((value) => builder.constant({ kind: "int", value }));
  return fields.reduce((sum, field) => {
    const [owner, type] =
      field.descriptor.length > 1 ? [OBJECTS, OBJECT] : [WRAPPERS[field.descriptor], field.descriptor];
    const hash = builder.call("static", { owner, name: "hashCode", descriptor: `(${type})I` }, [
      builder.getField(0, field),
    ]);
    return builder.add("binary", "int", [builder.add("binary", "int", [sum, factor], "mul"), hash], "add");
  }, zero);
}
