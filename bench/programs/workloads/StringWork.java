import java.util.Locale;

/** Building, splitting, searching and parsing text. */
public class StringWork {
    static final int ROUNDS = 680;
    static final String[] NAMES = {"lockset", "guard", "mover", "view", "schedule", "witness", "monitor"};

    static String write(int seed) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < 200; i++) text.append(NAMES[(seed + i) % NAMES.length]).append('=').append(seed * i).append(';');
        return text.toString();
    }

    static int read(String text) {
        int checksum = 0;
        for (String entry : text.split(";")) {
            int equals = entry.indexOf('=');
            String name = entry.substring(0, equals).toUpperCase(Locale.ROOT);
            int value = Integer.parseInt(entry.substring(equals + 1));
            checksum = checksum * 31 + (name.startsWith("MO") ? value : (name + ":" + value).hashCode());
        }
        return checksum;
    }

    public static void main(String[] args) {
        int checksum = 0;
        for (int round = 0; round < ROUNDS; round++) checksum = checksum * 31 + read(write(round));
        System.out.println(checksum);
    }
}
