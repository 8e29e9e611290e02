import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.spi.ToolProvider;

/** Serves test/javac.ts: answers each `N.request` in a folder with an `N.answer`, until its input is closed. */
public class Javac {
    public static void main(String[] args) throws IOException {
        Thread server = new Thread(() -> serve(Path.of(args[0])));
        server.setDaemon(true);
        Thread.setDefaultUncaughtExceptionHandler((thread, error) -> {
            error.printStackTrace();
            System.exit(1);
        });
        server.start();
        System.in.readAllBytes();
        System.exit(0);
    }

    private static void serve(Path folder) {
        while (true) {
            try (DirectoryStream<Path> requests = Files.newDirectoryStream(folder, "*.request")) {
                for (Path request : requests) {
                    String[] words = Files.readString(request).split("\0");
                    Files.delete(request);
                    new Thread(() -> answer(request.toString().replaceFirst("request$", "answer"), words)).start();
                }
                Thread.sleep(10);
            } catch (IOException | InterruptedException error) {
                throw new IllegalStateException(error);
            }
        }
    }

    /** The answer is empty if the sources compile. */
    private static void answer(String file, String[] words) {
        StringWriter printed = new StringWriter();
        PrintWriter out = new PrintWriter(printed);
        int status = ToolProvider.findFirst("javac").orElseThrow().run(out, out, words);
        try {
            Path draft = Files.writeString(Path.of(file + ".draft"), status == 0 ? "" : "javac failed:\n" + printed);
            Files.move(draft, Path.of(file), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}
