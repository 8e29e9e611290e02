import java.lang.reflect.*;
import java.util.*;

public class Construction {
    abstract static class Shape {}

    static class Box extends Shape {
        final String text;

        Box() { throw new IllegalStateException("no default"); }
        private Box(long width, String... labels) { text = width + Arrays.toString(labels); }
    }

    public static void main(String[] args) throws Exception {
        Constructor<Box> constructor = Box.class.getDeclaredConstructor(long.class, String[].class);
        System.out.println(constructor + " " + constructor.isVarArgs() + " " + Arrays.toString(constructor.getParameters()));
        System.out.println(constructor.newInstance(4, new String[] {"a", "b"}).text);
        for (String name : List.of("java.util.ArrayList", "Construction$Box", "Construction$Shape", "java.lang.Integer", "java.lang.Math", "no.Such")) {
            try {
                System.out.println(Class.forName(name).getDeclaredConstructor().newInstance());
            } catch (ReflectiveOperationException e) {
                System.out.println(e + " " + e.getCause());
            }
        }
    }
}
