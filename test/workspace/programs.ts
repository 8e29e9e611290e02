export const COUNTER = `public class Counter {
  private int count;
  public synchronized void add() { count++; }
  public synchronized void take() { count--; }
  public synchronized int get() { return count; }
  public synchronized void reset() { if (count > 9) count = 0; }
}
`;

export const RACY_COUNTER = COUNTER.replace("synchronized void reset", "void reset");
