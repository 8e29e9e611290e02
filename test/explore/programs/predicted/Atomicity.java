import java.util.Vector;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.*;

class Atomicity extends Threads {
    @interface Atomic {}

    interface Withdrawing {
        @Atomic void withdraw();
    }

    static class Account implements Withdrawing {
        final Lock lock = new ReentrantLock();
        final AtomicInteger visits = new AtomicInteger();
        int balance, fees;

        synchronized int read() { return balance; }

        synchronized void write(int value) { balance = value; }

        public void withdraw() { write(read() - 1); }

        @Atomic synchronized void deposit() { write(read() + 1); }

        synchronized void copyTwice(Account other) { balance = other.read() + other.read(); }

        synchronized void charge() { fees++; }

        synchronized void last(Vector<Integer> items) { if (items.size() > 0) items.lastElement(); }

        @Atomic void locked() { lock.lock(); int old = fees; lock.unlock(); lock.lock(); fees = old + 1; lock.unlock(); }

        @Atomic void visit() { visits.set(visits.get() + 1); }

        @Atomic void retry() { int old; do old = visits.get(); while (!visits.compareAndSet(old, old + 1)); }

        @Atomic void update() { visits.updateAndGet(old -> old + 1); }

        @Atomic synchronized void take() throws Exception { while (balance == 0) wait(); balance--; }

        synchronized void give() { balance++; notifyAll(); }
    }

    static final Account one = new Account(), two = new Account();
    static final Vector<Integer> items = new Vector<>(java.util.List.of(1));

    static class ReadThenWrite { // non-atomic-method Atomicity$Account.withdraw
        public static void main(String[] args) throws Exception {
            together(
                    () -> one.withdraw(),
                    () -> one.deposit());
        }
    }

    static class OtherObjectTwice { // non-atomic-method Atomicity$Account.copyTwice
        public static void main(String[] args) throws Exception {
            together(
                    () -> one.copyTwice(two),
                    () -> two.write(1));
        }
    }

    static class RacyField { // non-atomic-method Atomicity$Account.charge
        public static void main(String[] args) throws Exception {
            together(
                    () -> one.charge(),
                    () -> one.fees = 0);
        }
    }

    static class Collection { // non-atomic-method Atomicity$Account.last
        public static void main(String[] args) throws Exception {
            together(
                    () -> one.last(items),
                    () -> items.add(2));
        }
    }

    static class ExplicitLock { // non-atomic-method Atomicity$Account.locked
        public static void main(String[] args) throws Exception {
            Task task = () -> one.locked();
            together(task, task);
        }
    }

    static class GetThenSet { // non-atomic-method Atomicity$Account.visit
        public static void main(String[] args) throws Exception {
            Task task = () -> one.visit();
            together(task, task);
        }
    }

    static class Reentrant { // nothing
        public static void main(String[] args) throws Exception {
            Task task = () -> one.deposit();
            together(task, task);
        }
    }

    static class UncontendedLock { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> one.withdraw(),
                    () -> two.withdraw());
        }
    }

    static class ProtectedLock { // nothing
        public static void main(String[] args) throws Exception {
            Task task = () -> one.copyTwice(two);
            together(task, task);
        }
    }

    static class CompareAndSet { // nothing
        public static void main(String[] args) throws Exception {
            Task task = () -> { one.retry(); one.update(); };
            together(task, task);
        }
    }

    static class LeadingWait { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> one.take(),
                    () -> one.give());
        }
    }

    static class Joined { // nothing
        public static void main(String[] args) throws Exception {
            start(() -> one.deposit()).join();
            one.withdraw();
        }
    }
}
