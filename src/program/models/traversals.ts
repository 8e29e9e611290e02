import type { MethodModel } from "./method-table.js";

const JUC = "java.util.concurrent";

/**
 * Calls that run an iterator over their last argument. Lists are not among them: they copy it by `toArray`, which a
 * synchronized collection does under its lock.
 */
export const ARGUMENT_TRAVERSALS: readonly MethodModel<true>[] = [
  {
    types: `java.util.Set ${JUC}.BlockingQueue ${JUC}.ConcurrentLinkedQueue ${JUC}.ConcurrentLinkedDeque`,
    methods: "<init> addAll copyOf",
    is: true,
  },
  { types: "java.util.Map", methods: "<init> putAll", is: true },
  { types: "java.util.Collection", methods: "containsAll", is: true },
  { types: "java.lang.String", methods: "join", is: true },
  { types: "java.util.Collections", methods: "min max enumeration", is: true },
];

/** Exceptions to those: they too call `toArray`, or a list's constructor. */
export const ARRAY_COPIERS = `${JUC}.CopyOnWriteArraySet ${JUC}.PriorityBlockingQueue`;

/** Calls whose result reads through to their first argument. */
export const ARGUMENT_VIEWS: readonly MethodModel<"view" | "read-only" | "cursor">[] = [
  {
    types: "java.util.Collections",
    methods: `unmodifiableCollection unmodifiableList unmodifiableSet unmodifiableSortedSet unmodifiableNavigableSet
      unmodifiableMap unmodifiableSortedMap unmodifiableNavigableMap`,
    is: "read-only",
  },
  { types: "java.util.Optional", methods: "of ofNullable", is: "view" },
  { types: "java.util.Arrays", methods: "asList", is: "view" },
  { types: "java.util.Arrays", methods: "stream", is: "cursor" },
  { types: "java.util.Collections", methods: "enumeration", is: "cursor" },
];
