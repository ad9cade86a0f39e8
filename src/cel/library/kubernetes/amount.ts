import { fail } from "../../values/failure.js";
import { CelObject, MAX_INT, MIN_INT, type Meter, type Value } from "../../values/value.js";

type Notation = "binary" | "decimal" | "exponent";

const SYNTAX = /^([+-]?)(\d*)(?:\.(\d*))?(?:([KMGTPE])i|([numkMGTPE])|[eE]([+-]?\d+))?$/;
const BINARY = ["", "K", "M", "G", "T", "P", "E"];
const DECIMAL = ["n", "u", "m", "", "k", "M", "G", "T", "P", "E"];
const NANO = -9;

/** For each binary suffix, the most digits with which Kubernetes still keeps a number in 64 bits. */
const COMPACT_BINARY_DIGITS = [14, 11, 8, 5, 2, -1, -1];
const COMPACT_DECIMAL_DIGITS = 18;

/** Big numbers are slow, and no real quantity comes near this. */
const MAX_DIGITS = 1000;
/** No number has more digits than this, even after an exponent or a sum has lengthened it. */
const MAX_WIDTH = 2500;

function signOf(value: bigint): number {
  return value > 0n ? 1 : value < 0n ? -1 : 0;
}

function fits(value: bigint): boolean {
  return value >= MIN_INT && value <= MAX_INT;
}

function shift(digits: bigint, places: number): bigint {
  return places === 0 || digits === 0n ? digits : digits * 10n ** BigInt(places);
}

/** A power of ten, rounded as Go's `math.Pow10` rounds it. */
function floatPower(exponent: number): number {
  const low = Math.abs(exponent) % 32;
  if (exponent < 0) return Number(`1e${exponent + low}`) / Number(`1e${low}`);
  return Number(`1e${exponent - low}`) * Number(`1e${low}`);
}

/** `digits` × 10^`exponent`, exactly. */
export class Quantity extends CelObject {
  constructor(
    readonly digits: bigint,
    readonly exponent: number,
    private readonly notation: Notation,
    /** Whether Kubernetes holds it in 64 bits. It never takes any other for an integer. */
    private readonly compact: boolean,
    /** The text as written, where Kubernetes keeps it as the string form. */
    private readonly written?: string,
  ) {
    super();
  }

  get typeName(): string {
    return "kubernetes.Quantity";
  }

  get sign(): number {
    return signOf(this.digits);
  }

  /** At least the count of digits. */
  private get width(): number {
    return fits(this.digits) ? 19 : Math.ceil(this.digits.toString(16).length * 1.21);
  }

  override equals(other: Value, meter: Meter): boolean {
    return other instanceof Quantity && this.compare(other, meter) === 0;
  }

  compare(other: Quantity, meter: Meter): number {
    if (this.sign !== other.sign || this.sign === 0) return Math.sign(this.sign - other.sign);
    const gap = this.exponent - other.exponent;
    if (Math.abs(gap) > MAX_WIDTH) return Math.sign(gap) * this.sign;
    const [a, b] = this.align(other, meter);
    return signOf(a - b);
  }

  plus(other: Quantity, meter: Meter): Quantity {
    const notation = this.sign === 0 ? other.notation : this.notation;
    const compact = this.compact && other.compact;
    if (compact && (this.sign === 0 || other.sign === 0)) {
      const kept = other.sign === 0 ? this : other;
      return new Quantity(kept.digits, kept.exponent, notation, true);
    }
    const exponent = Math.min(this.exponent, other.exponent);
    if ([this, other].some((each) => each.sign !== 0 && each.width + each.exponent - exponent > MAX_WIDTH)) {
      fail("the quantities differ too much in size to be added exactly");
    }
    const [a, b] = this.align(other, meter);
    return new Quantity(a + b, exponent, notation, compact && fits(a) && fits(b) && fits(a + b));
  }

  negated(): Quantity {
    return new Quantity(-this.digits, this.exponent, this.notation, this.compact);
  }

  /** Both numbers' digits at the smaller exponent. */
  private align(other: Quantity, meter: Meter): [bigint, bigint] {
    const exponent = Math.min(this.exponent, other.exponent);
    const size = (each: Quantity): number => (each.sign === 0 ? 0 : each.width + each.exponent - exponent);
    meter.charge(Math.floor((size(this) + size(other)) / 100) * 4);
    return [shift(this.digits, this.exponent - exponent), shift(other.digits, other.exponent - exponent)];
  }

  /** As in Kubernetes, this goes by how the number was written: `1000m` and `1.0` are not integers. */
  toInteger(): bigint | undefined {
    if (!this.compact || this.exponent < 0) return undefined;
    if (this.sign !== 0 && this.exponent > COMPACT_DECIMAL_DIGITS) return undefined;
    const value = shift(this.digits, this.exponent);
    return fits(value) ? value : undefined;
  }

