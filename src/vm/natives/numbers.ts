import type { NativeLibrary } from "./native.js";
import { ROUNDED_FUNCTIONS } from "./rounded-functions.js";
import { atan2, cosh, tanh } from "./strict-functions.js";

const BUFFER = new ArrayBuffer(8);
const [INT, FLOAT, LONG, DOUBLE] = [
  new Int32Array(BUFFER),
  new Float32Array(BUFFER),
  new BigInt64Array(BUFFER),
  new Float64Array(BUFFER),
];

export function floatBits(value: number): number {
  FLOAT[0] = value;
  return INT[0];
}

export function floatFromBits(bits: number): number {
  INT[0] = bits;
  return FLOAT[0];
}

export function doubleBits(value: number): bigint {
  DOUBLE[0] = value;
  return LONG[0];
}

export function doubleFromBits(bits: bigint): number {
  LONG[0] = bits;
  return DOUBLE[0];
}

/** V8 computes these with fdlibm, as `StrictMath` is specified to. Newer JDKs have them in Java. */
const FDLIBM = ["acos", "asin", "atan", "cos", "expm1", "log", "log10", "log1p", "sin", "sinh", "tan"] as const;

export const NUMBERS: NativeLibrary = {
  "java/lang/Float": () => ({ floatToRawIntBits: floatBits, intBitsToFloat: floatFromBits }),
  "java/lang/Double": () => ({ doubleToRawLongBits: doubleBits, longBitsToDouble: doubleFromBits }),
  "java/lang/Math": () => ROUNDED_FUNCTIONS,
  "java/lang/StrictMath": ({ classes }) => {
    const isNative = (name: string): boolean =>
      classes.platform("java/lang/StrictMath").methodNamed(name).member?.code === undefined;
    const functions = {
      ...Object.fromEntries(FDLIBM.map((name) => [name, (value: number) => Math[name](value)])),
      atan2,
      cosh,
      tanh,
      IEEEremainder: remainder,
    };
    return { ...Object.fromEntries(Object.entries(functions).filter(([name]) => isNative(name))), sqrt: Math.sqrt };
  },
  "java/util/concurrent/atomic/AtomicLong": () => ({ VMSupportsCS8: () => true }),
};

/** IEEE 754: the dividend less the nearest multiple of the divisor, and of two the even one. Each step is exact. */
function remainder(dividend: number, divisor: number): number {
  if (!Number.isFinite(dividend) || Number.isNaN(divisor) || divisor === 0) return NaN;
  const unit = Math.abs(divisor);
  let rest = Math.abs(dividend) % (2 * unit);
  const isOdd = rest >= unit;
  if (isOdd) rest -= unit;
  if (rest > unit - rest || (rest === unit - rest && isOdd)) rest -= unit;
  return dividend < 0 || Object.is(dividend, -0) ? -rest : rest;
}
