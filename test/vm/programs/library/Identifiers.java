import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.UUID;

public class Identifiers {
    public static void main(String[] args) {
        System.out.println(UUID.randomUUID().version());
        UUID named = UUID.nameUUIDFromBytes("name".getBytes(StandardCharsets.UTF_8));
        System.out.println(named + " " + named.version() + " " + UUID.fromString(named.toString()).equals(named));
        URI uri = URI.create("scheme://authority/a/b/../c?query=1#part");
        System.out.println(uri.normalize() + " " + uri.resolve("d%20e").getPath() + " " + uri.getFragment());
        System.setProperty("sample.size", "0x10");
        System.out.println(Integer.getInteger("sample.size") + " " + System.getProperty("sample.absent", "fallback"));
        try {
            UUID.fromString("not-one");
        } catch (IllegalArgumentException e) {
            System.out.println(e.getMessage());
        }
    }
}
