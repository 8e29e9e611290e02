import java.math.*;

public class Decimals {
    public static void main(String[] args) {
        BigDecimal balance = new BigDecimal("1000.00");
        for (int year = 0; year < 20; year++) balance = balance.multiply(new BigDecimal("1.0375"));
        System.out.println(balance + " " + balance.setScale(2, RoundingMode.HALF_EVEN) + " " + balance.doubleValue());
        System.out.println(new BigDecimal(0.1) + " " + BigDecimal.valueOf(0.1));
        System.out.println(BigDecimal.TEN.sqrt(new MathContext(40)) + " " + new BigDecimal("12E+7").toEngineeringString());
        for (RoundingMode mode : RoundingMode.values()) {
            try {
                System.out.println(mode + " " + new BigDecimal("-2.5").setScale(0, mode) + " " + BigDecimal.TEN.divide(new BigDecimal(7), 20, mode));
            } catch (ArithmeticException e) {
                System.out.println(e.getMessage());
            }
        }
    }
}
