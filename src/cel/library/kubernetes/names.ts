// Kubernetes' rules for names. Policies show these messages to users, so they are Kubernetes' to the letter.
import { encodeUtf8 } from "../../values/bytes.js";

/** Gives what is wrong with a text. */
export type Rule = (text: string) => string[];

function mismatch(rule: string, pattern: string, ...samples: string[]): string {
  const shown = samples.map((sample) => `'${sample}', `).join(" or ");
  return `${rule} (e.g. ${shown}regex used for validation is '${pattern}')`;
}

const LABEL = "[a-z0-9]([-a-z0-9]*[a-z0-9])?";
const KEY = "([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9]";
const LOWER = "must consist of lower case alphanumeric characters";
const ENDS = "and must start and end with an alphanumeric character";
const KEY_CHARACTERS = `consist of alphanumeric characters, '-', '_' or '.', ${ENDS}`;

const BAD_LABEL = mismatch(`a lowercase RFC 1123 label ${LOWER} or '-', ${ENDS}`, LABEL, "my-name", "123-abc");
const BAD_SUBDOMAIN = mismatch(
  `a lowercase RFC 1123 subdomain ${LOWER}, '-' or '.', ${ENDS}`,
  `${LABEL}(\\.${LABEL})*`,
  "example.com",
);
const BAD_1035_LABEL = mismatch(
  `a DNS-1035 label ${LOWER} or '-', start with an alphabetic character, and end with an alphanumeric character`,
  "[a-z]([-a-z0-9]*[a-z0-9])?",
  "my-name",
  "abc-123",
);
const BAD_KEY = mismatch(`must ${KEY_CHARACTERS}`, KEY, "MyName", "my.name", "123-abc");
const BAD_VALUE = mismatch(
  `a valid label must be an empty string or ${KEY_CHARACTERS}`,
  `(${KEY})?`,
  "MyValue",
  "my_value",
  "12345",
);

function isSubdomain(text: string): boolean {
  return !/^$|[^-.a-z\d]|^[-.]|[-.]$|\.[-.]|-\./.test(text);
}

function isKey(text: string): boolean {
  return !/^$|[^-.\w]|^[-._]|[-._]$/.test(text);
}

function tooLong(text: string, limit: number, unit: "bytes" | "characters"): string[] {
  const over = text.length > limit || (/[^ -~]/.test(text) && encodeUtf8(text).length > limit);
  return over ? [`must be no more than ${limit} ${unit}`] : [];
}

export function unless(valid: boolean, message: string): string[] {
  return valid ? [] : [message];
}

export function dns1123Label(text: string): string[] {
  const shape = isSubdomain(text) ? unless(!text.includes("."), "must not contain dots") : [BAD_LABEL];
  return [...tooLong(text, 63, "characters"), ...shape];
}

export function dns1123Subdomain(text: string, unit: "bytes" | "characters" = "characters"): string[] {
  return [...tooLong(text, 253, unit), ...unless(isSubdomain(text), BAD_SUBDOMAIN)];
}

export function dns1035Label(text: string): string[] {
  return [...tooLong(text, 63, "characters"), ...unless(!/^$|^[^a-z]|[^-a-z\d]|-$/.test(text), BAD_1035_LABEL)];
}

export function labelValue(text: string): string[] {
  return [...tooLong(text, 63, "bytes"), ...unless(text === "" || isKey(text), BAD_VALUE)];
}

export function qualifiedName(text: string): string[] {
  const parts = text.split("/", 3);
  if (parts.length > 2) {
    return [`a valid label key ${BAD_KEY} with an optional DNS subdomain prefix and '/' (e.g. 'example.com/MyName')`];
  }
  const name = parts.pop()!;
  const empty = ["must be non-empty"];
  const ofPrefix = parts.flatMap((prefix) => (prefix === "" ? empty : dns1123Subdomain(prefix, "bytes")));
  const ofName = [...(name === "" ? empty : tooLong(name, 63, "bytes")), ...unless(isKey(name), BAD_KEY)];
  return [...ofPrefix.map((each) => `prefix part ${each}`), ...ofName.map((each) => `name part ${each}`)];
}

/** For `generateName`. Kubernetes puts one letter in place of a final dash and the byte before it. */
export function asPrefix(rule: Rule): Rule {
  return (text) => {
    if (text.length < 2 || !text.endsWith("-")) return rule(text);
    const endsInAscii = text.charCodeAt(text.length - 2) < 0x80;
    return rule(endsInAscii ? `${text.slice(0, -2)}a` : text.slice(0, -1));
  };
}
