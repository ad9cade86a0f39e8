import { fail, quoted } from "../../values/failure.js";
import type { Meter } from "../../values/value.js";
import { PaidCache } from "../cache.js";

/** Seconds east of UTC at an instant, which is given in milliseconds since 1970. */
export type TimeZone = (instant: number, meter: Meter) => number;

// Kubernetes charges for neither, but `Intl` takes as long as this much other work.
const LOAD_PRICE = { cost: 200, effort: 1500 };
const LOOKUP_COST = 8;
const LOOKUP_EFFORT = 20;

const ZONES_KEPT = 64;
const ZONE_NAME = /^[A-Z][\w+/-]{0,63}$/;
const FIXED_OFFSET = /^([+-]?)(\d{1,4}):([0-5]?\d)$/;
const PRINTED_OFFSET = /GMT([+−-])(\d+):(\d+)(?::(\d+))?/;

function unknown(name: string): never {
  return fail(`unknown time zone ${quoted(name)}`);
}

function secondsEast([, sign = "", hours = "0", minutes = "0", seconds = "0"]: readonly string[]): number {
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return sign === "" || sign === "+" ? size : -size;
}

function formatterFor(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset", second: "numeric" });
  } catch {
    return unknown(timeZone);
  }
}

function load(name: string): TimeZone {
  const formatter = formatterFor(name);
  const { timeZone } = formatter.resolvedOptions();
  // `Intl` ignores case, and Kubernetes does not.
  if (timeZone !== name && timeZone.toLowerCase() === name.toLowerCase()) unknown(name);
  return (instant, meter) => {
    meter.charge(LOOKUP_COST);
    meter.effort(LOOKUP_EFFORT);
    return secondsEast(PRINTED_OFFSET.exec(formatter.format(instant)) ?? []);
  };
}

const zones = new PaidCache(ZONES_KEPT, () => LOAD_PRICE, load);

/** A name such as `Europe/Paris`, or an offset such as `-08:00`. `Local` is UTC, so that every replica agrees. */
export function findTimeZone(name: string, meter: Meter): TimeZone {
  if (name === "" || name === "UTC" || name === "Local") return () => 0;
  const fixed = FIXED_OFFSET.exec(name);
  if (fixed !== null) return () => secondsEast(fixed);
  return ZONE_NAME.test(name) ? zones.get(name, meter) : unknown(name);
}
