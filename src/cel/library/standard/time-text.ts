// Times to and from text, in the forms that Kubernetes reads and writes. A parser gives `undefined` for bad text.
import { Duration, NANOS_PER_SECOND, Timestamp } from "../../values/time.js";
import { parseInteger } from "./number-text.js";

const RFC_3339 = /^(\d{4}-\d\d-\d\d)T(\d\d?):([0-5]\d:[0-5]\d)(?:[.,](\d+))?(?:Z|([+-])([01]\d|2[0-4]):([0-5]\d|60))$/;

export function parseTimestamp(text: string): Timestamp | undefined {
  const [, day, hour = "", rest, fraction = "", sign, zoneHours = 0, zoneMinutes = 0] = RFC_3339.exec(text) ?? [];
  if (day === undefined) return undefined;
  const local = new Date(`${day}T${hour.padStart(2, "0")}:${rest}Z`);
  // JavaScript takes 30 February and 24 o'clock for a later day.
  if (local.getUTCDate() !== Number(day.slice(-2))) return undefined;
  const offset = (sign === "-" ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  const seconds = BigInt(local.getTime() / 1000 - offset * 60);
  return new Timestamp(seconds * NANOS_PER_SECOND + BigInt(fraction.slice(0, 9).padEnd(9, "0")), offset);
}

const NANOS_PER_UNIT = new Map(
  Object.entries({ ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9, m: 60e9, h: 3600e9 }),
);
const TERM = /(?=\.?\d)(\d*)(?:\.(\d*))?([^\d.]*)/y;

/** Digits of a fraction past these cannot add a nanosecond. */
const MAX_FRACTION_DIGITS = 40;

/** Go keeps as many digits as fit in 63 bits and then works in doubles, so the last nanosecond depends on both. */
function fractionNanos(fraction: string, unitNanos: number): bigint {
  let digits = fraction.slice(0, MAX_FRACTION_DIGITS);
  while (BigInt(digits) > 2n ** 63n) digits = digits.slice(0, -1);
  const divisor = Array.from(digits).reduce((power) => power * 10, 1);
  return BigInt(Math.trunc(Number(digits) * (unitNanos / divisor)));
}

/** A sign and then terms such as `1h30m` or `1.5s`. */
export function parseDuration(text: string): Duration | undefined {
  const terms = text.replace(/^[+-]/, "");
  if (terms === "0") return new Duration(0n);
  let nanos = 0n;
  TERM.lastIndex = 0;
  do {
    const [, whole, fraction = "", unit = ""] = TERM.exec(terms) ?? [];
    const scale = NANOS_PER_UNIT.get(unit);
    const count = parseInteger(whole || "0");
    if (scale === undefined || count === undefined) return undefined;
    nanos += count * BigInt(scale) + (fraction === "" ? 0n : fractionNanos(fraction, scale));
  } while (TERM.lastIndex < terms.length);
  return new Duration(text.startsWith("-") ? -nanos : nanos);
}

/** Kubernetes goes through a double here, so a long duration loses its last digits. */
export function formatDuration(duration: Duration): string {
  const seconds = Number(duration.nanos / NANOS_PER_SECOND) + Number(duration.nanos % NANOS_PER_SECOND) / 1e9;
  return Math.abs(seconds) < 1 ? duration.toJson() : `${seconds}s`;
}
