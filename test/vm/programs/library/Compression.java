import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.zip.*;

/** Prints no compressed bytes or sizes: they depend on the implementation of deflate. */
public class Compression {
    public static void main(String[] args) throws Exception {
        byte[] input = "round and round it goes ".repeat(100).getBytes(StandardCharsets.UTF_8);
        for (Checksum checksum : List.of(new CRC32(), new Adler32(), new CRC32C())) {
            checksum.update(input);
            System.out.println(checksum.getValue());
        }
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(packed)) {
            out.write(input);
        }
        try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(packed.toByteArray()))) {
            System.out.println((packed.size() < 500) + " " + Arrays.equals(input, in.readAllBytes()));
        }
        packed.reset();
        try (ZipOutputStream out = new ZipOutputStream(packed)) {
            for (int length : new int[] {0, 10, 2000}) {
                out.putNextEntry(new ZipEntry("part/" + length));
                out.write(input, 0, length);
            }
        }
        try (ZipInputStream in = new ZipInputStream(new ByteArrayInputStream(packed.toByteArray()))) {
            for (ZipEntry entry; (entry = in.getNextEntry()) != null; ) {
                System.out.println(entry.getName() + " " + in.readAllBytes().length + " " + entry.getCrc());
            }
        }
    }
}
