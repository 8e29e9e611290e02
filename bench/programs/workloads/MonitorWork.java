/** Synchronized methods and nested blocks: transfers between accounts, by two threads. */
public class MonitorWork {
    static final int ROUNDS = 4500000;

    static class Account {
        private int balance = 1000;

        synchronized void add(int amount) { balance += amount; }
        synchronized int balance() { return balance; }
    }

    static void transfer(Account[] accounts, int seed) {
        for (int round = 0; round < ROUNDS; round++) {
            seed = seed * 1103515245 + 12345;
            int from = (seed >>> 8) % accounts.length, to = (seed >>> 20) % accounts.length;
            synchronized (accounts[Math.min(from, to)]) {
                synchronized (accounts[Math.max(from, to)]) {
                    accounts[from].add(-(round & 15));
                    accounts[to].add(round & 15);
                }
            }
        }
    }

    public static void main(String[] args) throws InterruptedException {
        Account[] accounts = new Account[1000];
        for (int i = 0; i < accounts.length; i++) accounts[i] = new Account();
        Thread other = new Thread(() -> transfer(accounts, 1));
        other.start();
        transfer(accounts, 2);
        other.join();
        int checksum = 0;
        for (Account account : accounts) checksum = checksum * 31 + account.balance();
        System.out.println(checksum);
    }
}
