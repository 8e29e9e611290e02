import java.lang.reflect.*;
import java.util.*;

public class RecordComponents {
    record Order(long id, List<String> items, double total) {}

    public static void main(String[] args) throws Exception {
        Order order = new Order(7, List.of("tea"), 2.5);
        RecordComponent[] components = Order.class.getRecordComponents();
        Class<?>[] types = new Class<?>[components.length];
        Object[] values = new Object[components.length];
        for (int i = 0; i < components.length; i++) {
            types[i] = components[i].getType();
            values[i] = components[i].getAccessor().invoke(order);
            System.out.println(components[i].getName() + " " + components[i].getGenericType() + " " + values[i]);
        }
        Constructor<Order> canonical = Order.class.getDeclaredConstructor(types);
        System.out.println(canonical.newInstance(values).equals(order) + " " + Arrays.toString(canonical.getParameters()));
        Field id = Order.class.getDeclaredField("id");
        id.setAccessible(true);
        try {
            id.setLong(order, 8);
        } catch (IllegalAccessException e) {
            System.out.println(e.getMessage());
        }
    }
}
