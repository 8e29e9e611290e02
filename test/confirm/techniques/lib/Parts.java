package lib;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** Each class needs another technique of the search for drivers. A comment `site` marks a finding, and `other` its other side. */
public class Parts {
  public static class Plain {
    private int count;
    public void add(int n) { count += n; } // site Plain
    public int count() { return count; }
    public int next() { return ++count; }
    @Override public String toString() { return super.toString() + count; }
  }

  public static class Gate {
    private String name;
    private boolean isOpen;
    private int passed;
    public void setName(String name) { this.name = name; }
    public void setColour(String colour) {}
    public void open() { if (name == null) throw new IllegalStateException(); isOpen = true; }
    public void pass() {
      if (isOpen)
        passed++; // site Gate
    }
  }

  public interface Meter { void tick(); }

  public static class Builder {
    private boolean isCounting;
    public Builder counting() { isCounting = true; return this; }
    public Meter build() { return isCounting ? new Hidden() : () -> {}; }
  }

  private static class Hidden implements Meter {
    private int ticks;
    public void tick() { ticks++; } // site Hidden
  }

  public interface Source { boolean isReady(); Item take(); }
  public interface Item { int weight(); }

  public static class Scale {
    private final Source source;
    private int total;
    public Scale(Source source) { this.source = source; }
    public void weigh() {
      if (source.isReady() && source.take().weight() > 0)
        total++; // site Scale
    }
  }

  public abstract static class Base {
    private int calls;
    protected Base(String name) { name.length(); }
    protected abstract void hook();
    public void run() { hook(); calls++; } // site Base
  }

  public static class Store {
    private int writes;
    public Store(String address) {
      if (!address.startsWith("store:") || !address.substring(6).startsWith("memory:")) throw new IllegalArgumentException();
    }
    public void write(int code) {
      if (code == 4711)
        writes++; // site Store
    }
  }

  public static class Point {}

  public static class Route {
    private Point last;
    public void follow(List<Point> points) {
      for (Point point : points)
        last = point; // site Route
    }
  }

  public static class Account {
    public synchronized void pay(Account other) { other.receive(); } // site Account
    private synchronized void receive() {}
  }

  public static class Single {
    private static Single instance;
    public static Single get() {
      if (instance == null)
        instance = new Single(); // site Single
      return instance;
    }
  }

  public static class Shape {
    public static final Shape NONE = new Circle(); // site Shape
  }

  public static class Circle extends Shape {
    public Circle() {} // other Shape
  }

  public static class Shelf {
    private final List<String> books = new ArrayList<>();
    public synchronized void add(String book) { books.add(book); } // other Shelf
    public synchronized Iterator<String> books() { return books.iterator(); } // site Shelf
  }

  public static class Late {
    private List<String> names;
    public synchronized void add() { if (names == null) names = new ArrayList<>(); } // other Late
    public int size() {
      if (names == null) return 0;
      return names.size(); // site Late
    }
  }

  public static class Rare {
    private int level;
    public int level() { return level; } // site Rare
    public void raise() { level = 1; }
    public void reset(long key) {
      if (key * key == 2)
        level = 0; // other Rare
    }
  }

  public static class Traps {
    private boolean isOn;
    private int hits;
    public synchronized void setByWaiting() throws InterruptedException { wait(); isOn = true; }
    public void setBySpinning() { while (hits >= 0) isOn = true; }
    public void setByLeaving() { isOn = true; System.exit(3); }
    public void setByNative() { isOn = true; missing(); }
    public void turn(int a, int b, int c) { isOn = true; }
    private static native void missing();
    public void hit() {
      if (isOn)
        hits++; // site Traps
    }
  }

  public static class Sealed {
    private int secret;
    void change() { secret++; } // site Sealed
  }

  public static class Broken {
    private int count;
    public Broken() { throw new IllegalStateException("no licence"); }
    public void add() { count++; } // site Broken
  }

  public static class Never {
    private int count;
    public void add(long key) {
      if (key * key == 2)
        count++; // site Never
    }
  }

  public static class Needy {
    private int count;
    public Needy() { new Absent(); }
    public void add() { count++; } // site Needy
  }

  static class Absent {}
}
