import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;

/** A line that ends in `site Name` or `related Name` is that place of a finding on the class. */
public class Subjects {
  public static class Tally {
    private int count;
    public void add() { count++; } // site Tally
    public int count() { return count; }
  }

  public static class Sleeper {
    private final AtomicInteger count = new AtomicInteger();
    public void add() throws InterruptedException {
      int before = count.get(); // related Sleeper
      Thread.sleep(5);
      count.set(before + 1); // site Sleeper
    }
    public int count() { return count.get(); }
  }

  public static class Single {
    private static Single instance;
    public static Single get() {
      if (instance == null) // related Single
        instance = new Single(); // site Single
      return instance;
    }
  }

  /** Two copies of the list mean the same. */
  public static class Memo {
    private List<String> words;
    public List<String> words() {
      List<String> known = words; // related Memo
      if (known == null) words = known = List.of("a", "b"); // site Memo
      return known;
    }
  }

  public static class Checked {
    public static class Box { int value = 7; }
    private Box box;
    public int value() {
      if (box == null) { // related Checked
        synchronized (this) { if (box == null) box = new Box(); } // site Checked
      }
      return box.value;
    }
  }

  /** Its results differ from run to run, whatever the schedule. */
  public static class Noisy {
    private final Random random = new Random();
    private int calls;
    public String next() {
      calls++; // site Noisy
      return random.nextInt(1000) + " " + Thread.currentThread().getName() + " " + calls;
    }
    public int hash() { return new Object().hashCode() + ++calls; } // site Noisy.hash
    public long time() { return System.nanoTime() + ++calls; } // site Noisy.time
  }

  public static class Hashed {
    private int hash;
    public int hash() {
      if (hash == 0) { // related Hashed
        hash = 17; // site Hashed
        hash = 37 * hash + getClass().hashCode();
      }
      return hash;
    }
  }

  public static class Gauge {
    private int level;
    public synchronized void set() { level = 1; }
    public int level() { return level; } // site Gauge
  }

  /** The lost update of `total` is no fault of the race on `hits`. */
  public static class Bystander {
    private final AtomicInteger total = new AtomicInteger();
    private int hits;
    public void add() {
      hits++; // site Bystander
      total.set(total.get() + 1);
    }
    public int total() { return total.get(); }
  }

  public static class Impatient {
    private final Lock lock = new ReentrantLock();
    private final AtomicInteger tries = new AtomicInteger();
    public boolean enter() {
      tries.incrementAndGet(); // site Impatient
      boolean isIn = lock.tryLock();
      tries.incrementAndGet();
      if (isIn) lock.unlock();
      return isIn;
    }
  }

  public static class Mailbox {
    private final Deque<String> letters = new ArrayDeque<>();
    public synchronized void put(String letter) { letters.add(letter); notifyAll(); }
    public synchronized String take() throws InterruptedException {
      while (letters.isEmpty()) wait(); // site Mailbox
      return letters.remove();
    }
    public synchronized String grab() throws InterruptedException {
      if (letters.isEmpty()) wait(); // site Mailbox.grab
      return letters.remove();
    }
    public synchronized void pause() throws InterruptedException { wait(); } // site Mailbox.pause
  }

  public static class Latch {
    private volatile boolean isOpen;
    public void await() throws InterruptedException {
      if (!isOpen) // related Latch
        synchronized (this) { wait(); } // site Latch
    }
    public synchronized void open() { isOpen = true; notifyAll(); }
  }

  public static class Gate {
    private final Lock lock = new ReentrantLock();
    public void pass() { lock.lock(); } // site Gate
  }

  public static class Account {
    public synchronized void pay(Account other) { other.receive(); } // site Account
    public synchronized void receive() {}
    public synchronized void audit() { receive(); } // site Account.audit
  }

  public static class Spinner {
    private boolean isDone;
    public void await() { while (!isDone); } // site Spinner
    public void finish() { isDone = true; }
  }

  /** What `count` gives depends on a thread of its own, in a serial order too. */
  public static class Deferred {
    private int count;
    public int add() {
      new Thread(() -> count += 10).start();
      return ++count; // site Deferred
    }
  }

  public static class Census {
    private final Map<Integer, String> names = new ConcurrentHashMap<>(Map.of(1, "a", 5, "b"));
    public String all() { return names.keySet().toString(); } // site Census
    public void move() { names.put(0, "c"); }
    public void drop() { names.remove(5); }
  }

  public static class Uses {
    public static void main(String[] args) throws Exception {
      Tally tally = new Tally();
      Thread other = new Thread(tally::add);
      other.start();
      tally.add();
      other.join();
      assert tally.count() == 2 : "lost";
    }
  }

  public static class Broken {
    public static void main(String[] args) throws Exception {
      Uses.main(args);
      throw new IllegalStateException();
    }
  }
}