  /** The number in billionths, unless that would be too long to write. */
  toNanos(): bigint | undefined {
    if (this.sign === 0) return 0n;
    return this.exponent > MAX_DIGITS ? undefined : shift(this.digits, this.exponent - NANO);
  }

  toFloat(): number {
    return Number(this.digits) * floatPower(this.exponent);
  }

  override toJson(): string {
    if (this.written !== undefined) return this.written;
    if (this.sign === 0) return "0";
    return (this.notation === "binary" ? this.binaryText() : undefined) ?? this.decimalText();
  }

  private binaryText(): string | undefined {
    if (this.exponent > MAX_DIGITS) return undefined;
    const divisor = shift(1n, Math.max(0, -this.exponent));
    let whole = shift(this.digits, Math.max(0, this.exponent)) / divisor;
    if (this.digits % divisor !== 0n || (whole > -1024n && whole < 1024n)) return undefined;
    let power = 0;
    for (; power < BINARY.length - 1 && whole % 1024n === 0n; power++) whole /= 1024n;
    return power === 0 ? String(whole) : `${whole}${BINARY[power]}i`;
  }

  private decimalText(): string {
    const text = String(this.digits);
    let end = text.length;
    while (text[end - 1] === "0") end--;
    const exact = this.exponent + text.length - end;
    const exponent = Math.floor(exact / 3) * 3;
    // Past the last suffix Kubernetes drops the exponent, and so prints another number.
    const suffix = this.notation === "exponent" && exponent !== 0 ? undefined : DECIMAL[(exponent - NANO) / 3];
    return text.slice(0, end) + "0".repeat(exact - exponent) + (suffix ?? `e${exponent}`);
  }
}

/** The number that digits stand for, in billionths, rounded up. */
function roundToNanos(digits: bigint, exponent: number): bigint {
  if (exponent >= NANO) return shift(digits, exponent - NANO);
  const divisor = shift(1n, Math.min(NANO - exponent, MAX_WIDTH));
  return (digits + divisor - 1n) / divisor;
}

/** A number that Kubernetes does not hold in 64 bits: it is rounded up to billionths, and capped if binary. */
function wideQuantity(sign: bigint, digits: bigint, exponent: number, notation: Notation): Quantity {
  if (digits === 0n || exponent > MAX_DIGITS) return new Quantity(sign * digits, exponent, notation, false);
  const nanos = roundToNanos(digits, exponent);
  if (notation === "binary" && nanos > shift(MAX_INT, -NANO)) return new Quantity(sign * MAX_INT, 0, notation, false);
  const isFraction = notation === "binary" && nanos < shift(1n, -NANO);
  return new Quantity(sign * nanos, NANO, isFraction ? "decimal" : notation, false);
}

/** Kubernetes reads an exponent in 64 bits and keeps the low 32. */
function readExponent(text: string): number | undefined {
  return fits(BigInt(text)) ? Number(BigInt.asIntN(32, BigInt(text))) : undefined;
}

export function parseQuantity(text: string, meter: Meter): Quantity | undefined {
  const match = text === "" || text.length > MAX_DIGITS ? null : SYNTAX.exec(text);
  if (match === null) return undefined;
  const [, mark, padded = "", fraction = "", binary, decimal = "", power] = match;
  const stated = power === undefined ? DECIMAL.indexOf(decimal) * 3 + NANO : readExponent(power);
  if (stated === undefined) return undefined;

  const whole = padded.replace(/^0+/, "") || "0";
  const figures = whole + fraction;
  const sign = mark === "-" ? -1n : 1n;
  const step = BINARY.indexOf(binary ?? "");
  const digits = BigInt(figures) << BigInt(10 * step);
  const exponent = stated - fraction.length;
  const notation = binary ? "binary" : power === undefined ? "decimal" : "exponent";

  const compact = binary
    ? fraction === "" && whole.length <= COMPACT_BINARY_DIGITS[step]!
    : figures.length <= COMPACT_DECIMAL_DIGITS && exponent >= NANO;
  if (compact) {
    const kept = binary ? Number(figures) % 8 !== 0 : exponent % 3 === 0 && whole !== "0" && !figures.endsWith("000");
    return new Quantity(sign * digits, exponent, notation, true, kept ? text : undefined);
  }
  if (padded + fraction === "") return undefined;
  meter.charge(Math.floor(Math.min(Math.abs(exponent), MAX_WIDTH) / 25));
  return wideQuantity(sign, digits, exponent, notation);
}
