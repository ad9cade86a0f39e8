// Numbers to and from text, in the forms that Kubernetes reads and writes. A parser gives `undefined` for bad text.

/** The caller checks the range. */
export function parseInteger(text: string): bigint | undefined {
  // `BigInt` takes more than linear time over many digits, so those are refused first.
  return /^[+-]?\d+$/.test(text) && Math.abs(Number(text)) <= 2 ** 64 ? BigInt(text) : undefined;
}

const DECIMAL = /^(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/;
const HEXADECIMAL = /^0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)$/;

function parseHexadecimal(text: string): number {
  const [, whole, fraction = "", exponent] = HEXADECIMAL.exec(text) ?? [];
  if (whole === undefined) return NaN;
  const digits = Number(`0x${whole}${fraction}`);
  const power = Number(exponent) - 4 * fraction.length;
  // In two halves, since the whole power may be out of range when the result is not.
  return digits === 0 ? 0 : digits * 2 ** Math.floor(power / 2) * 2 ** Math.ceil(power / 2);
}

export function parseDouble(text: string): number | undefined {
  const lower = text.toLowerCase();
  if (lower === "nan") return NaN;
  const sign = lower.startsWith("-") ? -1 : 1;
  const bare = lower.replace(/^[+-]/, "").replace(/(?<=\d)_(?=\d)/g, "");
  if (bare === "inf" || bare === "infinity") return sign * Infinity;
  const size = DECIMAL.test(bare) ? Number(bare) : parseHexadecimal(bare);
  return Number.isFinite(size) ? sign * size : undefined;
}

/** The shortest digits that give the number back, with an exponent from a million up and below 0.0001. */
export function formatDouble(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : value > 0 ? "+Inf" : "-Inf";
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  const size = Math.abs(value);
  return size >= 1e-4 && size < 1e6 ? String(value) : value.toExponential().replace(/(?<=e[+-])\d$/, "0$&");
}
