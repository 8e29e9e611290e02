package odd;

import java.util.*;

/** All that makes a driver hard to write as Java. Its name is one that the harness uses too. */
public class List extends Base<String> {
  public interface Listener extends Comparable<List>, java.util.function.Supplier<String[]> {
    long weigh(int[] sizes, java.util.List<? extends Number> more) throws java.io.IOException;
  }

  public interface Ranked<T> extends Comparable<Ranked<T>> {
    int compareTo(Ranked<T> other);
  }

  public abstract static class Hook {
    protected Object list;
    protected Hook(short size) {}
    protected abstract List owner();
  }

  public enum Mode { ON { }, OFF }

  public class Cursor {
    public Cursor(CharSequence start) {}
    public Cursor(String start) { throw new IllegalStateException(); }
  }

  static class Secret {}

  private int count;

  public List(Listener listener, Hook hook, Class<? extends Number> type) throws Exception {}
  public int bump(Object any) { return ++count; } // site List
  public int bump(String text) { throw new IllegalStateException(); }
  public <T extends Comparable<T>> T same(T value, double... more) { return value; }

  public Object[] all(char mark, float part) {
    java.io.StringWriter trace = new java.io.StringWriter();
    new Error("here").printStackTrace(new java.io.PrintWriter(trace));
    Secret secret = new Secret();
    return new Object[] {
      mark, part, 1e21, -3L, true, Mode.ON, int[].class, new StringBuilder("\u00e9"), new byte[40], this, secret, secret,
      Map.of("k", Set.of(2, 1)), Optional.of(new Date(5)), (Runnable) () -> {}, new java.math.BigDecimal("1.50"),
      new ArrayDeque<>(Set.of(secret)), Locale.ROOT, null, "x".repeat(300), new Throwable().getStackTrace(), trace.toString(),
      trace.toString().split("\n"),
    };
  }
}

class Base<T> {
  public T keep(T value) { return value; }
}
