/** Two deposits read the same balance. */
public class LostUpdate {
    private int balance;

    void deposit(int amount) {
        balance += amount;
    }

    public static void main(String[] args) throws Exception {
        LostUpdate account = new LostUpdate();
        Thread first = new Thread(() -> account.deposit(10));
        Thread second = new Thread(() -> account.deposit(20));
        first.start();
        second.start();
        first.join();
        second.join();
        assert account.balance == 30 : "a deposit was lost";
    }
}
