/**
 * In this folder each nested class is a program. Its name is followed by a comment with what its file's detector
 * reports, as rules and subjects.
 */
class Threads {
    interface Task {
        void run() throws Exception;
    }

    static Thread start(Task task) {
        Thread thread = new Thread(() -> {
            try {
                task.run();
            } catch (Exception e) {
                throw new AssertionError(e);
            }
        });
        thread.start();
        return thread;
    }

    static void together(Task... tasks) throws InterruptedException {
        Thread[] threads = new Thread[tasks.length];
        for (int i = 0; i < tasks.length; i++) threads[i] = start(tasks[i]);
        for (Thread thread : threads) thread.join();
    }
}
