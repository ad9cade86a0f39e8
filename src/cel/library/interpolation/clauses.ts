import { MAX_DEPTH } from "../../../json/index.js";
import { adopt, typeNameOf } from "../../values/adopt.js";
import { decodeUtf8, encodeUtf8 } from "../../values/bytes.js";
import { compareStrings } from "../../values/compare.js";
import { fail, quoted } from "../../values/failure.js";
import { mapGet, mapKeys, type MapValue } from "../../values/map.js";
import {
  isList,
  Kind,
  kindOf,
  TypeValue,
  Uint,
  WholeDouble,
  type List,
  type Meter,
  type Value,
} from "../../values/value.js";
import { digitsCost } from "./decimal.js";

/** What the versions of `format` disagree on. Each function gives `undefined` for a value that it does not take. */
export interface Dialect {
  /** `%s` of a double, a timestamp or a duration. */
  readonly scalar: (value: Value) => string | undefined;
  /** What stands in a list or map for a value, where that is not its `%s`. */
  readonly nested: (value: Value, meter: Meter) => string | undefined;
  readonly keySeparator: string;
  /** `%d` of anything but an integer. */
  readonly decimal: (value: Value) => string | undefined;
  /** The number that `%f` and `%e` print for a value. */
  readonly real: (value: Value) => number | undefined;
  readonly fixed: (x: number, precision: number) => string;
  readonly scientific: (x: number, precision: number) => string;
}

export const DEFAULT_PRECISION = 6;

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

export function doubleIn(value: Value): number | undefined {
  if (value instanceof WholeDouble) return value.value;
  return kindOf(value) === Kind.Double ? (value as number) : undefined;
}

export function integerIn(value: Value): number | bigint | undefined {
  if (value instanceof Uint) return value.value;
  return kindOf(value) === Kind.Int ? (value as number | bigint) : undefined;
}

function refuse(verb: string, value: Value): never {
  return fail(`the %${verb} clause cannot format a value of type ${typeNameOf(value)}`);
}

/** One call of `format`. Every piece is charged as it is made, since shared lists can make a small value a huge text. */
export class Formatter {
  constructor(
    private readonly dialect: Dialect,
    private readonly meter: Meter,
  ) {}

  format(template: string, args: List): string {
    let result = "";
    let from = 0;
    let used = 0;
    for (let at = template.indexOf("%"); at >= 0; at = template.indexOf("%", from)) {
      result += template.slice(from, at);
      const { verb, precision, end } = clauseAt(template, at);
      from = end;
      this.meter.effort(2);
      if (verb === "%") {
        result += "%";
      } else {
        if (used >= args.length) fail(`the format has more clauses than arguments: index ${used} out of range`);
        result += this.clause(verb, precision, adopt(args[used++])) ?? refuse(verb, args[used - 1]!);
      }
    }
    this.meter.charge(used >> 1);
    return result + template.slice(from);
  }

  private clause(verb: string, precision: number, value: Value): string | undefined {
    const integer = integerIn(value);
    switch (verb) {
      case "s":
        return this.text(value, 0);
      case "d":
        return integer?.toString() ?? this.dialect.decimal(value);
      case "b":
        return (typeof value === "boolean" ? Number(value) : integer)?.toString(2);
      case "o":
        return integer?.toString(8);
      case "x":
        return integer?.toString(16) ?? this.hex(value);
      case "X":
        return this.clause("x", precision, value)?.toUpperCase();
      default:
        return this.real(verb, precision, value);
    }
  }

  private real(verb: string, precision: number, value: Value): string | undefined {
    const x = this.dialect.real(value);
    if (x === undefined) return undefined;
    this.meter.charge(digitsCost(x, precision));
    this.meter.effort(verb === "f" ? 10 : 50);
    return verb === "f" ? this.dialect.fixed(x, precision) : this.dialect.scientific(x, precision);
  }

  private hex(value: Value): string | undefined {
    if (typeof value !== "string" && !(value instanceof Uint8Array)) return undefined;
    this.meter.charge(value.length >> 1);
    this.meter.effort(4 + 2 * value.length);
    return Array.from(typeof value === "string" ? encodeUtf8(value) : value, (byte) => HEX[byte]).join("");
  }

  private text(value: Value, depth: number): string {
    if (typeof value === "string" || value instanceof Uint8Array) {
      this.meter.charge(value.length >> 4);
      return typeof value === "string" ? value : decodeUtf8(value);
    }
    if (value === null || typeof value === "boolean") return String(value);
    if (value instanceof TypeValue) return value.name;
    if (depth > MAX_DEPTH) fail(`a value is nested more than ${MAX_DEPTH} levels deep`);
    if (isList(value))
      return this.joined(
        "[",
        value.map((item) => this.nested(item, depth)),
        "]",
      );
    if (kindOf(value) === Kind.Map) return this.map(value as MapValue, depth);
    const integer = integerIn(value);
    if (integer !== undefined) return String(integer);
    this.meter.charge(2);
    this.meter.effort(12);
    return this.dialect.scalar(value) ?? refuse("s", value);
  }

  private nested(item: Value, depth: number): string {
    this.meter.charge(1);
    this.meter.effort(typeof item === "object" ? 5 : 3);
    const value = adopt(item);
    return this.dialect.nested(value, this.meter) ?? this.text(value, depth + 1);
  }

  private map(map: MapValue, depth: number): string {
    const entries = mapKeys(map, this.meter)
      .map((key) => [this.nested(key, depth), this.nested(mapGet(map, key)!, depth)])
      .sort(([a], [b]) => {
        this.meter.effort(2 + (a!.length >> 4));
        return compareStrings(a!, b!);
      });
    return this.joined(
      "{",
      entries.map(([key, value]) => key! + this.dialect.keySeparator + value!),
      "}",
    );
  }

  /** Each level copies the text of those inside it. */
  private joined(open: string, parts: readonly string[], close: string): string {
    this.meter.charge(parts.reduce((length, part) => length + part.length, 0) >> 6);
    return open + parts.join(", ") + close;
  }
}

const CLAUSE = /%(?:%|(?:\.(\d+))?[sdfebxXo])/y;

function clauseAt(template: string, at: number): { verb: string; precision: number; end: number } {
  CLAUSE.lastIndex = at;
  const match = CLAUSE.exec(template) ?? fail(`unrecognized formatting clause at ${quoted(template.slice(at))}`);
  const end = CLAUSE.lastIndex;
  return { verb: template[end - 1]!, precision: Number(match[1] ?? DEFAULT_PRECISION), end };
}

/** How many arguments a format takes. It fails for a clause that is not known. */
export function countClauses(template: string): number {
  let count = 0;
  for (let at = template.indexOf("%"); at >= 0;) {
    const { verb, end } = clauseAt(template, at);
    if (verb !== "%") count++;
    at = template.indexOf("%", end);
  }
  return count;
}
