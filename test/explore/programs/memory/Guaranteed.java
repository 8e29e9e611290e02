import java.lang.invoke.VarHandle;
import java.util.*;
import java.util.function.IntSupplier;

/** Each has a race, and yet the memory model guarantees what it asserts. */
class Guaranteed {
    int value;

    static Guaranteed of(int value) {
        Guaranteed made = new Guaranteed();
        made.value = value;
        return made;
    }

    static class Finals {
        static Finals last;
        final int number;
        final int[][] table = {{0}};
        final List<Guaranteed> list = new ArrayList<>();

        Finals() {
            number = 1;
            table[0][0] = 2;
            list.add(of(3));
        }

        public static void main(String[] args) throws Exception {
            Both.run(() -> last = new Finals(), () -> {
                Finals seen = last;
                assert seen == null || seen.number + seen.table[0][0] + seen.list.get(0).value == 6;
            });
        }
    }

    static class HiddenFinals {
        static IntSupplier lambda;
        static List<Guaranteed> list;

        public static void main(String[] args) throws Exception {
            Both.run(() -> {
                Guaranteed captured = of(1);
                lambda = () -> captured.value;
                list = List.of(of(2));
            }, () -> {
                IntSupplier seenLambda = lambda;
                List<Guaranteed> seenList = list;
                assert seenLambda == null || seenLambda.getAsInt() == 1;
                assert seenList == null || seenList.get(0).value == 2;
            });
        }
    }

    static class Overwritten {
        static int x;
        static volatile boolean ready;

        public static void main(String[] args) throws Exception {
            Both.run(() -> { x = 1; x = 2; ready = true; x = 3; }, () -> { assert !ready || x >= 2; x = 4; assert x != 0; });
        }
    }

    static class Fences {
        static int x, y, first, second;

        public static void main(String[] args) throws Exception {
            Both.run(() -> { x = 1; VarHandle.fullFence(); first = y; }, () -> { y = 1; VarHandle.fullFence(); second = x; });
            assert first + second > 0;
        }
    }

    static class Spin {
        static boolean stop;

        public static void main(String[] args) throws Exception {
            Thread spinner = Both.start(() -> { while (!stop) {} });
            stop = true;
            spinner.join(60_000);
            assert !spinner.isAlive();
        }
    }
}
