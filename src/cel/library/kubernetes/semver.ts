import { normalizeInteger } from "../../../json/index.js";
import { BOOL, INT, opaqueType, STRING, type Type } from "../../checker/types.js";
import { CelObject, MAX_UINT, type Int, type Meter, type Value } from "../../values/value.js";
import { defineFunction, method, overload, surcharge, traversal, type Library, type Overload } from "../declare.js";
import { cut, invalid, orderings, reading } from "./common.js";

const DIGITS = /^\d+$/;

/** Numbers have no leading zeros, so the longer is the greater. They come before words. */
function compareIdentifiers(a: string, b: string): number {
  if (a === b) return 0;
  const isNumeric = DIGITS.test(a);
  if (isNumeric !== DIGITS.test(b)) return isNumeric ? -1 : 1;
  if (isNumeric && a.length !== b.length) return Math.sign(a.length - b.length);
  return a < b ? -1 : 1;
}

function compareLists(a: readonly string[], b: readonly string[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = compareIdentifiers(a[i]!, b[i]!);
    if (order !== 0) return order;
  }
  return Math.sign(a.length - b.length);
}

class Version extends CelObject {
  constructor(
    private readonly text: string,
    readonly numbers: readonly string[],
    private readonly prerelease: readonly string[],
  ) {
    super();
  }

  get typeName(): string {
    return "kubernetes.Semver";
  }

  compare(other: Version, meter: Meter): number {
    meter.charge(surcharge(this.text.length + other.text.length, 64));
    meter.effort(Math.min(this.prerelease.length, other.prerelease.length) >> 2);
    const releaseLast = Number(this.prerelease.length === 0) - Number(other.prerelease.length === 0);
    return compareLists(this.numbers, other.numbers) || releaseLast || compareLists(this.prerelease, other.prerelease);
  }

  override equals(other: Value, meter: Meter): boolean {
    return other instanceof Version && this.compare(other, meter) === 0;
  }

  override toJson(): string {
    return this.text;
  }
}

function isNumber(text: string): boolean {
  return /^(0|[1-9]\d{0,19})$/.test(text) && (text.length < 20 || BigInt(text) <= MAX_UINT);
}

function isIdentifiers(text: string | undefined): boolean {
  return text === undefined || !/^$|[^-.\dA-Za-z]|^\.|\.\.|\.$/.test(text);
}

/** Drops a leading `v` and leading zeros, and fills in a missing minor or patch number. */
function normalize(text: string): string {
  const [major, rest] = cut(text.replace(/^v/, ""), ".");
  const [minor, patch = "0"] = cut(rest ?? "0", ".");
  const trim = (part: string): string => (part.length > 1 ? part.replace(/^0*/, "").replace(/^(?!\d)/, "0") : part);
  return [major, minor, patch].map(trim).join(".");
}

function parseVersion(written: string, loose: boolean): Version | undefined {
  const text = loose ? normalize(written) : written;
  const [ordered, build] = cut(text, "+");
  const [core, suffix] = cut(ordered, "-");
  const numbers = core.split(".", 4);
  if (numbers.length !== 3 || !numbers.every(isNumber) || !isIdentifiers(suffix) || !isIdentifiers(build)) {
    return undefined;
  }
  const prerelease = suffix?.split(".") ?? [];
  const valid = prerelease.every((part) => !DIGITS.test(part) || isNumber(part));
  return valid ? new Version(text, numbers, prerelease) : undefined;
}

const SEMVER = opaqueType<Version>("kubernetes.Semver");

function toVersion(text: string, loose: boolean): Version {
  return parseVersion(text, loose) ?? invalid("a semantic version, such as 1.2.3", text);
}

function parsers<T>(ids: [string, string], result: Type<T>, run: (text: string, loose: boolean) => T): Overload[] {
  return [
    reading(ids[0], result, (text) => run(text, false)),
    overload([STRING, BOOL], result, run, { id: ids[1], cost: traversal }),
  ];
}

/** Past the largest int the number wraps round, as it does in Kubernetes. */
function numberAt(index: number): (version: Version) => Int {
  return (version) => normalizeInteger(BigInt.asIntN(64, BigInt(version.numbers[index]!)));
}

export const versions: Library = {
  name: "semver",
  doc: "Semantic versions.",
  types: [SEMVER],
  functions: [
    defineFunction("semver", {
      doc: "The version that a string stands for. With `true`, it may have a `v`, leading zeros or fewer numbers.",
      examples: ["semver('v1.02', true) == semver('1.2.0')"],
      overloads: parsers(["string_to_semver", "string_bool_to_semver"], SEMVER, toVersion),
    }),
    defineFunction("isSemver", {
      doc: "Whether `semver` accepts the same arguments.",
      examples: ["isSemver('1.2.3-rc.1')", "!isSemver('v1.2')", "isSemver('v1.2', true)"],
      overloads: parsers(["is_semver_string", "is_semver_string_bool"], BOOL, (text, loose) =>
        Boolean(parseVersion(text, loose)),
      ),
    }),
    ...["major", "minor", "patch"].map((name, index) =>
      defineFunction(name, {
        doc: `The ${name} number.`,
        examples: [`semver('1.2.3').${name}() == ${index + 1}`],
        overloads: [method([SEMVER], INT, numberAt(index), { id: `semver_${name}` })],
      }),
    ),
    ...orderings("semver", SEMVER, (a, b, meter) => a.compare(b, meter), ["1.9.0", "1.10.0"]),
  ],
};
