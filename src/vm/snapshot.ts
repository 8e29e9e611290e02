import { InitState, JClass, type JField } from "./classes/runtime-class.js";
import { zeroElements } from "./heap/heap.js";
import {
  bytesOf,
  headerOf,
  JArray,
  type JObject,
  type JValue,
  type PrimitiveElements,
  type Ref,
  type RefArray,
} from "./heap/values.js";
import { JThread } from "./threads/thread.js";
import type { Vm } from "./vm.js";

/** A reference is its object's number, and null is 0. Longs and floating point are text, which keeps them exact. */
type Word = number | string;

/**
 * The state of a VM whose class library has just started, and in which only the main thread has run. Its reader and
 * its writer are the same code, since the cache's key covers that.
 */
interface Snapshot {
  /** The name, whether it is initialised, the mirror, and then the static fields. */
  readonly classes: Word[][];
  /** The class, the identity hash, the peer, and then the fields or references. Primitives are a length in `bytes`. */
  readonly objects: Word[][];
  readonly bytes: string;
  readonly interned: [text: string, string: number][];
  readonly modules: [name: string, module: number, packages: number][];
  readonly threads: [object: number, seed: number][];
  readonly roots: number[];
  readonly memory: string[];
  readonly steps: number;
  readonly now: string;
}

/** Undefined if the VM has state that a snapshot cannot hold. `kept` are objects for `restore` to give back. */
export function takeSnapshot(vm: Vm, kept: readonly JObject[]): string | undefined {
  const { classes, clock, memory, mirrors, strings, threads } = vm;
  const types = new Map<JClass, number>();
  const numbers = new Map<JObject, number>();
  const indexOf = (type: JClass): number => types.get(type) ?? (types.set(type, types.size), types.size - 1);
  const numberOf = (object: Ref | undefined): number =>
    object ? (numbers.get(object) ?? numbers.set(object, numbers.size + 1).size) : 0;
  const wordsOf = (holder: JObject, fields: readonly JField[]): Word[] =>
    fields.map(({ descriptor, key }) => {
      const value = holder[key];
      if (descriptor.length > 1) return numberOf(value as Ref);
      return "JFD".includes(descriptor) ? (Object.is(value, -0) ? "-0" : `${value as number}`) : (value as number);
    });
  const rest = {
    threads: threads.all.map(({ object, seed }): [number, number] => [numberOf(object), seed]),
    roots: [mirrors.bootUnnamedModule, mirrors.platformLoader, mirrors.applicationLoader, ...kept].map(numberOf),
    interned: [...strings.interned()].map((string): [string, number] => [strings.textOf(string), numberOf(string)]),
    modules: [...mirrors.modules].map(([name, module]): [string, number, number] => [
      name,
      numberOf(module),
      numberOf(mirrors.packageLists.get(module)),
    ]),
    memory: memory.contents().map((block) => block.toString("base64")),
    steps: clock.steps,
    now: `${clock.now}`,
  };
  for (const type of classes.all()) if (type.mirror || type.initialisation.state !== InitState.Pending) indexOf(type);
  const snapshot = { ...rest, classes: new Array<Word[]>(), objects: new Array<Word[]>() };
  const chunks: Buffer[] = [];
  const [pendingTypes, pendingObjects] = [types.keys(), numbers.keys()];
  // Each kind can lead to more of the other, and an iterator that has ended does not see those.
  while (snapshot.classes.length < types.size || snapshot.objects.length < numbers.size) {
    if (snapshot.classes.length < types.size) {
      const type = pendingTypes.next().value as JClass;
      const { state } = type.initialisation;
      if (type.origin.kind !== "platform" || type.hidden || state === InitState.Running || state === InitState.Failed)
        return undefined;
      const statics = state === InitState.Done ? wordsOf(type.statics, staticsOf(type)) : [];
      snapshot.classes.push([
        type.primitive ?? type.name,
        +(state === InitState.Done),
        numberOf(type.mirror),
        ...statics,
      ]);
      continue;
    }
    const object = pendingObjects.next().value as JObject;
    const { hash = 0, owner = null, peer } = object.header ?? {};
    const isDerived = peer === undefined || peer instanceof JClass || peer instanceof JThread;
    if (owner !== null || !(isDerived || (peer as JObject).type?.name === "java/lang/String")) return undefined;
    if (peer instanceof JClass) indexOf(peer);
    const head = [indexOf(object.type), hash, isDerived ? 0 : numberOf(peer as JObject)];
    const { elements } = object as JArray;
    if (!(object instanceof JArray)) snapshot.objects.push([...head, ...wordsOf(object, object.type.instanceFields)]);
    else if (Array.isArray(elements)) snapshot.objects.push([...head, ...elements.map(numberOf)]);
    else {
      snapshot.objects.push([...head, elements.length]);
      chunks.push(bytesOf(elements));
    }
  }
  return JSON.stringify({ ...snapshot, bytes: Buffer.concat(chunks).toString("base64") } satisfies Snapshot);
}

