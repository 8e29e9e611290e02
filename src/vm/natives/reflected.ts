import { ACC_FINAL } from "../../classfile/access-flags.js";
import type { ByteReader } from "../../classfile/byte-reader.js";
import { findAttribute } from "../../classfile/class-file.js";
import type { JClass, JField, JMethod } from "../classes/runtime-class.js";
import type { JObject, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";

// The `Field`, `Method` and `Constructor` objects of core reflection. A member's `slot` is its place in its class.

const FIELD_MODIFIERS = 0x50df;
const METHOD_MODIFIERS = 0x1dff;

export function fieldOf({ heap, mirrors }: Vm, field: JObject): JField {
  return mirrors.classOf(heap.get(field, "clazz")).fields[heap.get<number>(field, "slot")];
}

export function methodOf({ heap, mirrors }: Vm, executable: JObject): JMethod {
  return mirrors.classOf(heap.get(executable, "clazz")).methods[heap.get<number>(executable, "slot")];
}

/** The attributes of a class, a member or a record component, in the forms that reflection takes. */
export class Attributes {
  constructor(
    private readonly vm: Vm,
    private readonly type: JClass,
    private readonly owner: { attributesAt: number } | undefined,
  ) {}

  find(name: string): ByteReader | undefined {
    const { file } = this.type;
    return file && this.owner && findAttribute(file.pool, this.owner, name);
  }

  bytes(name: string): Ref {
    const reader = this.find(name);
    return reader === undefined ? null : this.vm.heap.bytes(reader.bytes.subarray(reader.offset, reader.end));
  }

  get signature(): Ref {
    const index = this.find("Signature")?.u2();
    return this.vm.strings.makeOrNull(index === undefined ? undefined : this.type.file?.pool.utf8(index));
  }

  get annotations(): Ref {
    return this.bytes("RuntimeVisibleAnnotations");
  }

  get typeAnnotations(): Ref {
    return this.bytes("RuntimeVisibleTypeAnnotations");
  }
}

export function reflectField(vm: Vm, field: JField): JObject {
  const { classes, heap, mirrors, strings } = vm;
  const { owner, access } = field;
  const { signature, annotations } = new Attributes(vm, owner, field.member);
  return heap.build("java/lang/reflect/Field", {
    clazz: mirrors.of(owner),
    slot: owner.fields.indexOf(field),
    name: strings.literal(field.name),
    type: mirrors.of(classes.resolveType(field.descriptor, owner)),
    modifiers: access & FIELD_MODIFIERS,
    trustedFinal: +isTrustedFinal(field),
    signature,
    annotations,
  });
}

/** Whether not even reflection may change the field. */
export function isTrustedFinal({ access, isStatic, owner }: JField): boolean {
  return (
    (access & ACC_FINAL) !== 0 &&
    (isStatic || owner.hidden !== undefined || owner.superclass?.name === "java/lang/Record")
  );
}

export function reflectMethod(vm: Vm, method: JMethod): JObject {
  const { classes, heap, mirrors, strings } = vm;
  const { owner, name, type } = method;
  const attributes = new Attributes(vm, owner, method.member);
  return heap.build(name === "<init>" ? "java/lang/reflect/Constructor" : "java/lang/reflect/Method", {
    clazz: mirrors.of(owner),
    slot: owner.methods.indexOf(method),
    name: strings.literal(name),
    parameterTypes: mirrors.array(type.parameters.map((parameter) => classes.resolveType(parameter, owner))),
    returnType: mirrors.of(classes.resolveType(type.returns, owner)),
    exceptionTypes: mirrors.array(exceptionsOf(vm, method)),
    modifiers: method.access & METHOD_MODIFIERS,
    signature: attributes.signature,
    annotations: attributes.annotations,
    parameterAnnotations: attributes.bytes("RuntimeVisibleParameterAnnotations"),
    annotationDefault: attributes.bytes("AnnotationDefault"),
  });
}

/** What the method declares that it throws. */
export function exceptionsOf(vm: Vm, { owner, member }: JMethod): JClass[] {
  const thrown = new Attributes(vm, owner, member).find("Exceptions");
  return thrown?.list(() => vm.classes.resolve(owner.file?.pool.className(thrown.u2()) ?? "", owner)) ?? [];
}
