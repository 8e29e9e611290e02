import java.nio.*;
import java.util.Arrays;

public class Buffers {
    public static void main(String[] args) {
        for (ByteBuffer buffer : new ByteBuffer[] {ByteBuffer.allocate(32), ByteBuffer.allocateDirect(32)}) {
            buffer.put((byte) 1).putInt(0xcafebabe).putDouble(Math.PI);
            buffer.order(ByteOrder.LITTLE_ENDIAN).putLong(-2).putChar('z').flip();
            byte[] bytes = new byte[buffer.remaining()];
            buffer.duplicate().get(bytes);
            System.out.println(buffer + " " + Arrays.toString(bytes));
            int[] ints = new int[5];
            buffer.asIntBuffer().get(ints);
            System.out.println(Arrays.toString(ints) + " " + buffer.order(ByteOrder.BIG_ENDIAN).getDouble(5));
            try {
                buffer.position(20).getLong();
            } catch (BufferUnderflowException e) {
                System.out.println(e);
            }
        }
    }
}
