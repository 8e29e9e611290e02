/** Two transfers take the monitors of the same accounts in opposite orders. */
public class OpposedTransfers {
    private int balance = 100;

    synchronized void deposit(int amount) {
        balance += amount;
    }

    synchronized void transferTo(OpposedTransfers other, int amount) {
        balance -= amount;
        other.deposit(amount);
    }

    public static void main(String[] args) throws Exception {
        OpposedTransfers savings = new OpposedTransfers();
        OpposedTransfers current = new OpposedTransfers();
        Thread first = new Thread(() -> savings.transferTo(current, 10));
        Thread second = new Thread(() -> current.transferTo(savings, 20));
        first.start();
        second.start();
        first.join();
        second.join();
    }
}
