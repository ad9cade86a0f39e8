const string = (rest = {}) => ({ type: "string", ...rest });
const integer = (rest = {}) => ({ type: "integer", ...rest });
const list = (items, rest = {}) => ({ type: "array", items, ...rest });
const object = (properties, rest = {}) => ({ type: "object", properties, ...rest });
const format = (name, good, bad) => [`format ${name}`, string({ format: name }), good, bad];
const pair = { a: string(), b: string() };
const either = [{ required: ["a"] }, { required: ["b"] }];
const uuid = (version) => `0a1b2c3d-0000-${version}000-8000-00000000000F`;

/** A schema, values that the API server accepts in a custom resource, and values that it refuses. */
export const CASES = [
  ["string", string(), ["", "a"], [1, true, [], {}]],
  ["integer", integer(), [0, -3], [1.5, "1"]],
  ["int32", integer({ format: "int32" }), [2147483647, -2147483648], [2147483648]],
  ["number", { type: "number" }, [1, 1.5], ["1"]],
  ["int or string", { "x-kubernetes-int-or-string": true }, [1, "a"], [1.5, true, {}]],
  ["null items", list(string()), [["a"]], [[null]]],
  ["nullable items", list(string({ nullable: true })), [[null]], [[1]]],
  ["nullable enum", list(string({ nullable: true, enum: ["a"] })), [["a"]], [[null]]],
  ["required", object(pair, { required: ["a"] }), [{ a: "" }, { a: "", b: null }], [{}, { a: null }]],
  ["required with a default", object({ a: string({ default: "x" }) }, { required: ["a"] }), [{}, { a: null }], [[]]],
  ["enum", string({ enum: ["a", "b"] }), ["a"], ["c", ""]],
  ["bounds", integer({ minimum: 1, maximum: 3, exclusiveMaximum: true }), [1, 2], [0, 3]],
  ["multipleOf", { type: "number", multipleOf: 0.1 }, [0.3, 0.7], [0.35]],
  ["length in code points", string({ minLength: 2, maxLength: 2 }), ["😀😀"], ["😀", "abc"]],
  ["pattern", string({ pattern: "(?i)b\\pL" }), ["aBé"], ["b1"]],
  ["nested repetition", string({ pattern: "^(a+)+$" }), ["aa"], [`${"a".repeat(80)}!`]],
  ["item count", list(integer(), { minItems: 1, maxItems: 2 }), [[1]], [[], [1, 2, 3]]],
  [
    "map",
    { type: "object", additionalProperties: integer(), maxProperties: 1 },
    [{ a: 1 }],
    [{ a: "" }, { a: 1, b: 2 }],
  ],
  ["set", list(string(), { "x-kubernetes-list-type": "set" }), [["a", "b"]], [["a", "b", "a"]]],
  [
    "keyed list",
    list(object({ a: string(), b: string({ default: "x" }) }, { required: ["a"] }), {
      "x-kubernetes-list-type": "map",
      "x-kubernetes-list-map-keys": ["a", "b"],
    }),
    [[{ a: "1" }, { a: "1", b: "y" }]],
    [[{ a: "1" }, { a: "1", b: "x" }]],
  ],
  ["allOf", object(pair, { allOf: either }), [{ a: "", b: "" }], [{ a: "" }]],
  ["anyOf", object(pair, { anyOf: either }), [{ b: "" }, { a: "", b: "" }], [{}]],
  ["oneOf", object(pair, { oneOf: either }), [{ b: "" }], [{}, { a: "", b: "" }]],
  ["not", object(pair, { not: { properties: { a: { enum: ["x"] } } } }), [{ a: "y", b: "" }], [{ a: "x", b: "" }]],
  ["unknown fields", object(pair), [{}], [{ c: 1 }, { constructor: 1 }]],
  ["preserved fields", object(pair, { "x-kubernetes-preserve-unknown-fields": true }), [{ c: { d: 1 } }], [{ a: 1 }]],
  [
    "embedded resource",
    object(pair, { "x-kubernetes-embedded-resource": true }),
    [{ apiVersion: "v1", kind: "K", metadata: { labels: { a: "b" } } }],
    [{ kind: "K" }, { apiVersion: "v1", kind: "K", metadata: { lables: {} } }],
  ],
  format("unheard-of", ["x"], [1]),
  format("bsonobjectid", ["507f1f77bcf86cd799439011"], ["507f"]),
  format("byte", ["YQ==", "YWJj"], ["YQ", "Y Q=", ""]),
  format("cidr", ["10.0.0.0/8", "010.0.0.1/32", "::/0"], ["10.0.0.0", "10.0.0.0/33"]),
  format("creditcard", ["4111 1111 1111 1111"], ["4111 1111 1111 1112"]),
  format("date", ["2024-02-29"], ["2023-02-29", "2024-2-9"]),
  format("date-time", ["2024-02-29T10:00:00Z", "2024-02-29t10:00:00.5+01:00"], ["2024-02-29", "2024-02-29T24:00:00Z"]),
  format("duration", ["1h30m", "0", "3 days", "1.5s", "22 ns"], ["5", "soon", "5 parsecs"]),
  format("email", ["a@example.com", "A <a@example.com>", "a@b"], ["a", "a@", "a b@example.com"]),
  format("hexcolor", ["#fff", "A0B0C0"], ["#ffff"]),
  format("hostname", ["example.com", "a", "a-b.example.com"], ["-a.com", "a..com", "a_b.com", "a.1"]),
  format("ipv4", ["10.0.0.1", "010.0.0.1"], ["10.0.0", "::1", "256.0.0.1"]),
  format("ipv6", ["::1"], ["10.0.0.1", "fe80::1%eth0"]),
  format("isbn", ["0321751043", "978-0321751041"], ["0321751044", "978-0321751042"]),
  format("k8s-short-name", ["a-1"], ["A", "a.b", "a-", "a".repeat(64)]),
  format("k8s-long-name", ["a.b-1"], ["a..b", "A.b"]),
  format("mac", ["00:11:22:33:44:55", "0011.2233.4455"], ["00:11:22:33:44", "00:11-22:33:44:55"]),
  format("rgbcolor", ["rgb(0, 10,255)"], ["rgb(0,0,256)"]),
  format("ssn", ["123-45-6789"], ["123456789"]),
  format("uri", ["https://example.com/a?b", "/a", "urn:a"], ["a/b", "", "https://a b/", "/%zz"]),
  format("uuid", [uuid(1)], ["0a1b"]),
  format("uuid4", [uuid(4)], [uuid(5)]),
];
