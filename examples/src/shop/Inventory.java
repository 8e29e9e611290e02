package shop;

import java.util.HashMap;
import java.util.Map;

/** The stock of a shop, shared by all its tills. It has no annotations: the lock is inferred. */
public class Inventory {
    private final Map<String, Integer> stock = new HashMap<>();
    private long unitsSold;

    public synchronized void restock(String item, int units) {
        stock.merge(item, units, Integer::sum);
    }

    public synchronized boolean sell(String item, int units) {
        int left = stock.getOrDefault(item, 0);
        if (left < units) {
            return false;
        }
        stock.put(item, left - units);
        unitsSold += units;
        return true;
    }

    public synchronized long unitsSold() {
        return unitsSold;
    }

    public synchronized long closeDay() {
        long sold = unitsSold;
        unitsSold = 0;
        return sold;
    }

    public void refund(String item, int units) {
        restock(item, units);
        unitsSold -= units;
    }
}
