import type { MethodModel } from "./method-table.js";
import { TOOL_ARGUMENT_USES, TOOL_TYPES } from "./stateful-objects.js";

const JUC = "java.util.concurrent";
const COLLECTIONS = "java.util.Collection java.util.Map java.util.Dictionary";
const TEXT_BUFFERS = "java.lang.StringBuilder";

/** What several threads may do with one object. */
export type Safety =
  /** Nothing, without a lock, if one of them changes it. */
  | "unsafe"
  /** Each call is atomic under the object's own monitor. */
  | "synchronized"
  /** Each call is safe, and no lock keeps other threads out. */
  | "concurrent"
  | "immutable";

/** By exact class; a subclass in the user's code inherits its superclass's. */
export const SAFETY_OF_TYPES: readonly { readonly types: string; readonly is: Safety }[] = [
  {
    types: `java.util.ArrayList java.util.LinkedList java.util.ArrayDeque java.util.PriorityQueue java.util.HashMap
      java.util.LinkedHashMap java.util.TreeMap java.util.WeakHashMap java.util.IdentityHashMap java.util.EnumMap
      java.util.HashSet java.util.LinkedHashSet java.util.TreeSet java.util.EnumSet java.util.BitSet ${TEXT_BUFFERS}`,
    is: "unsafe",
  },
  { types: TOOL_TYPES, is: "unsafe" },
  {
    types: "java.util.Vector java.util.Stack java.util.Hashtable java.util.Properties java.lang.StringBuffer",
    is: "synchronized",
  },
  {
    types: `${JUC}.ConcurrentMap ${JUC}.ConcurrentHashMap ${JUC}.ConcurrentHashMap$KeySetView ${JUC}.BlockingQueue
      ${JUC}.ConcurrentSkipListSet ${JUC}.ConcurrentLinkedQueue ${JUC}.ConcurrentLinkedDeque
      ${JUC}.CopyOnWriteArrayList ${JUC}.CopyOnWriteArraySet`,
    is: "concurrent",
  },
];

/** What a factory returns. `as-argument` is a view, as safe as what it wraps. */
export const SAFETY_OF_FACTORIES: readonly MethodModel<Safety | "as-argument">[] = [
  {
    types: "java.util.Collections",
    methods: `synchronizedCollection synchronizedList synchronizedSet synchronizedSortedSet synchronizedNavigableSet
      synchronizedMap synchronizedSortedMap synchronizedNavigableMap`,
    is: "synchronized",
  },
  {
    types: "java.util.Collections",
    methods: `emptyList emptySet emptyMap singleton singletonList singletonMap unmodifiableCollection unmodifiableList
      unmodifiableSet unmodifiableMap unmodifiableSortedMap unmodifiableSortedSet`,
    is: "immutable",
  },
  { types: "java.util.Collections", methods: "newSetFromMap asLifoQueue", is: "as-argument" },
  { types: `${JUC}.ConcurrentHashMap`, methods: "newKeySet", is: "concurrent" },
  { types: "java.util.EnumSet", methods: "noneOf allOf of copyOf range", is: "unsafe" },
  {
    types: "java.util.HashMap java.util.HashSet",
    methods: "newHashMap newLinkedHashMap newHashSet newLinkedHashSet",
    is: "unsafe",
  },
  { types: "java.util.List java.util.Set java.util.Map", methods: "of copyOf ofEntries", is: "immutable" },
  {
    types: "com.google.common.collect.Lists com.google.common.collect.Maps com.google.common.collect.Sets",
    methods: `newArrayList newLinkedList newHashMap newLinkedHashMap newTreeMap newIdentityHashMap newHashSet
      newLinkedHashSet newTreeSet newIdentityHashSet`,
    is: "unsafe",
  },
  {
    types: "com.google.common.collect.Maps com.google.common.collect.Sets",
    methods: "newConcurrentMap newConcurrentHashSet",
    is: "concurrent",
  },
];

/** What a call does to the contents of its receiver. A method that is not listed reads them. */
export type ContentsUse =
  | "writes"
  /** Writes them, and returns what it took out. */
  | "removes"
  /** Returns an object through which they are read and written later. */
  | "views"
  /** Reads them, and returns an object that goes on reading them. */
  | "traverses"
  | "ignores";

