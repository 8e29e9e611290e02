import java.io.*;
import java.nio.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.nio.file.attribute.*;
import java.util.*;
import java.util.concurrent.Callable;

public class LinksAndMappings {
  static Path home;

  static void show(Callable<Object> step) {
    Object result;
    try {
      result = step.call();
    } catch (Exception e) {
      result = e;
    }
    System.out.println(String.valueOf(result).replace(home.toString(), "~"));
  }

  public static void main(String[] args) throws Exception {
    home = Files.createTempDirectory("links").toRealPath();
    Path file = Files.writeString(Files.createDirectories(home.resolve("a/b")).resolve("f"), "0123456789");
    Path link = Files.createSymbolicLink(home.resolve("link"), Path.of("a/b"));
    Path loop = Files.createSymbolicLink(home.resolve("loop"), Path.of("loop"));
    Path hard = Files.createLink(home.resolve("hard"), file);
    show(() -> link.resolve("../b/f").toRealPath() + " " + Files.readSymbolicLink(link));
    show(() -> new File(link + "/none/../x").getCanonicalPath());
    show(() -> Files.isSameFile(hard, file) + " " + Files.getAttribute(file, "unix:nlink"));
    show(() -> Files.exists(loop) + " " + Files.exists(loop, LinkOption.NOFOLLOW_LINKS));
    show(() -> new FileInputStream(loop.toFile()));
    show(() -> new FileInputStream(home.toFile()));
    show(() -> new FileOutputStream(file + "/x"));
    show(() -> Files.readString(home));
    show(() -> Files.list(file));
    show(() -> Files.createFile(link));
    show(() -> Files.deleteIfExists(home.resolve("a")));
    show(() -> Files.move(home.resolve("a"), home.resolve("a/b/c"), StandardCopyOption.ATOMIC_MOVE));
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r-----"));
    Files.setLastModifiedTime(file, FileTime.fromMillis(1234567));
    Path copy = Files.copy(file, home.resolve("copy"), StandardCopyOption.COPY_ATTRIBUTES);
    show(() -> Files.getLastModifiedTime(copy) + " " + PosixFilePermissions.toString(Files.getPosixFilePermissions(copy)));
    show(() -> Files.getFileStore(copy).getUsableSpace() > 0 && Files.getOwner(copy).equals(Files.getOwner(home)));
    try (FileChannel channel = FileChannel.open(hard, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      MappedByteBuffer shared = channel.map(FileChannel.MapMode.READ_WRITE, 2, 6);
      MappedByteBuffer own = channel.map(FileChannel.MapMode.PRIVATE, 0, 6);
      own.put(0, (byte) 'p');
      channel.write(ByteBuffer.wrap(new byte[] {'z'}), 100_000);
      shared.put(0, (byte) 's');
      channel.write(new ByteBuffer[] {ByteBuffer.wrap("a".getBytes()), ByteBuffer.wrap("b".getBytes())});
      channel.truncate(8).write(ByteBuffer.wrap("!".getBytes()), 10);
      show(() -> Arrays.toString(Files.readAllBytes(file)) + shared.get(0));
      show(() -> channel.lock().isValid());
      show(() -> channel.tryLock());
      Files.delete(file);
      Files.delete(hard);
      try (FileChannel target = FileChannel.open(copy, StandardOpenOption.APPEND)) {
        show(() -> channel.transferTo(0, 4, target) + " " + Files.readString(copy));
      }
    }
    try (var walk = Files.walk(home)) {
      for (Path path : walk.sorted(Comparator.reverseOrder()).toList()) show(() -> path + " " + path.toFile().delete());
    }
  }
}