/** Brings a new VM to the state of the snapshot, and gives the objects that were `kept`. */
export function restore(vm: Vm, text: string): JObject[] {
  const { classes, clock, main, memory, mirrors, strings, threads } = vm;
  const snapshot = JSON.parse(text) as Snapshot;
  const object = classes.platform("java/lang/Object");
  const types = snapshot.classes.map(([name]) =>
    (name as string).length === 1 ? classes.resolveType(name as string, object) : classes.platform(name as string),
  );
  const objects = allocate(vm, snapshot, types);
  const at = (number: Word): JObject => objects[number as number] as JObject;
  const fill = (holder: JObject, fields: readonly JField[], words: readonly Word[]): void => {
    for (let index = 0; index < fields.length; index++) {
      const { descriptor, key } = fields[index];
      const word = words[3 + index];
      holder[key] =
        descriptor.length > 1
          ? at(word)
          : typeof word === "number"
            ? word
            : descriptor === "J"
              ? BigInt(word)
              : Number(word);
    }
  };
  snapshot.objects.forEach((words, index) => {
    const made = at(index + 1);
    if (words[1] !== 0) headerOf(made).hash = words[1] as number;
    if (words[2] !== 0) headerOf(made).peer = at(words[2]);
    if (made.type.component === undefined) fill(made, made.type.instanceFields, words);
    else if (made.type.elementCode === "L")
      for (let word = 3; word < words.length; word++)
        ((made as JArray).elements as JValue[])[word - 3] = at(words[word]);
  });
  snapshot.classes.forEach((words, index) => {
    const type = types[index];
    if (words[2] !== 0) headerOf((type.mirror = at(words[2]))).peer = type;
    if (words[1] === 0 || type.file === undefined) return;
    type.initialisation.state = InitState.Done;
    type.isSettled = true;
    if (words.length > 3) fill(type.statics, staticsOf(type), words);
  });
  for (const [literal, string] of snapshot.interned) strings.placeOf(literal).string = at(string);
  for (const [name, module, packages] of snapshot.modules)
    mirrors.addBootModule(name, at(module), at(packages) as RefArray);
  for (const block of snapshot.memory.map((bytes) => Buffer.from(bytes, "base64")))
    memory.write(memory.allocate(block.length), block);
  for (const [thread, seed] of snapshot.threads.slice(1)) threads.start(at(thread)).seed = seed;
  main.seed = snapshot.threads[0][1];
  clock.startSlice(0, snapshot.steps);
  clock.advanceTo(BigInt(snapshot.now));
  const roots = snapshot.roots.map(at);
  [mirrors.bootUnnamedModule, mirrors.platformLoader, mirrors.applicationLoader] = roots;
  return roots.slice(3);
}

/** By number. The main thread's object, which is the first, exists already. */
function allocate({ heap, main }: Vm, snapshot: Snapshot, types: readonly JClass[]): Ref[] {
  const bytes = Buffer.from(snapshot.bytes, "base64");
  const objects: Ref[] = [null, main.object];
  let offset = 0;
  for (let index = 1; index < snapshot.objects.length; index++) {
    const words = snapshot.objects[index];
    const type = types[words[0] as number];
    if (type.component === undefined) objects.push(heap.allocateTimeless(type));
    else if (type.elementCode === "L") objects.push(new JArray(type, 0, zeroElements(type, words.length - 3)));
    else {
      const elements = zeroElements(type, words[3] as number) as PrimitiveElements;
      const raw = elements instanceof Int8Array ? elements : bytesOf(elements);
      for (let at = 0; at < raw.length; at++) raw[at] = bytes[offset++];
      objects.push(new JArray(type, 0, elements));
    }
  }
  return objects;
}

function staticsOf({ fields }: JClass): JField[] {
  return fields.filter(({ isStatic }) => isStatic);
}
