package bank;

public class Account {
    private int balance;

    public synchronized void deposit(int amount) {
        balance += amount;
    }

    public void withdraw(int amount) {
        balance -= amount;
    }

    public synchronized int balance() {
        return balance;
    }
}
