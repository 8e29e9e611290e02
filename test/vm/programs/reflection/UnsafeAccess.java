import java.lang.reflect.Field;
import java.util.Arrays;
import sun.misc.Unsafe;

public class UnsafeAccess {
    int count = 5;
    long total = 6;
    Object link = "set by the constructor";

    public static void main(String[] args) throws Exception {
        Field field = Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        Unsafe unsafe = (Unsafe) field.get(null);
        UnsafeAccess blank = (UnsafeAccess) unsafe.allocateInstance(UnsafeAccess.class);
        long count = unsafe.objectFieldOffset(UnsafeAccess.class.getDeclaredField("count"));
        long total = unsafe.objectFieldOffset(UnsafeAccess.class.getDeclaredField("total"));
        long link = unsafe.objectFieldOffset(UnsafeAccess.class.getDeclaredField("link"));
        System.out.println(unsafe.compareAndSwapInt(blank, count, 0, 1) + " " + unsafe.getAndAddLong(blank, total, 1L << 40));
        System.out.println(unsafe.getAndSetObject(blank, link, "swapped") + " " + blank.count + " " + blank.total + " " + blank.link);
        int[] cells = new int[3];
        unsafe.putOrderedInt(cells, Unsafe.ARRAY_INT_BASE_OFFSET + 2L * Unsafe.ARRAY_INT_INDEX_SCALE, 7);
        System.out.println(Arrays.toString(cells));
        long address = unsafe.allocateMemory(16);
        unsafe.setMemory(address, 16, (byte) 1);
        unsafe.putDouble(address, 2.5);
        System.out.println(unsafe.getDouble(address) + " " + unsafe.getLong(address + 8));
        unsafe.freeMemory(address);
    }
}