export const RECEIVER_USES: readonly MethodModel<ContentsUse>[] = [
  {
    types: COLLECTIONS,
    methods: "remove removeFirst removeLast poll pollFirst pollLast pop take pollFirstEntry pollLastEntry",
    is: "removes",
  },
  {
    types: COLLECTIONS,
    methods: `add addAll addFirst addLast addElement addIfAbsent offer offerFirst offerLast push put putAll putIfAbsent
      putFirst putLast set setElementAt insertElementAt setSize setProperty replace replaceAll compute computeIfAbsent
      computeIfPresent merge removeAll removeIf removeElement removeElementAt removeAllElements removeFirstOccurrence
      removeLastOccurrence retainAll clear sort drainTo trimToSize ensureCapacity`,
    is: "writes",
  },
  {
    types: COLLECTIONS,
    methods: `keySet values entrySet navigableKeySet descendingKeySet descendingMap descendingSet subList subMap headMap
      tailMap subSet headSet tailSet reversed`,
    is: "views",
  },
  {
    types: `${COLLECTIONS} java.lang.Iterable`,
    methods: "iterator listIterator descendingIterator spliterator stream parallelStream elements keys",
    is: "traverses",
  },
  {
    types: "java.util.stream.BaseStream",
    methods: "filter map flatMap sorted distinct limit skip mapToInt mapToLong",
    is: "views",
  },
  { types: "java.util.Iterator", methods: "remove add set", is: "writes" },
  { types: "java.util.BitSet", methods: "set clear flip and or xor andNot", is: "writes" },
  {
    types: `${TEXT_BUFFERS} java.lang.StringBuffer`,
    methods: "append appendCodePoint insert delete deleteCharAt replace reverse setCharAt setLength",
    is: "writes",
  },
  { types: "java.lang.Object", methods: "getClass wait notify notifyAll", is: "ignores" },
];

/** What a call does to the contents of each argument, counted without the receiver. Others are ignored. */
export const ARGUMENT_USES: readonly MethodModel<readonly (ContentsUse | "reads")[]>[] = [
  { types: "java.lang.System", methods: "arraycopy", is: ["reads", "ignores", "writes"] },
  { types: "java.util.Arrays", methods: "fill sort setAll parallelSort", is: ["writes"] },
  { types: "java.util.Arrays", methods: "copyOf copyOfRange toString hashCode binarySearch stream", is: ["reads"] },
  { types: "java.util.Arrays", methods: "equals", is: ["reads", "reads"] },
  { types: "java.util.Collections", methods: "sort shuffle reverse swap fill rotate addAll", is: ["writes"] },
  { types: "java.util.Collections", methods: "min max frequency binarySearch", is: ["reads"] },
  {
    types: "java.util.Collections",
    methods: "unmodifiableCollection unmodifiableList unmodifiableSet unmodifiableMap",
    is: ["views"],
  },
  { types: COLLECTIONS, methods: "<init> copyOf addAll putAll containsAll removeAll retainAll", is: ["reads"] },
  { types: "java.lang.String", methods: "<init> valueOf", is: ["reads"] },
  { types: "java.lang.String", methods: "join", is: ["ignores", "reads"] },
  { types: `${TEXT_BUFFERS} java.lang.StringBuffer`, methods: "append", is: ["reads"] },
  { types: "java.io.InputStream java.io.Reader", methods: "read", is: ["writes"] },
  { types: "java.io.OutputStream java.io.Writer", methods: "write", is: ["reads"] },
  ...TOOL_ARGUMENT_USES,
];

/** Methods that return their first argument, which for an instance method is the receiver. */
export const IDENTITIES: readonly MethodModel<true>[] = [
  { types: "java.util.Objects", methods: "requireNonNull", is: true },
  { types: "com.google.common.base.Preconditions", methods: "checkNotNull", is: true },
];

/** Types whose contract is that one thread uses an instance at a time. */
export const SINGLE_USER_TYPES = `java.io.InputStream java.io.OutputStream java.io.Reader java.io.Writer java.util.Iterator
  java.util.Enumeration java.util.Spliterator java.sql.ResultSet java.sql.Statement java.net.URLConnection
  java.awt.Component javax.swing.table.TableModel javax.swing.ListModel javax.swing.tree.TreeModel`;
