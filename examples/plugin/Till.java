public class Till {
  private long cents;

  public synchronized void ring(long price) {
    cents += price;
    System.out.println(cents);
  }
}
