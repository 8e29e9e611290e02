import fc from "fast-check";

const KINDS = ["set", "set", "set", "fill", "insert", "remove", "cut"] as const;

/** One of the originals after a few edits: bytes changed, added or removed, or its end cut off. */
export function damaged(originals: Buffer[]) {
  // Unbiased, since fast-check otherwise favours the ends of a range, and the edits should land everywhere.
  const edit = fc.record({
    kind: fc.constantFrom(...KINDS),
    place: fc.noBias(fc.nat()),
    value: fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.noBias(fc.nat(0xff))),
  });
  return fc
    .tuple(fc.constantFrom(...originals), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([original, edits]) =>
      edits.reduce((bytes, { kind, place, value }) => {
        const at = place % (bytes.length || 1);
        const added = { set: 1, fill: 4, insert: 1, remove: 0, cut: 0 }[kind];
        const removed = { set: 1, fill: 4, insert: 0, remove: 1, cut: bytes.length }[kind];
        return Buffer.concat([bytes.subarray(0, at), Buffer.alloc(added, value), bytes.subarray(at + removed)]);
      }, original),
    );
}
