import static java.nio.file.StandardOpenOption.*;

import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.file.*;
import java.util.Arrays;

public class ChannelFiles {
    public static void main(String[] args) throws Exception {
        Path folder = Files.createTempDirectory("channels");
        Path file = folder.resolve("numbers");
        FileChannel channel = FileChannel.open(file, CREATE_NEW, READ, WRITE);
        try (channel) {
            System.out.println(channel.write(ByteBuffer.allocate(12).putInt(1).putLong(-1).flip()));
            channel.write(ByteBuffer.wrap(new byte[] {9, 9}), 16);
            ByteBuffer read = ByteBuffer.allocate(32);
            System.out.println(channel.position() + " " + channel.size() + " " + channel.read(read) + " " + channel.read(read));
            channel.truncate(6).force(true);
        }
        try {
            channel.size();
        } catch (ClosedChannelException e) {
            System.out.println(e);
        }
        System.out.println(Arrays.toString(Files.readAllBytes(file)));
        Files.delete(file);
        Files.delete(folder);
    }
}
