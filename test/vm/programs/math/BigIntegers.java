import java.math.BigInteger;

public class BigIntegers {
    public static void main(String[] args) {
        BigInteger factorial = BigInteger.ONE;
        for (int n = 2; n <= 60; n++) factorial = factorial.multiply(BigInteger.valueOf(n));
        BigInteger prime = BigInteger.TWO.pow(127).subtract(BigInteger.ONE);
        System.out.println(factorial + " " + factorial.bitLength() + " " + factorial.getLowestSetBit());
        System.out.println(factorial.divide(prime) + " " + factorial.negate().mod(prime) + " " + factorial.sqrt());
        System.out.println(factorial.modInverse(prime) + " " + BigInteger.TEN.modPow(prime.shiftRight(3), prime));
        System.out.println(factorial.gcd(BigInteger.valueOf(6).pow(70)) + " " + prime.xor(factorial).toString(36));
        System.out.println(new BigInteger(prime.negate().toByteArray()) + " " + factorial.doubleValue());
        try {
            prime.longValueExact();
        } catch (ArithmeticException e) {
            System.out.println(e.getMessage());
        }
    }
}
