import { posix } from "node:path";
import { ACC_ABSTRACT, ACC_PRIVATE, ACC_STATIC, ACC_SYNTHETIC } from "../../classfile/access-flags.js";
import { ByteReader } from "../../classfile/byte-reader.js";
import { forEachAttribute } from "../../classfile/class-file.js";
import { ConstantPool } from "../../classfile/constant-pool.js";
import { indexBy } from "../../program/group-by.js";

/** Something that the classes of other sources can depend on, and a word that such a source is bound to hold. */
export type Trait = readonly [word: string, description: string];

/** What a class shows to other sources: its supertypes, and the members that are not private (JLS 13.1). */
export function shapeOf(bytes: Buffer): Trait[] {
  const reader = new ByteReader(bytes, 8);
  const pool = new ConstantPool(reader);
  reader.u2();
  const name = pool.className(reader.u2());
  const supertypes = [reader.u2(), ...reader.list(() => reader.u2())].map((index) => index && pool.className(index));
  const simpleName = posix.basename(name).replace(/.*\$(?=.)/, "");
  const readMember = (): Trait[] => {
    const [access, member, descriptor] = [reader.u2(), pool.utf8(reader.u2()), pool.utf8(reader.u2())];
    const details = [name, member, descriptor, access & ACC_STATIC];
    forEachAttribute(reader, pool, (attribute, data) => {
      if (attribute === "Signature") details.push(pool.utf8(data.u2()));
      if (attribute === "ConstantValue") details.push(`${pool.constant(data.u2()).value as string}`);
    });
    if (access & (ACC_PRIVATE | ACC_SYNTHETIC) || member === "<clinit>") return [];
    // A lambda implements an abstract method without naming it.
    const words = member === "<init>" ? [simpleName] : access & ACC_ABSTRACT ? [member, simpleName] : [member];
    return words.map((word) => [word, details.join(" ")]);
  };
  const members = [...reader.list(readMember), ...reader.list(readMember)].flat();
  const isLocal = /\$\d/.test(name);
  return isLocal ? [] : [[simpleName, [name, ...supertypes].join(" ")], ...members];
}

/** The words by which a source could use what has gone or changed, or what has gained an overload. */
export function changedWords(before: readonly Trait[], after: readonly Trait[]): string[] {
  const [old, current] = [before, after].map((traits) => indexBy(traits, ([word]) => word));
  const described = (traits: readonly Trait[] = []): string =>
    traits
      .map(([, description]) => description)
      .sort()
      .join("\n");
  return [...old.keys()].filter((word) => described(old.get(word)) !== described(current.get(word)));
}
