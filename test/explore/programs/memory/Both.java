import java.util.ConcurrentModificationException;
import java.util.NoSuchElementException;

/** Runs each of two actions in a thread of its own, and waits for them. */
class Both {
    interface Action {
        void run() throws Exception;
    }

    static void run(Action first, Action second) throws InterruptedException {
        Thread one = start(first);
        Thread other = start(second);
        one.join();
        other.join();
    }

    static Thread start(Action action) {
        Thread thread = new Thread(() -> {
            try {
                action.run();
            } catch (ConcurrentModificationException | NoSuchElementException | IndexOutOfBoundsException e) {
                // A collection that is raced on may throw, and that would end the search.
            } catch (Exception e) {
                throw new AssertionError(e);
            }
        });
        thread.start();
        return thread;
    }
}
