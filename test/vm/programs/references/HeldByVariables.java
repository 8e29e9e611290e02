import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.WeakHashMap;

public class HeldByVariables {
    static int spin(Object argument, WeakReference<Object> weak) {
        int sum = 0;
        for (int turn = 0; turn < 2000; turn++) sum += weak.get() == null ? 0 : 1;
        System.gc();
        return weak.get() == null ? -1 : sum;
    }

    public static void main(String[] args) {
        Object strong = new Object();
        Object key = new StringBuilder("key");
        WeakReference<Object> weak = new WeakReference<>(strong);
        Map<Object, String> map = new WeakHashMap<>();
        map.put(key, "value");
        for (int turn = 0; turn < 2; turn++) System.gc();
        System.out.println((weak.get() != null) + " " + map + " " + spin(strong, weak));
        strong = null;
        key = null;
        System.gc();
        System.out.println(weak.get() + " " + map.keySet());
    }
}
