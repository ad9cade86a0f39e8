// URLs as Go's net/url reads them, which differs in many ways from the `URL` of browsers.
import { encodeUtf8 } from "../../values/bytes.js";
import { parseAddress } from "./address.js";
import { cut } from "./common.js";
import { badEscape, unescapeText } from "./percent.js";

/** The parts as written, escapes included. */
export interface UrlParts {
  readonly scheme: string;
  /** What follows the scheme when no slash does, as in `mailto:a@example.com`. */
  readonly opaque?: string;
  readonly user?: string;
  readonly host?: string;
  readonly path: string;
  readonly query?: string;
}

/** What is wrong with a URL, in the words that `format.uri()` gives in Kubernetes. */
type Problem = string;

const NAMED_ESCAPES = "abtnvfr";

/** A string as Go's messages quote it. */
export function goQuote(text: string): string {
  const escaped = text.replace(/["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu, (character) => {
    const code = character.codePointAt(0)!;
    if (character === '"' || character === "\\") return `\\${character}`;
    const [mark, width] = code < 0x80 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
    return `\\${NAMED_ESCAPES[code - 7] ?? mark + code.toString(16).padStart(width, "0")}`;
  });
  return `"${escaped}"`;
}

/** Go shows three bytes, which may end inside a character. */
function invalidEscape(escape: string): Problem {
  const bytes = encodeUtf8(escape).subarray(0, 3);
  const whole = new TextDecoder().decode(bytes, { stream: true });
  const rest = Array.from(bytes.subarray(encodeUtf8(whole).length), (byte) => `\\x${byte.toString(16)}`);
  return `invalid URL escape ${goQuote(whole).slice(0, -1)}${rest.join("")}"`;
}

export function escapeProblem(text: string): Problem | undefined {
  const escape = badEscape(text);
  return escape && invalidEscape(escape);
}

/** In a name, only `%` and bytes past ASCII may be escaped. In a zone, only what a name may hold, and a space. */
const BAD_IN_NAME = /%(?!25|[89a-fA-F][\da-fA-F]).{0,2}|[ #/?@\\^`{|}]/s;
const BAD_IN_ZONE = /%(?!2[0-24-9a-e]|3[\da-e]|[46][1-9a-f]|5[\dabdf]|7[\dae]).{0,2}|[ #/?@\\^`{|}]/is;

function characterProblem(text: string, bad: RegExp): Problem | undefined {
  const found = bad.exec(text)?.[0];
  if (found === undefined) return undefined;
  return found.startsWith("%") ? invalidEscape(found) : `invalid character ${goQuote(found)} in host name`;
}

function portProblem(text: string): Problem | undefined {
  return /^(:\d*)?$/.test(text) ? undefined : `invalid port ${goQuote(text)} after host`;
}

function literalProblem(literal: string): Problem | undefined {
  const [written, zone] = cut(literal, "%25");
  const problem = characterProblem(written, BAD_IN_NAME) ?? characterProblem(zone ?? "", BAD_IN_ZONE);
  if (problem !== undefined) return problem;
  const family = parseAddress(written)?.family;
  if (family === 6 && zone !== "") return undefined;
  if (family === 4 && zone === undefined) return "invalid IP-literal";
  return `invalid host: ParseAddr(${goQuote(unescapeText(literal))}): unable to parse IP`;
}

function hostProblem(host: string, scheme: string): Problem | undefined {
  if (host.includes("[", 1)) return "invalid IP-literal";
  if (host.startsWith("[")) {
    const end = host.lastIndexOf("]");
    return end < 0 ? "missing ']' in host" : (portProblem(host.slice(end + 1)) ?? literalProblem(host.slice(1, end)));
  }
  // Other schemes may list several hosts, each with a port.
  const colon = scheme === "http" || scheme === "https" ? host.indexOf(":") : host.lastIndexOf(":");
  return portProblem(colon < 0 ? "" : host.slice(colon)) ?? characterProblem(host, BAD_IN_NAME);
}

function userProblem(user: string): Problem | undefined {
  if (/[^-\w.:~!$&'()*+,;=%@]/.test(user)) return "net/url: invalid userinfo";
  const [name, password = ""] = cut(user, ":");
  return escapeProblem(name) ?? escapeProblem(password);
}

/**
 * Reads an absolute URL or path. In a `request`, `//a` is a path; in a `reference` it is a host. A `#` is not special,
 * so a fragment is cut off first.
 */
export function splitUrl(text: string, as: "request" | "reference"): UrlParts | Problem {
  if (/[^ -~\x80-\uffff]/.test(text)) return "net/url: invalid control character in URL";
  if (text === "") return "empty url";
  if (text === "*") return { scheme: "", path: text };
  if (text.startsWith(":")) return "missing protocol scheme";

  const prefix = /^[A-Za-z][-+.\dA-Za-z]*:/.exec(text)?.[0] ?? "";
  const scheme = prefix.slice(0, -1).toLowerCase();
  const [rest, query] = cut(text.slice(prefix.length), "?");
  if (!rest.startsWith("/")) return scheme ? { scheme, opaque: rest, path: "", query } : "invalid URI for request";
  const hasHost = rest.startsWith("//") && (scheme !== "" || (as === "reference" && !rest.startsWith("///")));
  if (!hasHost) return escapeProblem(rest) ?? { scheme, path: rest, query };

  const [authority] = cut(rest.slice(2), "/");
  const path = rest.slice(2 + authority.length);
  const at = authority.lastIndexOf("@");
  const [user, host] = [at < 0 ? undefined : authority.slice(0, at), authority.slice(at + 1)];
  const problem = hostProblem(host, scheme) ?? userProblem(user ?? "") ?? escapeProblem(path);
  return problem ?? { scheme, user, host, path, query };
}

export function isUri(text: string): boolean {
  return typeof splitUrl(text, "request") !== "string";
}
