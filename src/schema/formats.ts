import { parseAddress } from "../cel/library/kubernetes/address.js";
import { dns1123Label, dns1123Subdomain } from "../cel/library/kubernetes/names.js";
import { isBase64, isDate, isDateTime, uuidPattern } from "../cel/library/kubernetes/string-formats.js";
import { isUri } from "../cel/library/kubernetes/url-syntax.js";

// These patterns are our own and none backtracks far. A user's pattern goes to RE2.
type Check = (text: string) => boolean;

function matches(pattern: RegExp): Check {
  return (text) => pattern.test(text);
}

/** Go's durations, and any text with a count of some unit, such as "3 days". */
function isDuration(text: string): boolean {
  const units = /\d\s*(?:(?:[nuµm]?s|[mhdw]|hr|wk)(?![a-zµ])|nano|micro|milli|sec|min|hour|day|week)/i;
  return /^[+-]?0$/.test(text) || units.test(text);
}

/** The API server still allows leading zeros here. */
function isLooseIPv4(text: string): boolean {
  return parseAddress(text.replace(/\b0+(?=\d)/g, ""))?.family === 4;
}

function isIPv6(text: string): boolean {
  return parseAddress(text)?.family === 6;
}

function isCidr(text: string): boolean {
  const [, address = "", bits] = /^([^/]+)\/(\d+)$/.exec(text) ?? [];
  return isLooseIPv4(address) ? Number(bits) <= 32 : isIPv6(address) && Number(bits) <= 128;
}

function isMac(text: string): boolean {
  const grouped = /^[0-9a-f]{2}([:-])[0-9a-f]{2}(\1[0-9a-f]{2}){4,18}$|^[0-9a-f]{4}(\.[0-9a-f]{4}){2,9}$/i.test(text);
  return grouped && [12, 16, 40].includes(text.replace(/[:.-]/g, "").length);
}

function isHostname(text: string): boolean {
  if (text.length > 255) return false;
  const labels = text.split(".");
  const valid = labels.every((label) => /^(?!-)[-\d\p{L}\p{S}]{1,63}(?<!-)$/u.test(label));
  return valid && (labels.length === 1 || /^\p{L}{2,}$/u.test(labels.at(-1)!));
}

function isEmail(text: string): boolean {
  const address = text.endsWith(">") ? text.slice(text.lastIndexOf("<") + 1, -1) : text.trim();
  return /^("[^"]+"|[^\s@"(),:;<>[\\\]]+)@[^\s@"(),:;<>\\]+$/.test(address) && !/^\.|\.[.@]|@\.|\.$/.test(address);
}

/** Whether the digits, each changed by `weigh`, add up to a multiple of `modulus`. */
function checksum(digits: string, modulus: number, weigh: (digit: number, index: number) => number): boolean {
  const weights = Array.from(digits, (digit, index) => weigh(digit === "X" ? 10 : Number(digit), index));
  return weights.reduce((sum, weight) => sum + weight, 0) % modulus === 0;
}

function isIsbn10(text: string): boolean {
  const digits = text.replace(/[\s-]/g, "");
  return /^\d{9}[\dX]$/.test(digits) && checksum(digits, 11, (digit, index) => digit * (index + 1));
}

function isIsbn13(text: string): boolean {
  const digits = text.replace(/[\s-]/g, "");
  return /^\d{13}$/.test(digits) && checksum(digits, 10, (digit, index) => (index % 2 ? digit * 3 : digit));
}

function isCreditCard(text: string): boolean {
  const digits = text.replace(/\D/g, "");
  const issuers =
    /^(4\d{12}(\d{3})?|(5[1-5]|65)\d{14}|6011\d{12}|3[47]\d{13}|3(0[0-5]|[68]\d)\d{11}|(2131|1800|35\d{3})\d{11})$/;
  const luhn = (digit: number, index: number): number =>
    (digits.length - index) % 2 ? digit : digit * 2 - (digit > 4 ? 9 : 0);
  return issuers.test(digits) && checksum(digits, 10, luhn);
}

function isRgbColor(text: string): boolean {
  const parts = /^rgb\(([^)]*)\)$/.exec(text)?.[1]?.split(",") ?? [];
  return parts.length === 3 && parts.every((part) => /^(0|[1-9]\d*)$/.test(part.trim()) && Number(part) <= 255);
}

const FORMATS = new Map<string, Check>(
  Object.entries<Check>({
    bsonobjectid: matches(/^[0-9a-f]{24}$/i),
    byte: isBase64,
    cidr: isCidr,
    creditcard: isCreditCard,
    date: isDate,
    datetime: isDateTime,
    duration: isDuration,
    email: isEmail,
    hexcolor: matches(/^#?([0-9a-f]{3}){1,2}$/i),
    hostname: isHostname,
    ipv4: (text) => isLooseIPv4(text) || (isIPv6(text) && text.includes(".")),
    ipv6: isIPv6,
    isbn: (text) => isIsbn10(text) || isIsbn13(text),
    isbn10: isIsbn10,
    isbn13: isIsbn13,
    k8slongname: (text) => dns1123Subdomain(text).length === 0,
    k8sshortname: (text) => dns1123Label(text).length === 0,
    mac: isMac,
    rgbcolor: isRgbColor,
    ssn: matches(/^\d{3}[- ]\d\d[- ]\d{4}$/),
    uri: isUri,
    uuid: matches(uuidPattern()),
    uuid3: matches(uuidPattern("3")),
    uuid4: matches(uuidPattern("4", "[89ab]")),
    uuid5: matches(uuidPattern("5", "[89ab]")),
  }),
);

/** A format that the API server does not know allows every string. */
export function matchesFormat(format: string, text: string): boolean {
  return FORMATS.get(format.replaceAll("-", ""))?.(text) ?? true;
}
