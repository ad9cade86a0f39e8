import { fail } from "./failure.js";
import { CelObject, Kind, MAX_INT, MIN_INT, type Value } from "./value.js";

export const NANOS_PER_SECOND = 1_000_000_000n;

// The years 1 to 9999.
const FIRST_INSTANT = -62_135_596_800n * NANOS_PER_SECOND;
const LAST_INSTANT = 253_402_300_800n * NANOS_PER_SECOND - 1n;

function fraction(nanos: bigint): string {
  return nanos === 0n ? "" : `.${String(nanos).padStart(9, "0").replace(/0+$/, "")}`;
}

export class Timestamp extends CelObject {
  constructor(
    /** Nanoseconds since 1970. */
    readonly nanos: bigint,
    /** Minutes east of UTC, as written. Only printing sees it. */
    readonly offsetMinutes: number = 0,
  ) {
    super();
    if (nanos < FIRST_INSTANT || nanos > LAST_INSTANT) fail("timestamp overflow");
  }

  get typeName(): string {
    return "google.protobuf.Timestamp";
  }

  override get kind(): number {
    return Kind.Timestamp;
  }

  /** Whole seconds since 1970, rounded down. */
  get seconds(): number {
    return Number((this.nanos - FIRST_INSTANT) / NANOS_PER_SECOND + FIRST_INSTANT / NANOS_PER_SECOND);
  }

  get nanosOfSecond(): bigint {
    return (this.nanos - FIRST_INSTANT) % NANOS_PER_SECOND;
  }

  override equals(other: Value): boolean {
    return other instanceof Timestamp && other.nanos === this.nanos;
  }

  override isZero(): boolean {
    return this.nanos === FIRST_INSTANT;
  }

  override toJson(): string {
    const local = new Date((this.seconds + this.offsetMinutes * 60) * 1000).toISOString().slice(0, -5);
    const minutes = Math.abs(this.offsetMinutes);
    const clock = [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
    const zone = minutes === 0 ? "Z" : (this.offsetMinutes < 0 ? "-" : "+") + clock;
    return local + fraction(this.nanosOfSecond) + zone;
  }
}

export class Duration extends CelObject {
  constructor(readonly nanos: bigint) {
    super();
    if (nanos < MIN_INT || nanos > MAX_INT) fail("duration overflow");
  }

  get typeName(): string {
    return "google.protobuf.Duration";
  }

  override get kind(): number {
    return Kind.Duration;
  }

  override equals(other: Value): boolean {
    return other instanceof Duration && other.nanos === this.nanos;
  }

  override isZero(): boolean {
    return this.nanos === 0n;
  }

  override toJson(): string {
    const size = this.nanos < 0n ? -this.nanos : this.nanos;
    return `${this.nanos < 0n ? "-" : ""}${size / NANOS_PER_SECOND}${fraction(size % NANOS_PER_SECOND)}s`;
  }
}
