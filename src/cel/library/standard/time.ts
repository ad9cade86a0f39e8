import { DURATION, INT, STRING, TIMESTAMP } from "../../checker/types.js";
import { Failure } from "../../values/failure.js";
import { NANOS_PER_SECOND, type Duration, type Timestamp } from "../../values/time.js";
import type { Meter, Value } from "../../values/value.js";
import { defineFunction, method, type FunctionDeclaration, type Overload } from "../declare.js";
import { findTimeZone, type TimeZone } from "./time-zones.js";

const NANOS_PER_MILLISECOND = 1_000_000n;
const MILLISECONDS_PER_DAY = 86_400_000;

function instantOf(time: Timestamp): number {
  return time.seconds * 1000 + Number(time.nanosOfSecond / NANOS_PER_MILLISECOND);
}

/** As in Kubernetes, an unknown zone is an error only once the call is reached. */
function constantZone(name: Value | undefined, meter: Meter): TimeZone | undefined {
  try {
    return typeof name === "string" ? findTimeZone(name, meter) : undefined;
  } catch (error) {
    if (error instanceof Failure && error.code !== "limit") return undefined;
    throw error;
  }
}

/** `read` is given a date whose UTC fields show the local time. */
function ofTimestamp(part: string, read: (local: Date) => number, zoned: string = "with_tz"): Overload[] {
  const readIn = (time: Timestamp, zone: TimeZone, meter: Meter): number => {
    const instant = instantOf(time);
    return read(new Date(instant + zone(instant, meter) * 1000));
  };
  return [
    method([TIMESTAMP], INT, (time) => read(new Date(instantOf(time))), { id: `timestamp_to_${part}` }),
    method([TIMESTAMP, STRING], INT, (time, name, meter) => readIn(time, findTimeZone(name, meter), meter), {
      id: `timestamp_to_${part}_${zoned}`,
      prepare: ([, name], compiling) => {
        const zone = constantZone(name, compiling);
        return zone && ((time, _, meter): number => readIn(time, zone, meter));
      },
    }),
  ];
}

function ofDuration(part: string, unit: bigint): Overload {
  // Go divides in floating point for seconds and up, so a long duration can round up to the next unit.
  const rounded = ({ nanos }: Duration): number =>
    Math.trunc(Number(nanos / unit) + Number(nanos % unit) / Number(unit));
  return method([DURATION], INT, unit < NANOS_PER_SECOND ? ({ nanos }): bigint => nanos / unit : rounded, {
    id: `duration_to_${part}`,
  });
}

function dayOfYear(local: Date): number {
  return (local.getTime() - new Date(local).setUTCMonth(0, 1)) / MILLISECONDS_PER_DAY;
}

const SAMPLE = "timestamp('2024-03-01T02:30:45.678Z')";

export const timeFunctions: readonly FunctionDeclaration[] = [
  defineFunction("getFullYear", {
    doc: "The year. Like the other parts of a timestamp it is in UTC, or in the time zone or offset that is given.",
    examples: [`${SAMPLE}.getFullYear() == 2024`, "timestamp(0).getFullYear('-01:00') == 1969"],
    overloads: ofTimestamp("year", (local) => local.getUTCFullYear()),
  }),
  defineFunction("getMonth", {
    doc: "The month, from 0 for January.",
    examples: [`${SAMPLE}.getMonth() == 2`],
    overloads: ofTimestamp("month", (local) => local.getUTCMonth()),
  }),
  defineFunction("getDayOfYear", {
    doc: "The day of the year, from 0.",
    examples: [`${SAMPLE}.getDayOfYear() == 60`],
    overloads: ofTimestamp("day_of_year", dayOfYear),
  }),
  defineFunction("getDayOfMonth", {
    doc: "The day of the month, from 0.",
    examples: [`${SAMPLE}.getDayOfMonth() == 0`],
    overloads: ofTimestamp("day_of_month", (local) => local.getUTCDate() - 1),
  }),
  defineFunction("getDate", {
    doc: "The day of the month, from 1.",
    examples: [`${SAMPLE}.getDate() == 1`, `${SAMPLE}.getDate('America/New_York') == 29`],
    overloads: ofTimestamp("day_of_month_1_based", (local) => local.getUTCDate()),
  }),
  defineFunction("getDayOfWeek", {
    doc: "The day of the week, from 0 for Sunday.",
    examples: [`${SAMPLE}.getDayOfWeek() == 5`],
    overloads: ofTimestamp("day_of_week", (local) => local.getUTCDay()),
  }),
  defineFunction("getHours", {
    doc: "The hour of a timestamp, or a whole duration in hours.",
    examples: [`${SAMPLE}.getHours('Europe/Paris') == 3`, "duration('90m').getHours() == 1"],
    overloads: [...ofTimestamp("hours", (local) => local.getUTCHours()), ofDuration("hours", 3600n * NANOS_PER_SECOND)],
  }),
  defineFunction("getMinutes", {
    doc: "The minute of a timestamp, or a whole duration in minutes.",
    examples: [`${SAMPLE}.getMinutes() == 30`, "duration('1h30m').getMinutes() == 90"],
    overloads: [
      ...ofTimestamp("minutes", (local) => local.getUTCMinutes()),
      ofDuration("minutes", 60n * NANOS_PER_SECOND),
    ],
  }),
  defineFunction("getSeconds", {
    doc: "The second of a timestamp, or a whole duration in seconds.",
    examples: [`${SAMPLE}.getSeconds() == 45`, "duration('2m').getSeconds() == 120"],
    overloads: [
      ...ofTimestamp("seconds", (local) => local.getUTCSeconds(), "tz"),
      ofDuration("seconds", NANOS_PER_SECOND),
    ],
  }),
  defineFunction("getMilliseconds", {
    doc: "The millisecond of a timestamp, or a whole duration in milliseconds.",
    examples: [`${SAMPLE}.getMilliseconds() == 678`, "duration('1.5s').getMilliseconds() == 1500"],
    overloads: [
      ...ofTimestamp("milliseconds", (local) => local.getUTCMilliseconds()),
      ofDuration("milliseconds", NANOS_PER_MILLISECOND),
    ],
  }),
];
