/** The variable `data` of every generated expression. */
export const DATA = {
  n: 7,
  neg: -7,
  zero: 0,
  big: 9007199254740993n,
  max: 9223372036854775807n,
  half: 0.5,
  huge: 1.5e300,
  s: "Hello, wörld 😀!",
  empty: "",
  yes: true,
  ints: [3, 1, 2, 3],
  none: [],
  words: ["b", "a", "C", "é"],
  doubles: [1.5, -2.25],
  nested: [[1, 2], [], [3]],
  labels: { app: "web", "a/b": "c", 10: "x" },
  counts: { a: 1, b: 2 },
};

const strings = (...texts) => texts.map((text) => JSON.stringify(text));
const calls = (name, ...texts) => strings(...texts).map((text) => `${name}(${text})`);
const words = (text) => text.split(" ");

const QUANTITIES = words("0 1 -1 100m 1.5 1Ki 1.5Gi 2e3 1E 0.1n 50k 8Ei 9223372036854775807 -3Mi 1e-3");
const URLS = [
  "https://u:p@example.com:8443/a b/c?x=1&x=2&y=#f",
  "/path",
  "http://[::1]:80/",
  "mailto:a@b",
  "a://B/%7Ea?q",
];
const IPS = words(
  "10.0.0.1 127.0.0.1 0.0.0.0 224.0.0.1 169.254.1.1 255.255.255.255 ::1 :: fe80::1 2001:DB8::0:1 ff02::1",
);
const CIDRS = words("10.0.0.0/8 10.1.2.3/12 0.0.0.0/0 127.0.0.1/32 ::/0 2001:db8::/32 fe80::1/64");
const SEMVERS = words("1.2.3 1.10.0 0.0.0 1.0.0-a 1.0.0-1 1.0.0-rc.1+b5 1.0.0-rc.1 2.0.0+x");
const TIMES = words(
  "2024-02-29T23:30:00Z 1969-12-31T23:59:59.5Z 0001-01-01T00:00:00Z 9999-12-31T23:59:59.999999999Z 2024-03-10T12:00:00+05:30",
);
const DURATIONS = words("0 1s -1.5h 90m 1ns 1h2m3.004s 2562047h -300ms 1.000000001s");
const PATTERNS = words("^H l+ a* [0-9]+ . \\w+$ (?i)W.R (a|b)c? \\b [[:upper:]] \\pL ^$ 😀 (l)(o)?");
const ZONES = words("UTC +01:00 -08:30 Europe/Berlin America/St_Johns Asia/Kathmandu Nowhere");
const TEXTS = [
  "",
  "a",
  "l",
  "ab",
  "A b",
  " x\t\n",
  "\u00a0y\u0085",
  "é",
  "😀",
  "\uffff",
  "a,b,,c",
  "a/b~c",
  '"\\',
  "aaa",
];
const NUMERALS = words("0 -1 +5 007 1.5 1e3 .5 0x10 1_0 9223372036854775808 18446744073709551615 NaN inf true T False");

/** Expressions without operands, by type. */
export const LEAVES = {
  bool: words("true false data.yes has(data.labels.app) has(data.missing) data.missing"),
  int: words(
    "0 1 2 3 -1 4 10 63 255 -9223372036854775808 9223372036854775807 9007199254740992 4294967296 data.n data.neg data.zero data.big data.max",
  ),
  uint: words("0u 1u 2u 7u 255u 9223372036854775808u 18446744073709551615u"),
  double: words(
    "0.0 -0.0 1.0 -1.0 2.5 -2.5 0.1 7.0 1e6 1e21 1e-7 123456789.125 9007199254740992.0 9223372036854775808.0 1e308 5e-324 data.half data.huge",
  ),
  string: [...strings(...TEXTS, ...TEXTS, ...NUMERALS), ...words("data.s data.s data.empty data.labels.app")],
  bytes: words("b'' b'a' b'abc' b'\\xff' b'\\303\\251' b'\\x00\\x01'"),
  timestamp: calls("timestamp", ...TIMES),
  duration: calls("duration", ...DURATIONS),
  "list(int)": words("data.ints data.none"),
  "list(string)": ["data.words"],
  "list(double)": ["data.doubles"],
  "list(list(int))": ["data.nested"],
  "map(string, string)": ["data.labels"],
  "map(string, int)": ["data.counts"],
  "optional_type(int)": words("data.?n data.?missing data.?counts.a data.ints[?9]"),
  "optional_type(string)": words("data.?s data.labels[?'no']"),
  "kubernetes.Quantity": calls("quantity", ...QUANTITIES),
  "kubernetes.URL": calls("url", ...URLS),
  "net.IP": calls("ip", ...IPS),
  "net.CIDR": calls("cidr", ...CIDRS),
  "kubernetes.Semver": calls("semver", ...SEMVERS),
};

/** Random text is seldom valid where a function parses it: by function, what its last string is mostly drawn from. */
export const PARSED_TEXTS = [
  [/[qQ]uantity/, QUANTITIES],
  [/^(url|isURL)/, URLS],
  [/^(ip|isIP|containsIP)/, IPS],
  [/^(cidr|isCIDR|containsCIDR)/, CIDRS],
  [/[sS]emver/, SEMVERS],
  [/^timestamp/, TIMES],
  [/^duration/, DURATIONS],
  [/^(matches|find)/, PATTERNS],
  [/^get/, ZONES],
  [/^validate/, [...TEXTS, ...URLS, ...TIMES, "a-b", "a.b/c", "YQ==", "2024-02-29"]],
  [/^format.named/, words("dns1123Label uri uuid labelValue nope")],
].map(([name, texts]) => ({ name, texts: strings(...texts) }));
