import java.lang.reflect.*;
import java.util.*;

public class ArraysAndClasses {
    public static void main(String[] args) throws Exception {
        Object grid = Array.newInstance(long.class, 2, 3);
        Array.setInt(Array.get(grid, 1), 2, -7);
        Array.set(Array.get(grid, 0), 0, 'a');
        System.out.println(Arrays.deepToString((long[][]) grid) + " " + Array.getLength(grid));
        try {
            Array.setDouble(Array.get(grid, 0), 0, 1.5);
        } catch (IllegalArgumentException e) {
            System.out.println(e);
        }
        Class<?>[] types = {void.class, int.class, grid.getClass(), Class.forName("[Ljava.lang.String;"), Map.Entry.class, Stack.class};
        for (Class<?> type : types) {
            System.out.println(type + " " + type.descriptorString() + " " + Modifier.toString(type.getModifiers()));
            System.out.println(type.getSuperclass() + " " + type.getComponentType() + " " + Arrays.toString(type.getInterfaces()));
            System.out.println(Object[].class.isAssignableFrom(type) + " " + type.isInstance(grid) + " " + type.getModule());
        }
        System.out.println(ArraysAndClasses.class.getModule().isNamed() + " " + ArraysAndClasses.class.getClassLoader().getName());
    }
}
