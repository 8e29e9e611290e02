// `StrictMath` is specified as the algorithms of fdlibm 5.3. V8 derives its functions from those, and departs from
// them only in the cases below. The algorithms choose their formula by the high word of a double.

const WORDS = new DataView(new ArrayBuffer(8));
const SMALLEST_WITH_TANH = 2 ** -55;
const TINY_IN_V8 = 2 ** -28;
/** What the nearest double lacks of pi. */
const PI_REST = 1.2246467991473532e-16;
/** One unit in the last place above `Math.E`. */
const EXP_OF_ONE = 2.7182818284590455;

export function cosh(value: number): number {
  return Math.abs(value) === 1 ? 0.5 * EXP_OF_ONE + 0.5 / EXP_OF_ONE : Math.cosh(value);
}

export function tanh(value: number): number {
  const size = Math.abs(value);
  if (!(size >= SMALLEST_WITH_TANH && size < TINY_IN_V8)) return Math.tanh(value);
  const shrunk = Math.expm1(-2 * size);
  return (Math.sign(value) * -shrunk) / (shrunk + 2);
}

export function atan2(y: number, x: number): number {
  const isSteep = x < 0 && Number.isFinite(y) && (highWord(y) - highWord(x)) >> 20 > 60;
  return isSteep ? Math.sign(y) * (Math.PI - (Math.PI / 2 + PI_REST / 2 - PI_REST)) : Math.atan2(y, x);
}

function highWord(value: number): number {
  WORDS.setFloat64(0, Math.abs(value));
  return WORDS.getInt32(0);
}
