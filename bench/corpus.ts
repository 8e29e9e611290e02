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

export interface JavaBase {
  readonly name: string;
  /** The release of the JDK, such as 17. */
  readonly feature: number;
  /** The module whose label a finding takes if it has none of its own. */
  readonly labelledAs?: string;
}

/** The modules that are judged together with the libraries. Most of the code of one release is in the next. */
export const JAVA_BASES: readonly JavaBase[] = [
  { name: "java.base-17", feature: 17, labelledAs: "java.base-25" },
  { name: "java.base-25", feature: 25 },
];

/** The rules were tuned on the findings in these too. */
export const TUNING_LIBRARIES: readonly Coordinates[] = [
  "ch.qos.logback:logback-core:1.5.18",
  "cn.hutool:hutool-core:5.8.34",
  "com.alibaba.csp:sentinel-core:1.8.8",
  "com.alibaba.nacos:nacos-client:2.4.3",
  "com.alibaba:druid:1.2.28",
  "com.alipay.sofa:jraft-core:1.3.15",
  "com.atomikos:transactions:6.0.0",
  "com.fasterxml.jackson.core:jackson-databind:2.23.0",
  "com.github.mwiede:jsch:0.2.21",
  "com.hierynomus:sshj:0.39.0",
  "com.mchange:c3p0:0.10.1",
  "com.microsoft.sqlserver:mssql-jdbc:12.8.1.jre11",
  "com.mysql:mysql-connector-j:9.1.0",
  "com.netflix.eureka:eureka-client:2.0.4",
  "com.netflix.hystrix:hystrix-core:1.5.18",
  "com.rabbitmq:amqp-client:5.25.0",
  "com.sun.mail:jakarta.mail:2.0.1",
  "com.unboundid:unboundid-ldapsdk:7.0.2",
  "com.xuxueli:xxl-job-core:2.4.1",
  "com.zaxxer:HikariCP:6.2.1",
  "commons-beanutils:commons-beanutils:1.9.4",
  "commons-io:commons-io:2.22.0",
  "commons-net:commons-net:3.13.0",
  "dnsjava:dnsjava:3.6.2",
  "io.grpc:grpc-core:1.70.0",
  "io.lettuce:lettuce-core:6.5.1.RELEASE",
  "io.micrometer:micrometer-core:1.14.2",
  "io.opentelemetry:opentelemetry-sdk-metrics:1.45.0",
  "io.projectreactor:reactor-core:3.7.3",
  "io.reactivex.rxjava3:rxjava:3.1.12",
  "io.socket:socket.io-client:2.1.1",
  "io.undertow:undertow-core:2.3.18.Final",
  "io.vertx:vertx-core:4.5.11",
  "net.sf.ehcache:ehcache:2.10.9.2",
  "net.spy:spymemcached:2.12.3",
  "org.apache.activemq:activemq-client:6.1.4",
  "org.apache.ant:ant:1.10.18",
  "org.apache.bookkeeper:bookkeeper-server:4.17.1",
  "org.apache.commons:commons-configuration2:2.15.1",
  "org.apache.commons:commons-dbcp2:2.14.0",
  "org.apache.commons:commons-exec:1.4.0",
  "org.apache.commons:commons-jexl3:3.4.0",
  "org.apache.commons:commons-vfs2:2.9.0",
  "org.apache.curator:curator-framework:5.7.1",
  "org.apache.curator:curator-recipes:5.7.1",
  "org.apache.dubbo:dubbo-common:3.2.16",
  "org.apache.hadoop:hadoop-common:3.5.0",
  "org.apache.helix:helix-core:1.4.1",
  "org.apache.httpcomponents.client5:httpclient5:5.4.1",
  "org.apache.httpcomponents.core5:httpcore5:5.3.4",
  "org.apache.httpcomponents:httpclient:4.5.14",
  "org.apache.kafka:connect-runtime:3.9.0",
  "org.apache.logging.log4j:log4j-core:2.24.3",
  "org.apache.lucene:lucene-core:9.12.1",
  "org.apache.maven:maven-core:3.9.9",
  "org.apache.mina:mina-core:2.2.4",
  "org.apache.pdfbox:pdfbox:3.0.8",
  "org.apache.ratis:ratis-server:3.1.2",
  "org.apache.rocketmq:rocketmq-client:5.3.1",
  "org.apache.seata:seata-all:2.2.0",
  "org.apache.sshd:sshd-core:2.14.0",
  "org.apache.thrift:libthrift:0.21.0",
  "org.apache.tomcat:tomcat-jdbc:10.1.34",
  "org.apache.tomcat:tomcat-tribes:10.1.34",
  "org.apache.wicket:wicket-core:9.19.0",
  "org.apache.zookeeper:zookeeper:3.9.3",
  "org.atmosphere:atmosphere-runtime:3.0.13",
  "org.codelibs:jcifs:2.1.39",
  "org.eclipse.jetty:jetty-server:9.4.56.v20240826",
  "org.eclipse.jgit:org.eclipse.jgit:7.1.0.202411261347-r",
  "org.eclipse.paho:org.eclipse.paho.client.mqttv3:1.2.5",
  "org.freemarker:freemarker:2.3.35",
  "org.hsqldb:hsqldb:2.7.4",
  "org.igniterealtime.smack:smack-im:4.4.8",
  "org.java-websocket:Java-WebSocket:1.6.0",
  "org.jboss.threads:jboss-threads:3.8.0.Final",
  "org.jboss.xnio:xnio-api:3.8.16.Final",
  "org.jgroups:jgroups:5.5.7.Final",
  "org.liquibase:liquibase-core:4.30.0",
  "org.mongodb:mongodb-driver-core:5.3.1",
  "org.mybatis:mybatis:3.5.16",
  "org.postgresql:postgresql:42.7.5",
  "org.quartz-scheduler:quartz:2.5.0",
  "org.springframework.amqp:spring-rabbit:3.2.1",
  "org.springframework.batch:spring-batch-infrastructure:5.2.1",
  "org.springframework.kafka:spring-kafka:3.3.1",
  "org.springframework:spring-beans:7.1.0",
  "org.springframework:spring-context:7.1.0",
  "org.springframework:spring-core:7.1.0",
  "org.testng:testng:7.12.0",
  "redis.clients:jedis:5.2.0",
];

