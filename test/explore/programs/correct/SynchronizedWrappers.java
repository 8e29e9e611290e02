import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

public class SynchronizedWrappers {
    static final List<Integer> list = Collections.synchronizedList(new ArrayList<>());
    static final Map<String, Integer> map = Collections.synchronizedMap(new HashMap<>());
    static final StringBuffer text = new StringBuffer();

    static void record(int value) {
        list.add(value);
        map.merge("sum", value, Integer::sum);
        text.append(value);
        int sum = 0;
        synchronized (list) {
            for (int each : list) sum += each;
        }
        assert sum == value || sum == 3;
    }

    public static void main(String[] args) throws Exception {
        Thread other = new Thread(() -> record(1));
        other.start();
        record(2);
        other.join();
        assert list.size() == 2 && map.get("sum") == 3 && text.length() == 2;
    }
}
