// The functions that take much longer than Kubernetes' price says, by overload id. `npm run bench -- costliest` shows
// whether the figures hold.
import type { Value } from "../values/value.js";

/** The units for `Meter.effort`, from a call's first two operands. */
type Effort = (first: Value, second: Value) => number;

function lengthOf(value: Value): number {
  return typeof value === "string" || Array.isArray(value) || value instanceof Uint8Array ? value.length : 0;
}

/** So much for a call, and so much for each character or item of its first operand. */
function linear(call: number, each: number = 0): Effort {
  return (first) => call + Math.floor(lengthOf(first) * each);
}

/** For a function that is quick unless its text has such a character. */
function slowWith(character: RegExp, each: number): Effort {
  return (text) => (lengthOf(text) > 8 && character.test(text as string) ? Math.floor(lengthOf(text) * each) : 0);
}

const TIME_PARTS = "year month day_of_year day_of_month day_of_month_1_based day_of_week hours minutes milliseconds";
const ORDERS = ["less", "less_equals", "greater", "greater_equals"];

const GROUPS: readonly (readonly [Effort, ids: readonly string[]])[] = [
  [slowWith(/[\u0080-\uffff]/, 0.7), ["string_lower_ascii", "string_upper_ascii"]],
  [slowWith(/[\p{Cc}\\"]/u, 1.2), ["strings_quote"]],
  [linear(2, 0.5), ["string_jsonpatch_escapeKey_string"]],
  [linear(2, 0.4), ["string_trim", "string_replace_string_string", "string_replace_string_string_int"]],
  [linear(0, 0.2), ["string_reverse"]],
  [linear(0, 2), ["optional_unwrap", "optional_unwrapOpt"]],
  [linear(0, 0.025), ["string_char_at_int"]],
  [
    (a, b): number => Math.min(lengthOf(a), lengthOf(b)) >> 4,
    ORDERS.flatMap((order) => [`${order}_string`, `${order}_bytes`]),
  ],
  [linear(12, 0.1), ["string_to_bytes", "base64_encode_bytes"]],
  [linear(4), ["bytes_to_string", "add_bytes", "base64_decode_string", "double_to_string"]],
  [linear(4), ["int64_to_timestamp", "timestamp_to_seconds", "timestamp_to_seconds_tz"]],
  [linear(4), TIME_PARTS.split(" ").flatMap((part) => [`timestamp_to_${part}`, `timestamp_to_${part}_with_tz`])],
  [linear(25), ["string_to_timestamp", "timestamp_to_string", "duration_to_string"]],
  [linear(10, 2), ["string_to_duration"]],
  [linear(20), ["string_to_quantity", "is_quantity_string"]],
  [linear(10), ["quantity_add", "quantity_add_int", "quantity_sub", "quantity_sub_int", "quantity_get_float"]],
  [linear(25, 0.1), ["string_to_url"]],
  [linear(8), ["is_url_string"]],
  [linear(20), ["string_to_ip", "is_ip", "string_to_cidr", "is_cidr", "ip_to_string", "cidr_to_string"]],
  [linear(20), ["cidr_contains_ip_string", "cidr_contains_cidr_string", "cidr_masked"]],
  [linear(40), ["ip_is_canonical"]],
  [linear(12, 0.3), ["string_to_semver", "string_bool_to_semver", "is_semver_string", "is_semver_string_bool"]],
];

export const EFFORTS: ReadonlyMap<string, Effort> = new Map(
  GROUPS.flatMap(([effort, ids]) => ids.map((id) => [id, effort] as const)),
);
