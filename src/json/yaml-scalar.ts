import { MAX_UINT64, MIN_INT64, readNumber } from "./number.js";
import { normalizeInteger } from "./value.js";

type Scalar = null | boolean | number | bigint | string;

const NULL = /^(?:|~|null|Null|NULL)$/;
const TRUE = /^(?:y|Y|yes|Yes|YES|on|On|ON|true|True|TRUE)$/;
const FALSE = /^(?:n|N|no|No|NO|off|Off|OFF|false|False|FALSE)$/;
const NOT_FINITE = /^(?:[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;
const INTEGER = /^([-+]?)(0x[\da-f]+|0o[0-7]+|0b[01]+|0[0-7]*|[1-9]\d{0,19})$/i;
const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;

/** What kubectl makes of a scalar without quotes: YAML 1.1, but dates and base 60 stay strings. `.inf` is NaN here. */
export function readPlainScalar(text: string): Scalar {
  if (NULL.test(text)) return null;
  if (TRUE.test(text)) return true;
  if (FALSE.test(text)) return false;
  if (NOT_FINITE.test(text)) return NaN;
  if (!/^[-+.\d]/.test(text)) return text;
  // After a leading point an underscore must stand between digits; in other numbers it may stand anywhere.
  if (text.startsWith(".") && /\D_|_(?!\d)/.test(text)) return text;
  const digits = text.replaceAll("_", "");
  return readInteger(digits) ?? readDecimal(digits) ?? text;
}

function readInteger(text: string): number | bigint | undefined {
  // kubectl also takes a sign after 0b.
  const [, sign, digits] = INTEGER.exec(text.replace(/^(0b)([-+])/, "$2$1")) ?? [];
  if (digits === undefined) return undefined;
  const magnitude = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  const value = sign === "-" ? -magnitude : magnitude;
  const max = sign === "" ? MAX_UINT64 : -MIN_INT64 - 1n;
  return value >= MIN_INT64 && value <= max ? normalizeInteger(value) : undefined;
}

function readDecimal(text: string): number | bigint | undefined {
  const number = DECIMAL.test(text) ? Number(text) : NaN;
  // kubectl sends the value on as JSON, where 1e18 has become an integer.
  return Number.isFinite(number) ? readNumber(String(number)) : undefined;
}

/** A scalar with a tag such as `int`, or undefined if it is not of that type. Unknown tags give strings. */
export function readTaggedScalar(text: string, tag: string): Scalar | undefined {
  const value = readPlainScalar(text);
  switch (tag) {
    case "null":
      return value === null ? value : undefined;
    case "bool":
      return typeof value === "boolean" ? value : undefined;
    case "int":
      return readInteger(text.replaceAll("_", ""));
    case "float":
      return typeof value === "number" || typeof value === "bigint" ? readDecimal(String(value)) : undefined;
    case "binary":
      return /^[A-Za-z\d+/]*={0,2}$/.test(text.replace(/\s/g, "")) ? Buffer.from(text, "base64").toString() : undefined;
    default:
      return text;
  }
}
