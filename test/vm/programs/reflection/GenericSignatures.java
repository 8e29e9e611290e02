import java.lang.reflect.*;
import java.util.*;

public class GenericSignatures {
    abstract static class Store<K extends Comparable<K> & Cloneable, V> extends AbstractMap<K, List<V>> {
        Map<? super K, ? extends V[]> index;

        abstract <E extends Exception> V load(K key, List<int[]> hints) throws E;
    }

    public static void main(String[] args) throws Exception {
        System.out.println(Store.class.toGenericString() + " extends " + Store.class.getGenericSuperclass());
        for (TypeVariable<?> variable : Store.class.getTypeParameters()) {
            System.out.println(variable + " " + Arrays.toString(variable.getBounds()));
        }
        ParameterizedType index = (ParameterizedType) Store.class.getDeclaredField("index").getGenericType();
        for (Type argument : index.getActualTypeArguments()) {
            WildcardType wildcard = (WildcardType) argument;
            System.out.println(Arrays.toString(wildcard.getLowerBounds()) + Arrays.toString(wildcard.getUpperBounds()));
        }
        System.out.println(Store.class.getDeclaredMethod("load", Comparable.class, List.class).toGenericString());
        System.out.println(new ArrayList<Set<String>>() {}.getClass().getGenericSuperclass());
    }
}
