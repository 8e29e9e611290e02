import java.lang.annotation.*;
import java.lang.reflect.Method;
import java.util.Arrays;

public class Annotations {
    @Retention(RetentionPolicy.RUNTIME)
    @Inherited
    @interface Info {
        String name() default "unnamed";
        long[] sizes() default {};
        Class<?> type() default void.class;
        ElementType kind() default ElementType.FIELD;
        double weight() default 1.5;
    }

    @Retention(RetentionPolicy.RUNTIME)
    @Repeatable(Tags.class)
    @interface Tag { int value(); }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Tags { Tag[] value(); }

    @Info(name = "base", sizes = {1, 1L << 40}, type = String[].class)
    static class Base {
        @Info int field;

        @Tag(1) @Tag(2) void act(int plain, @Tag(3) int tagged) {}
    }

    static class Derived extends Base {}

    public static void main(String[] args) throws Exception {
        Info inherited = Derived.class.getAnnotation(Info.class);
        Info defaults = Base.class.getDeclaredField("field").getAnnotation(Info.class);
        for (Info info : new Info[] {inherited, defaults}) {
            System.out.println(info.name() + Arrays.toString(info.sizes()) + info.type() + " " + info.kind() + " " + info.weight());
        }
        System.out.println(inherited.equals(defaults) + " " + Derived.class.getDeclaredAnnotations().length);
        Method act = Base.class.getDeclaredMethod("act", int.class, int.class);
        System.out.println(Arrays.toString(act.getAnnotationsByType(Tag.class)) + Arrays.deepToString(act.getParameterAnnotations()));
    }
}
