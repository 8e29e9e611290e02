public class RoundedFunctions {
    public static void main(String[] args) {
        for (int power = -8; power <= 8; power++) {
            System.out.println((float) Math.pow(10, power) + " " + Math.pow(-2, power) + " " + Math.log10(Math.pow(10, power)));
        }
        for (double x : new double[] {-0.0, -1, 1, 2, Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY}) {
            System.out.println(Math.log(x) + " " + Math.pow(x, 0.5) + " " + Math.pow(x, -3) + " " + Math.pow(1, x) + " " + Math.pow(x, 0));
            // Which neighbour of the exact value these are depends on the processor.
            System.out.println((float) Math.exp(x) + " " + (float) Math.sin(x) + " " + (float) Math.cos(x) + " " + (float) Math.tan(x));
        }
    }
}
