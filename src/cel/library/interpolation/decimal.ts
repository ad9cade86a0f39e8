/** A double has no digit but 0 past this many places. */
const MAX_PLACES = 1100;

const view = new DataView(new ArrayBuffer(8));

/** `|x| * 10^places`, rounded exactly and a half to even. JavaScript's own methods round a half up. */
function scaled(x: number, places: number): bigint {
  view.setFloat64(0, Math.abs(x));
  const bits = view.getBigUint64(0);
  const biased = Number(bits >> 52n);
  const mantissa = BigInt.asUintN(52, bits) | (biased === 0 ? 0n : 1n << 52n);
  const twos = Math.max(biased, 1) - 1075;
  const top = (mantissa << BigInt(Math.max(twos, 0))) * 10n ** BigInt(Math.max(places, 0));
  const bottom = (1n << BigInt(Math.max(-twos, 0))) * 10n ** BigInt(Math.max(-places, 0));
  const quotient = top / bottom;
  const excess = 2n * (top % bottom) - bottom;
  return excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

function withPoint(digits: string, whole: number, places: number): string {
  return places === 0 ? digits : `${digits.slice(0, whole)}.${digits.slice(whole).padEnd(places, "0")}`;
}

function exponentOf(exponential: string): number {
  return Number(exponential.slice(exponential.indexOf("e") + 1));
}

/** What working out the digits costs. Very large and very small numbers take long integers. */
export function digitsCost(x: number, places: number): number {
  const magnitude = x === 0 || !Number.isFinite(x) ? 0 : Math.abs(Math.log10(Math.abs(x)));
  return 3 + Math.floor((magnitude + places) / 4);
}

/** A finite number's size, without its sign, to so many places. */
export function fixed(x: number, places: number): string {
  const exact = Math.min(places, MAX_PLACES);
  const digits = String(scaled(x, exact)).padStart(exact + 1, "0");
  return withPoint(digits, digits.length - exact, places);
}

/** A finite number's size as one digit, so many places and a power of ten. */
export function scientific(x: number, places: number): { mantissa: string; exponent: number } {
  const exact = Math.min(places, MAX_PLACES);
  const exponent = exponentOf(x.toExponential(30));
  const digits = String(scaled(x, exact - exponent));
  const carried = digits.length > exact + 1;
  return { mantissa: withPoint(digits.slice(0, exact + 1), 1, places), exponent: carried ? exponent + 1 : exponent };
}

/** The fewest digits that tell a finite number's size, with no exponent. */
export function shortest(x: number): string {
  const text = Math.abs(x).toExponential();
  const exponent = exponentOf(text);
  const digits = text.slice(0, text.indexOf("e")).replace(".", "");
  if (exponent < 0) return `0.${"0".repeat(-exponent - 1)}${digits}`;
  return withPoint(digits.padEnd(exponent + 1, "0"), exponent + 1, Math.max(0, digits.length - exponent - 1));
}

export function signOf(x: number): string {
  return x < 0 || Object.is(x, -0) ? "-" : "";
}
