import java.util.*;
import java.util.concurrent.*;

public class Exchangers {
    public static void main(String[] args) throws Exception {
        Exchanger<List<Integer>> exchanger = new Exchanger<>();
        FutureTask<List<Integer>> filler = new FutureTask<>(() -> {
            List<Integer> buffer = new ArrayList<>();
            for (int n = 1; n <= 12; n++) {
                buffer.add(n * n);
                if (buffer.size() == 4) buffer = exchanger.exchange(buffer);
            }
            return buffer;
        });
        new Thread(filler).start();
        for (int round = 0; round < 3; round++) System.out.println(exchanger.exchange(new ArrayList<>()));
        System.out.println(filler.get());
        try {
            exchanger.exchange(null, 3, TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            System.out.println(e);
        }
    }
}
