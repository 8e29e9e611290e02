import { beforeAll, expect, test } from "vitest";
import { infer, type InferResult } from "../../../src/index.js";
import { compile } from "../../java.js";

let result: InferResult;
beforeAll(async () => {
  const classes = compile({
    "Bank.java": `public class Bank {
      private int balance;
      private final int limit = Integer.getInteger("limit");
      public int limit() { return limit; }
      public synchronized void deposit(int amount) { add(amount); }
      public synchronized int balance() { return balance; }
      public int withdraw(int amount) {
        int seen = balance();
        synchronized (this) { if (seen <= amount) balance = 0; else { balance -= amount; seen = amount; } }
        return seen;
      }
      public synchronized void depositTwice(int amount) { deposit(amount); deposit(amount); }
      public void depositEach(int[] amounts) { for (int amount : amounts) deposit(amount); }
      public void either(boolean twice) { if (twice) deposit(2); else deposit(1); }
      public void onFailure(String text) { try { deposit(Integer.parseInt(text)); } catch (RuntimeException e) { deposit(0); } }
      public void countDown(int n) { if (n > 0) { deposit(1); countDown(n - 1); } }
      public synchronized int sum(int n) { return n == 0 ? balance : sum(n - 1); }
      public synchronized void await() throws InterruptedException { while (balance == 0) wait(); }
      public static int local() { Bank own = new Bank(); own.deposit(1); return own.balance(); }
      private void add(int amount) { balance += amount; }
    }`,
    "Vec.java": `public class Vec {
      private Object[] items = new Object[8];
      private int count;
      public int size() { return count; }
      public synchronized void add(Object item) { items[count] = item; count = count + 1; }
      public synchronized void removeLastElement() { count = count - 1; }
      public synchronized int lastIndexOf(Object item, int from) { while (from >= 0 && items[from] != item) from--; return from; }
      public int racyLastIndexOf(Object item) { return lastIndexOf(item, count - 1); }
      public int splitLastIndexOf(Object item) { int c; synchronized (this) { c = count; } return lastIndexOf(item, c - 1); }
      public synchronized int lockedLastIndexOf(Object item) { return lastIndexOf(item, count - 1); }
    }`,
    "Parts.java": `import java.util.*; import java.util.concurrent.*; import java.util.concurrent.atomic.*; import java.util.concurrent.locks.*;
    public class Parts {
      private final Lock lock = new ReentrantLock();
      private final AtomicInteger hits = new AtomicInteger();
      private final Map<String, String> map = new ConcurrentHashMap<>();
      private final List<String> list = Collections.synchronizedList(new ArrayList<>());
      private volatile int level;
      public void enter() { lock.lock(); }
      public void leave() { lock.unlock(); }
      public void both() { enter(); try { hits.incrementAndGet(); } finally { leave(); } }
      public int level() { return level; }
      public void raise() { level++; }
      public void put(String key) { if (!map.containsKey(key)) map.put(key, key); }
      public String last() { return list.get(list.size() - 1); }
      public String lockedLast() { synchronized (list) { return list.get(list.size() - 1); } }
      public abstract static class Shape { public abstract void draw(); public void drawOnce() { draw(); } }
      public static class Quiet extends Shape { public void draw() {} }
      public static class Loud extends Shape { private int n; public synchronized void draw() { n++; } }
    }`,
  });
  result = await infer({ paths: [classes] });
});

test.each([
  ["Bank", "limit", "const", undefined],
  ["Bank", "add", "both", "this ? both : error"],
  ["Bank", "deposit", "atomic", "this ? both : atomic"],
  ["Bank", "balance", "atomic", "this ? both : atomic"],
  ["Bank", "withdraw", "compound", "this ? both : compound"],
  ["Bank", "depositTwice", "atomic", "this ? both : atomic"],
  ["Bank", "depositEach", "compound", "this ? both : compound"],
  ["Bank", "either", "atomic", "this ? both : atomic"],
  ["Bank", "onFailure", "compound", "this ? both : compound"],
  ["Bank", "countDown", "compound", "this ? both : compound"],
  ["Bank", "sum", "atomic", "this ? both : atomic"],
  ["Bank", "await", "compound", undefined],
  ["Bank", "local", "both", undefined],
  ["Vec", "size", "atomic", "this ? both : atomic"],
  ["Vec", "removeLastElement", "atomic", undefined],
  ["Vec", "racyLastIndexOf", "compound", "this ? both : compound"],
  ["Vec", "splitLastIndexOf", "compound", "this ? both : compound"],
  ["Vec", "lockedLastIndexOf", "atomic", "this ? both : atomic"],
  ["Parts", "enter", "right", "lock ? both : right"],
  ["Parts", "leave", "left", undefined],
  ["Parts", "both", "atomic", undefined],
  ["Parts", "level", "atomic", undefined],
  ["Parts", "raise", "compound", undefined],
  ["Parts", "put", "compound", undefined],
  ["Parts", "last", "compound", "list ? both : compound"],
  ["Parts", "lockedLast", "atomic", "list ? both : atomic"],
  ["Parts$Shape", "drawOnce", "atomic", "this ? both : atomic"],
  ["Parts$Shape", "draw", undefined, undefined],
])("%s.%s is %s", (type, name, atomicity, conditional) => {
  const method = result.methods.find((each) => each.class === type && each.name === name)!;
  expect([method.atomicity, method.conditionalAtomicity]).toEqual([atomicity, conditional]);
});
