import java.io.IOException;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

public class PathFiles {
    static void attempt(Callable<?> action) throws Exception {
        try {
            action.call();
        } catch (IOException e) {
            System.out.println(e.getClass());
        }
    }

    public static void main(String[] args) throws Exception {
        Path root = Files.createTempDirectory("paths");
        Path deep = Files.createDirectories(root.resolve("a/b"));
        Path file = Files.write(deep.resolve("list.txt"), List.of("one", "two"));
        Files.writeString(file, "three\n", StandardOpenOption.APPEND);
        Path moved = Files.move(Files.copy(file, root.resolve("copy.txt")), root.resolve("a/moved.txt"));
        System.out.println(Files.readAllLines(moved) + " " + Files.size(moved) + " " + Files.mismatch(file, moved));
        attempt(() -> Files.createFile(file));
        attempt(() -> Files.readString(root.resolve("copy.txt")));
        attempt(() -> Files.deleteIfExists(deep));
        try (Stream<Path> paths = Files.walk(root)) {
            for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
                System.out.println(root.relativize(path) + " " + Files.isRegularFile(path));
                Files.delete(path);
            }
        }
        System.out.println(Files.exists(root));
    }
}
