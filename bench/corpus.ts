/** Maven coordinates: `group:artifact:version`, and then `:classifier` if there is one. */
export type Coordinates = `${string}:${string}:${string}`;

export const LIBRARIES: readonly Coordinates[] = [
  // Expert code with @GuardedBy: nearly every finding is false.
  "com.google.guava:guava:33.5.0-jre",
  // Small: start-up cost.
  "org.apache.commons:commons-pool2:2.12.1",
  // Old compilers, known races.
  "log4j:log4j:1.2.17",
  // Every locking style.
  "org.apache.tomcat.embed:tomcat-embed-core:11.0.13",
  // Large; few shared classes among many.
  "org.apache.kafka:kafka-clients:4.1.0",
  // Coarse locks, guarded by owner.
  "com.h2database:h2:2.3.232",
  // Locks wrapped for try-with-resources.
  "org.eclipse.jetty:jetty-util:12.1.4",
  // Confinement to an event loop.
  "io.netty:netty-transport:4.2.10.Final",
  // Kotlin.
  "com.squareup.okhttp3:okhttp-jvm:5.1.0",
  // Scala.
  "org.scala-lang:scala-library:2.13.16",
];

export interface KnownBug {
  readonly release: Coordinates;
  /** The version of the same artifact that no longer has the bug. */
  readonly fixedIn?: string;
  /** Checked together with either release, since the bug spans both. */
  readonly alongside?: Coordinates;
  /** The binary name of the class. */
  readonly class: string;
  /** A field's name, or a method's name and `()`. */
  readonly member: string;
  readonly kind: string;
  /** The rules that describe a bug of its kind, where others have something else to say of the same place. */
  readonly rules?: readonly string[];
  /** The bug's number in its project's tracker. */
  readonly report?: string;
}

export const KNOWN_BUGS: readonly KnownBug[] = [
  {
    release: "commons-lang:commons-lang:2.3",
    fixedIn: "2.4",
    class: "org.apache.commons.lang.enums.Enum",
    member: "cEnumClasses",
    kind: "static map race",
    // The fix copies the map on each change. That its field is still not volatile is another, lesser race.
    rules: ["shared-unsafe-object"],
    report: "LANG-334",
  },
  {
    release: "commons-lang:commons-lang:2.6",
    class: "org.apache.commons.lang.math.IntRange",
    member: "hashCode()",
    kind: "a partial hash is visible",
    report: "LANG-481",
  },
  {
    release: "commons-pool:commons-pool:1.3",
    fixedIn: "1.4",
    class: "org.apache.commons.pool.impl.StackKeyedObjectPool",
    member: "getNumIdle()",
    kind: "race",
    report: "POOL-113",
  },
  {
    release: "commons-pool:commons-pool:1.5.4",
    fixedIn: "1.5.5",
    class: "org.apache.commons.pool.impl.GenericKeyedObjectPool",
    member: "_minIdle",
    kind: "race",
    report: "POOL-158",
  },
  {
    release: "commons-dbcp:commons-dbcp:1.2.1",
    fixedIn: "1.2.2",
    alongside: "commons-pool:commons-pool:1.2",
    class: "org.apache.commons.dbcp.PoolingConnection",
    member: "prepareStatement()",
    kind: "lock order",
    rules: ["lock-order"],
    report: "DBCP-65",
  },
  {
    release: "commons-dbcp:commons-dbcp:1.4",
    class: "org.apache.commons.dbcp.datasources.InstanceKeyObjectFactory",
    member: "instanceMap",
    kind: "static map race",
    report: "DBCP-369",
  },
  {
    release: "log4j:log4j:1.2.15",
    fixedIn: "1.2.16",
    class: "org.apache.log4j.spi.ThrowableInformation",
    member: "rep",
    kind: "published before it is filled",
    report: "44032",
  },
  {
    release: "joda-time:joda-time:2.12.7",
    fixedIn: "2.13.0",
    class: "org.joda.time.convert.ConverterManager",
    member: "getInstance()",
    kind: "lazy initialisation",
  },
  {
    release: "joda-time:joda-time:2.4",
    fixedIn: "2.5",
    class: "org.joda.time.DateTimeZone",
    member: "UTC",
    kind: "class-initialisation deadlock",
  },
  {
    release: "jfree:jfreechart:1.0.13",
    class: "org.jfree.data.time.Day",
    member: "parseDay()",
    kind: "static DateFormat",
  },
];

/** `artifact-version`, with `-classifier` if there is one: the jar's name without its extension. */
export function nameOf(coordinates: Coordinates): string {
  return coordinates.split(":").slice(1).join("-");
}

export function sourcesOf(coordinates: Coordinates): Coordinates {
  return `${coordinates}:sources`;
}

export function fixedRelease({ release, fixedIn }: KnownBug): Coordinates | undefined {
  const [group, artifact] = release.split(":");
  return fixedIn === undefined ? undefined : `${group}:${artifact}:${fixedIn}`;
}
