/** Each fails only on weak memory. A test compiles them again with every `Shared` comment replaced by `volatile`. */
class Litmus {
    static class StoreBuffering {
        static /*Shared*/ int x, y;
        static int first, second;

        public static void main(String[] args) throws Exception {
            Both.run(() -> { x = 1; first = y; }, () -> { y = 1; second = x; });
            assert first + second > 0;
        }
    }

    static class MessagePassing {
        static /*Shared*/ boolean ready;
        static final long[] data = new long[1];

        public static void main(String[] args) throws Exception {
            Both.run(() -> { data[0] = 1; ready = true; }, () -> { assert !ready || data[0] == 1; });
        }
    }

    static class HashCache {
        /*Shared*/ int hash;

        int hash() {
            if (hash == 0) hash = 42;
            return hash;
        }

        public static void main(String[] args) throws Exception {
            HashCache shared = new HashCache();
            Both.Action check = () -> { assert shared.hash() == 42; };
            Both.run(check, check);
        }
    }

    static class DoubleChecked {
        static /*Shared*/ DoubleChecked instance;
        int size = 1;

        static DoubleChecked get() {
            DoubleChecked seen = instance;
            if (seen != null) return seen;
            synchronized (DoubleChecked.class) {
                if (instance == null) instance = new DoubleChecked();
                return instance;
            }
        }

        public static void main(String[] args) throws Exception {
            Both.Action check = () -> { assert get().size == 1; };
            Both.run(check, check);
        }
    }

    static class Peterson {
        static /*Shared*/ boolean firstWants, secondWants;
        static /*Shared*/ int turn;
        static int count;

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> { firstWants = true; turn = 2; while (secondWants && turn == 2) {} count++; firstWants = false; },
                () -> { secondWants = true; turn = 1; while (firstWants && turn == 1) {} count++; secondWants = false; });
            assert count == 2;
        }
    }

    static class BesideFinal {
        static /*Shared*/ BesideFinal last;
        final int[] frozen = {3};
        int plain = 4;

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> last = new BesideFinal(),
                () -> { BesideFinal seen = last; assert seen == null || seen.frozen[0] + seen.plain == 7; });
        }
    }

    static class AfterFreeze {
        static /*Shared*/ AfterFreeze last;
        final int[] cells = {3};

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> { AfterFreeze made = new AfterFreeze(); made.cells[0] = 4; last = made; },
                () -> { AfterFreeze seen = last; assert seen == null || seen.cells[0] == 4; });
        }
    }
}
