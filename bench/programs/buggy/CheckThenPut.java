import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Each call on the map is atomic, but the test and the insertion together are not. */
public class CheckThenPut {
    private final Map<String, Object> sessions = new ConcurrentHashMap<>();

    Object sessionOf(String user) {
        if (!sessions.containsKey(user)) sessions.put(user, new Object());
        return sessions.get(user);
    }

    public static void main(String[] args) throws Exception {
        CheckThenPut registry = new CheckThenPut();
        Object[] seen = new Object[2];
        Thread first = new Thread(() -> seen[0] = registry.sessionOf("ada"));
        Thread second = new Thread(() -> seen[1] = registry.sessionOf("ada"));
        first.start();
        second.start();
        first.join();
        second.join();
        assert seen[0] == seen[1] : "one user has two sessions";
    }
}
