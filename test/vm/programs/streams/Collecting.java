import static java.util.stream.Collectors.*;

import java.util.*;

public class Collecting {
    record Sale(String town, String item, int count, double price) {}

    public static void main(String[] args) {
        List<Sale> sales = List.of(
                new Sale("Oslo", "tea", 3, 2.5), new Sale("Lima", "rice", 10, 1.1), new Sale("Oslo", "rice", 1, 1.9),
                new Sale("Pune", "tea", 8, 0.7), new Sale("Lima", "salt", 2, 0.3));
        Map<String, Integer> counts = sales.stream().collect(groupingBy(Sale::town, TreeMap::new, summingInt(Sale::count)));
        System.out.println(counts);
        System.out.println(sales.stream().collect(partitioningBy(sale -> sale.price() > 1, mapping(Sale::item, joining("/")))));
        System.out.println(sales.stream().collect(teeing(averagingDouble(Sale::price), counting(), (a, n) -> a + " of " + n)).trim());
        System.out.println(sales.stream().max(Comparator.comparingDouble(Sale::price)).map(Sale::item).orElseThrow());
        try {
            sales.stream().collect(toMap(Sale::item, Sale::count));
        } catch (IllegalStateException e) {
            System.out.println(e.getMessage());
        }
    }
}
