public class LazySingletons {
    static final class Service {
        int port = 80;
    }

    static final class Holder {
        static Service instance = new Service();
    }

    static volatile Service checked;

    static Service doubleChecked() {
        if (checked == null) {
            synchronized (LazySingletons.class) {
                if (checked == null) checked = new Service();
            }
        }
        return checked;
    }

    public static void main(String[] args) throws Exception {
        Service[][] seen = new Service[2][];
        Thread[] threads = new Thread[2];
        for (int i = 0; i < 2; i++) {
            int index = i;
            threads[i] = new Thread(() -> {
                Service held = Holder.instance;
                assert held.port == 80;
                Service lazy = doubleChecked();
                assert lazy.port == 80;
                seen[index] = new Service[] {held, lazy};
            });
            threads[i].start();
        }
        for (Thread thread : threads) thread.join();
        assert seen[0][0] == seen[1][0] && seen[0][1] == seen[1][1];
    }
}
