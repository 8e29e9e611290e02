import java.io.*;
import java.nio.ByteBuffer;
import java.nio.file.*;
import java.util.*;
import java.util.zip.*;

public class ZlibStreams {
  public static void main(String[] args) throws Exception {
    byte[] text = "the quick brown fox, the lazy dog; ".repeat(300).getBytes();
    for (Checksum sum : List.of(new CRC32(), new Adler32())) {
      sum.update(200);
      sum.update(text, 3, 9000);
      sum.update(new byte[0]);
      sum.update(ByteBuffer.allocateDirect(40).put(text, 0, 40).position(5));
      System.out.println(sum.getValue());
    }
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(text);
    }
    System.out.println(Arrays.equals(text, new GZIPInputStream(new ByteArrayInputStream(packed.toByteArray()), 7).readAllBytes()));
    withDictionary(text);
    changingLevel(text);
    archive(text);
    Inflater broken = new Inflater();
    broken.setInput(text);
    try {
      broken.inflate(new byte[10]);
    } catch (DataFormatException e) {
      System.out.println(e.getMessage());
    }
  }

  static void withDictionary(byte[] text) throws Exception {
    Deflater deflater = new Deflater();
    deflater.setDictionary(text, 0, 35);
    deflater.setInput(text);
    deflater.finish();
    ByteBuffer packed = ByteBuffer.allocateDirect(500);
    deflater.deflate(packed);
    Inflater inflater = new Inflater();
    inflater.setInput(packed.flip().limit(packed.limit() + 3));
    byte[] back = new byte[text.length + 1];
    System.out.println(inflater.inflate(back) + " " + inflater.needsDictionary() + " " + inflater.getAdler());
    inflater.setDictionary(text, 0, 35);
    System.out.println(inflater.inflate(back) + " " + inflater.finished() + " " + inflater.getRemaining());
  }

  static void changingLevel(byte[] text) throws Exception {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    Deflater deflater = new Deflater(0);
    try (OutputStream out = new DeflaterOutputStream(packed, deflater, 64)) {
      for (int level : new int[] {0, 9, 1, 0, 6}) {
        deflater.setLevel(level);
        out.write(text);
      }
    }
    byte[] back = new InflaterInputStream(new ByteArrayInputStream(packed.toByteArray())).readAllBytes();
    System.out.println(new String(back).equals(new String(text).repeat(5)) + " " + (packed.size() < 4 * text.length));
  }

  static void archive(byte[] text) throws Exception {
    Path path = Files.createTempFile("archive", ".zip");
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(path))) {
      out.setLevel(9);
      for (String name : List.of("a.txt", "b/c.txt")) {
        out.putNextEntry(new ZipEntry(name));
        out.write(text);
      }
    }
    try (ZipFile zip = new ZipFile(path.toFile())) {
      for (ZipEntry entry : Collections.list(zip.entries()))
        System.out.println(entry + " " + entry.getCrc() + " " + zip.getInputStream(entry).readAllBytes().length);
    }
    Files.delete(path);
  }
}
