import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.*;

public class StreamFiles {
    public static void main(String[] args) throws Exception {
        File folder = Files.createTempDirectory("streams").toFile();
        File text = new File(folder, "notes.txt");
        for (String line : List.of("first", "second")) {
            try (PrintWriter out = new PrintWriter(new FileWriter(text, StandardCharsets.UTF_8, true))) {
                out.println(line);
            }
        }
        try (BufferedReader in = new BufferedReader(new FileReader(text, StandardCharsets.UTF_8))) {
            System.out.println(in.lines().toList() + " " + text.length());
        }
        File data = new File(folder, "data.bin");
        try (RandomAccessFile file = new RandomAccessFile(data, "rw")) {
            file.writeLong(-2);
            file.seek(12);
            file.writeUTF("end");
            file.seek(6);
            System.out.println(file.readInt() + " " + file.getFilePointer() + " " + file.length());
            file.setLength(9);
        }
        try (InputStream in = new FileInputStream(data)) {
            System.out.println(in.skip(5) + " " + in.available() + " " + Arrays.toString(in.readAllBytes()));
        }
        System.out.println(text.renameTo(new File(folder, "moved.txt")) + " " + new File(folder, "sub").mkdir() + " " + folder.delete());
        try {
            new FileInputStream(text).close();
        } catch (FileNotFoundException e) {
            System.out.println(e.getClass());
        }
        for (File file : new TreeSet<>(List.of(folder.listFiles()))) {
            System.out.println(file.getName() + " " + file.isDirectory() + " " + file.delete());
        }
        System.out.println(folder.delete() + " " + folder.exists());
    }
}
