import { Numbered } from "./numbered.js";

class SharedMember extends Numbered {
  constructor(
    readonly owner: string,
    readonly name: string,
    readonly descriptor: string,
  ) {
    super();
  }
}

const SLOTS = 1 << 17;

/** By a hash of its parts, the last reference that had it. */
let recent: (SharedMember | undefined)[] | undefined;

/** Class files repeat each other's references, and mostly get one object for each here, which is then resolved once. */
export function sharedMember(owner: string, name: string, descriptor: string): SharedMember {
  const slot = mix(mix(mix(0, owner), name), descriptor) >>> 15;
  recent ??= new Array<SharedMember | undefined>(SLOTS);
  const known = recent[slot];
  if (known?.name === name && known.owner === owner && known.descriptor === descriptor) return known;
  return (recent[slot] = new SharedMember(owner, name, descriptor));
}

/** Names differ most at their ends. */
function mix(seed: number, text: string): number {
  let hash = seed + text.length;
  for (let at = Math.max(0, text.length - 12); at < text.length; at++)
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
  return hash;
}
