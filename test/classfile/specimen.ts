import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "../java.js";

const SOURCE = String.raw`
package p;
import java.lang.annotation.*;
import java.util.function.IntSupplier;

@Specimen.Note("on the class")
public abstract class Specimen extends Thread implements Comparable<Specimen> {
  enum Kind { ONE }
  @interface Inner { String value(); }
  @interface Note {
    String[] value();
    String other() default "";
    int number() default 0;
    Kind kind() default Kind.ONE;
    Class<?> type() default Object.class;
    Inner inner() default @Inner("");
  }
  @Retention(RetentionPolicy.RUNTIME) @interface Seen { String value(); }
  @Target(ElementType.TYPE_USE) @interface Typed { String value(); }

  @Note(other = "x", number = 1, kind = Kind.ONE, type = int.class, inner = @Inner("y"), value = {"a", "b"})
  @Seen("c")
  private volatile int count;
  java.util.@Typed("whole") List<@Typed("element") String> names;
  protected static class Nested {}

  abstract void bodiless();

  Object[] constants() {
    return new Object[] {-70000, 1.5f, Long.MIN_VALUE, -2.25, int[].class, "\0é€\uD83D\uDE00\uD800"};
  }

  synchronized int größe(int key, long wide) {
    key += 1000;
    switch (key) { case -1: return 10; case 0: return 20; case 1: return 30; }
    switch (key) { case -5000: return 40; case 5000: return 50; }
    try {
      synchronized (names) { while (count < wide) count++; }
    } catch (IllegalStateException e) {
      return new int[2][3].length;
    }
    return names.size();
  }

  IntSupplier lambda() { return () -> count; }

  Object local() {
    class Local {}
    return new Local() {};
  }
}`;

/** The bytes of a class that uses most of the format, and of the classes nested in it, by file name. */
export function compileSpecimen() {
  const folder = join(compile({ "p/Specimen.java": SOURCE }, ["-g", "-parameters", "--release", "17"]), "p");
  return new Map(readdirSync(folder).map((name) => [name.replace(".class", ""), readFileSync(join(folder, name))]));
}