/** No rule was tuned on these. One whose findings lead to a change in a rule moves to `TUNING_LIBRARIES`. */
export const UNSEEN_LIBRARIES: readonly Coordinates[] = [
  "com.ctrip.framework.apollo:apollo-client:2.3.0",
  "com.datastax.cassandra:cassandra-driver-core:3.11.5",
  "io.nats:jnats:2.20.5",
  "io.sentry:sentry:8.64.0",
  "org.apache.activemq:artemis-core-client:2.38.0",
  "org.apache.camel:camel-support:4.8.0",
  "org.apache.commons:commons-jcs3-core:3.2.1",
  "org.apache.cxf:cxf-core:4.0.5",
  "org.apache.felix:org.apache.felix.framework:7.0.5",
  "org.apache.flink:flink-core:2.3.0",
  "org.apache.flume:flume-ng-core:1.11.0",
  "org.apache.ftpserver:ftpserver-core:1.2.1",
  "org.apache.hbase:hbase-client:2.5.10",
  "org.apache.kafka:kafka-streams:3.9.0",
  "org.apache.openjpa:openjpa-kernel:4.0.1",
  "org.apache.pulsar:pulsar-client-original:3.3.2",
  "org.apache.qpid:qpid-jms-client:2.6.1",
  "org.apache.solr:solr-solrj:10.0.0",
  "org.apache.tika:tika-core:3.0.0",
  "org.apache.velocity:velocity-engine-core:2.4.1",
  "org.asynchttpclient:async-http-client:3.0.1",
  "org.glassfish.grizzly:grizzly-framework:4.0.2",
  "org.glassfish.jaxb:jaxb-runtime:4.0.5",
  "org.glassfish.jersey.core:jersey-client:4.0.2",
  "org.igniterealtime.smack:smack-core:4.4.8",
  "org.jmdns:jmdns:3.6.0",
  "org.mariadb.jdbc:mariadb-java-client:3.5.1",
  "org.quickfixj:quickfixj-core:2.3.1",
  "org.redisson:redisson:3.40.2",
  "org.snmp4j:snmp4j:3.8.2",
  "org.xerial:sqlite-jdbc:3.47.1.0",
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
