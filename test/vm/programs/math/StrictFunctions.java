import java.util.List;
import java.util.function.DoubleUnaryOperator;

public class StrictFunctions {
    public static void main(String[] args) {
        List<DoubleUnaryOperator> functions = List.of(
                StrictMath::sin, StrictMath::cos, StrictMath::tan, StrictMath::asin, StrictMath::acos, StrictMath::atan,
                StrictMath::exp, StrictMath::expm1, StrictMath::log, StrictMath::log10, StrictMath::log1p,
                StrictMath::sinh, StrictMath::cosh, StrictMath::tanh, StrictMath::sqrt, StrictMath::cbrt,
                StrictMath::rint, StrictMath::floor, StrictMath::ceil,
                x -> StrictMath.pow(x, 1.7), x -> StrictMath.atan2(x, -3), x -> StrictMath.hypot(x, 4),
                x -> StrictMath.IEEEremainder(x, 0.7), x -> Math.fma(x, 10, -1));
        for (DoubleUnaryOperator function : functions) {
            for (double x : new double[] {-0.0, 0.1, -0.75, 1, 2.5, 100, 1e22, Double.NaN, -1, 1.8445561260441478e-10, -1e300}) {
                System.out.print(function.applyAsDouble(x) + " ");
            }
            System.out.println();
        }
    }
}
