import { setKey } from "../../../json/index.js";
import { BOOL, listOf, mapOf, opaqueType, STRING } from "../../checker/types.js";
import { fail, quoted } from "../../values/failure.js";
import { CelObject, type Meter, type StringMap, type Value } from "../../values/value.js";
import { defineFunction, method, overload, surcharge, traversal, type Library } from "../declare.js";
import { cut } from "./common.js";
import { badEscape, reescaper, unescapeText } from "./percent.js";
import { escapeProblem, isUri, splitUrl, type UrlParts } from "./url-syntax.js";

const escapeUser = reescaper(/^[-\w.~$&+,;=]*$/);
const escapeHost = reescaper(/^[-\w.~!$&'()*+,;=:[\]<>"]*$/);
const escapePath = reescaper(/^[-\w.~$&+,/:;=@]*$/);
const escapeFragment = reescaper(/^[-\w.~$&+,/:;=@?!()*]*$/);

/** A path or fragment with no other characters than these stays as written. */
const WELL_ESCAPED = /^[-\w.~!$&'()*+,/:;=@?[\]%]*$/;

/** Go reads no parameter of a query that has more. */
const MAX_PARAMETERS = 10_000;

function authorityText({ user, host, path, scheme }: UrlParts): string {
  if (host === undefined || (host === "" && user === undefined && (path === "" || scheme === ""))) return "";
  if (user === undefined) return `//${escapeHost(host)}`;
  const [name, password] = cut(user, ":");
  return `//${escapeUser(name)}${password === undefined ? "" : `:${escapeUser(password)}`}@${escapeHost(host)}`;
}

/** Every part is worked out once, so that reading one takes no time. */
class Url extends CelObject {
  readonly scheme: string;
  readonly host: string;
  readonly hostname: string;
  readonly port: string;
  readonly path: string;
  readonly query: string;
  private readonly text: string;

  constructor(parts: UrlParts, fragment: string) {
    super();
    this.scheme = parts.scheme;
    this.host = unescapeText(parts.host ?? "");
    const port = /:\d*$/.exec(this.host)?.[0] ?? "";
    const name = this.host.slice(0, this.host.length - port.length);
    this.hostname = name.startsWith("[") && name.endsWith("]") ? name.slice(1, -1) : name;
    this.port = port.slice(1);
    this.path = WELL_ESCAPED.test(parts.path) ? parts.path : escapePath(parts.path);
    this.query = parts.query ?? "";
    this.text =
      (parts.scheme && `${parts.scheme}:`) +
      (parts.opaque ?? authorityText(parts) + this.path) +
      (parts.query === undefined ? "" : `?${parts.query}`) +
      (fragment && `#${WELL_ESCAPED.test(fragment) ? fragment : escapeFragment(fragment)}`);
  }

  get typeName(): string {
    return "kubernetes.URL";
  }

  override equals(other: Value, meter: Meter): boolean {
    meter.charge(surcharge(this.text.length, 256));
    return other instanceof Url && other.text === this.text;
  }

  override toJson(): string {
    return this.text;
  }
}

/** Kubernetes checks the text as a request's target, then reads it again to find the fragment. */
function toUrl(text: string): Url {
  const [start, fragment = ""] = cut(text, "#");
  const request = splitUrl(text, "request");
  const parts = typeof request === "string" ? request : (escapeProblem(fragment) ?? splitUrl(start, "reference"));
  if (typeof parts === "string")
    fail(`the text is not an absolute URL or path: ${quoted(text)}: ${parts.slice(0, 80)}`);
  return new Url(parts, fragment);
}

/** A parameter with a semicolon or a bad escape is skipped. */
function queryOf({ query }: Url, meter: Meter): StringMap {
  meter.charge(surcharge(query.length, 16));
  const pairs = query.split("&", MAX_PARAMETERS + 1);
  const parameters: Record<string, string[]> = {};
  if (pairs.length > MAX_PARAMETERS) return parameters;
  meter.charge(Math.max(0, pairs.length - 8) * 2);
  meter.effort(pairs.length * (query.includes("%") ? 40 : 10));
  const decode = (text: string): string => unescapeText(text.replaceAll("+", " "));
  for (const pair of pairs) {
    if (pair === "" || pair.includes(";") || badEscape(pair) !== undefined) continue;
    const [written, value = ""] = cut(pair, "=");
    const key = decode(written);
    if (!Object.hasOwn(parameters, key)) setKey(parameters, key, []);
    parameters[key]!.push(decode(value));
  }
  return parameters;
}

const URL_TYPE = opaqueType<Url>("kubernetes.URL");

const GETTERS = [
  ["getScheme", "scheme", "scheme", "The scheme, in lower case.", "https"],
  ["getHost", "host", "host", "The host with its port.", "[::1]:80"],
  ["getHostname", "hostname", "hostname", "The host without port or brackets.", "::1"],
  ["getPort", "port", "port", "The port, or an empty string.", "80"],
  ["getEscapedPath", "escaped_path", "path", "The path, with escapes where it needs them.", "/a%20b"],
] as const;

export const urls: Library = {
  name: "url",
  doc: "URLs, read as Go reads them.",
  types: [URL_TYPE],
  functions: [
    defineFunction("url", {
      doc: "The URL that a string stands for. It must be an absolute URL or an absolute path.",
      examples: ["url('HTTPS://example.com/a b') == url('https://example.com/a%20b')"],
      overloads: [overload([STRING], URL_TYPE, toUrl, { id: "string_to_url", cost: (size) => 4 + traversal(size) })],
    }),
    defineFunction("isURL", {
      doc: "Whether a string is an absolute URL or an absolute path.",
      examples: ["isURL('https://example.com')", "isURL('/path')", "!isURL('example.com')"],
      overloads: [overload([STRING], BOOL, isUri, { id: "is_url_string", cost: (size) => 1 + surcharge(size, 32) })],
    }),
    ...GETTERS.map(([name, id, part, doc, sample]) =>
      defineFunction(name, {
        doc,
        examples: [`url('https://[::1]:80/a b').${name}() == '${sample}'`],
        overloads: [method([URL_TYPE], STRING, (url) => url[part], { id: `url_get_${id}` })],
      }),
    ),
    defineFunction("getQuery", {
      doc: "The values of each query parameter, unescaped.",
      examples: ["url('/?a=1&a=2&b=x+y').getQuery() == {'a': ['1', '2'], 'b': ['x y']}"],
      overloads: [method([URL_TYPE], mapOf(STRING, listOf(STRING)), queryOf, { id: "url_get_query" })],
    }),
  ],
};
