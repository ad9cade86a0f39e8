const string = (rest = {}) => ({ type: "string", ...rest });
const integer = (rest = {}) => ({ type: "integer", ...rest });
const list = (items, rest = {}) => ({ type: "array", items, maxItems: 10, ...rest });
const object = (properties, rest = {}) => ({ type: "object", properties, ...rest });
const map = (values) => ({ type: "object", additionalProperties: values, maxProperties: 10 });
const set = (items) => list(items, { "x-kubernetes-list-type": "set" });
const short = string({ maxLength: 20 });
const keyed = (value = integer()) =>
  list(object({ name: short, value }, { required: ["name"] }), {
    "x-kubernetes-list-type": "map",
    "x-kubernetes-list-map-keys": ["name"],
  });
const items = (entries) => Object.entries(entries).map(([name, value]) => ({ name, value }));
const two = (schema) => object({ a: schema, b: schema });

export const ruled = (schema, ...rules) => ({
  ...schema,
  "x-kubernetes-validations": rules.map((rule) => (typeof rule === "string" ? { rule } : rule)),
});

const positive = ruled(integer(), "self > 0");
const fixed = ruled(integer(), { rule: "self == oldSelf", message: "is immutable" });
const never = (properties) => ruled(object(properties), "false");
const said = (messageExpression, rest = {}) => ruled(integer(), { rule: "self > 0", messageExpression, ...rest });
const formatted = (format, rule) => ruled(string({ format, maxLength: 40 }), rule);

/** A schema, values that are accepted, and values that are refused. */
export const CREATE_CASES = [
  ["a scalar", positive, [1], [0]],
  ["two fields", ruled(two(integer()), "self.a <= self.b"), [{ a: 1, b: 1 }], [{ a: 2, b: 1 }, { a: 1 }]],
  ["every rule runs", ruled(integer(), "self > 0", { rule: "self > 1", message: " small " }), [2], [0, 1]],
  ["items", list(positive), [[], [1]], [[1, 0, -1]]],
  ["map values", map(positive), [{ a: 1 }], [{ a: 1, b: 0 }]],
  ["map keys", ruled(map(integer()), "self.all(k, self[k] > 0)", "'a-b' in self"), [{ "a-b": 1 }], [{ a: 0 }]],
  ["an absent field", object({ a: positive }), [{}, { a: null }], [{ a: 0 }]],
  ["a null", ruled(object({ a: { ...positive, nullable: true } }), "!has(self.a)"), [{ a: null }], [{ a: 1 }]],
  ["defaults come first", ruled(two(integer({ default: 2 })), "self.a == self.b"), [{}, { a: 2 }], [{ a: 1 }]],
  ["messageExpression", said("self == 0 ? ' zero ' : 'negative'"), [1], [0, -1]],
  ["a messageExpression that fails", said("1 / self > 0 ? 'a' : 'b'", { message: "plain" }), [1], [0]],
  ["an empty or broken message", said("self == 0 ? ' ' : 'a\\nb'"), [1], [0, -1]],
  [
    "reason",
    ruled(integer(), ...["Forbidden", "Required"].map((word) => ({ rule: "self > 0", reason: `FieldValue${word}` }))),
    [1],
    [0],
  ],
  ["fieldPath", ruled(object({ a: two(integer()) }), { rule: "has(self.a)", fieldPath: ".a.b" }), [{ a: {} }], [{}]],
  [
    "fieldPath in a map",
    ruled(object({ m: map(short) }), { rule: "has(self.m)", fieldPath: ".m['x.y']" }),
    [{ m: {} }],
    [{}],
  ],
  [
    "escaped names",
    ruled(
      object({ "a-b": integer(), "c.d/e": integer(), namespace: integer(), f__g: integer() }),
      "self.a__dash__b + self.c__dot__d__slash__e + self.__namespace__ + self.f__underscores__g == 4",
      "self.namespace == 1",
    ),
    [{ "a-b": 1, "c.d/e": 1, namespace: 1, f__g: 1 }],
    [{ "a-b": 1, "c.d/e": 1, namespace: 2, f__g: 1 }],
  ],
  ["number", ruled({ type: "number" }, "self / 2.0 == 0.5"), [1], [2, 1.5]],
  [
    "int or string",
    ruled({ "x-kubernetes-int-or-string": true }, "type(self) == int ? self < 5 : self == '5%'"),
    [1, "5%"],
    [5, "1"],
  ],
  ["duration", formatted("duration", "self <= duration('48h')"), ["1h30m", "2 days"], ["49h", "1 week"]],
  ["date", formatted("date", "self.getFullYear() == 2024"), ["2024-02-29"], ["2025-01-01"]],
  [
    "date-time",
    formatted("date-time", "self < timestamp('2024-01-01T00:00:00Z')"),
    ["2024-01-01T00:30:00+01:00"],
    ["2024-01-01T00:30:00Z"],
  ],
  ["byte", formatted("byte", "self == b'hi'"), ["aGk="], ["aG8="]],
  [
    "atomic lists keep order",
    ruled(two(list(integer())), "self.a == self.b"),
    [{ a: [1, 2], b: [1, 2] }],
    [{ a: [1, 2], b: [2, 1] }],
  ],
  [
    "set equality",
    ruled(two(set(short)), "self.a == self.b"),
    [{ a: ["x", "y"], b: ["y", "x"] }],
    [{ a: ["x"], b: ["y"] }],
  ],
  ["a set against a literal", ruled(set(integer()), "self != [1, 2]"), [[1, 3]], [[2, 1]]],
  [
    "set union",
    ruled(two(set(integer())), "self.a + self.b == [3, 2, 1]"),
    [{ a: [1, 2], b: [2, 3] }],
    [{ a: [1], b: [1, 2] }],
  ],
  [
    "keyed list equality",
    ruled(list(keyed()), "self[0] == self[1]"),
    [[items({ x: 1, y: 2 }), items({ y: 2, x: 1 })]],
    [[items({ x: 1 }), items({ x: 2 })]],
  ],
  [
    "keyed list merge",
    ruled(list(keyed()), "(self[0] + self[1]).map(i, i.value) == [3, 2, 4]"),
    [[items({ x: 1, y: 2 }), items({ z: 4, x: 3 })]],
    [[items({ x: 3, y: 2 }), items({ z: 4, x: 1 })]],
  ],
  [
    "sets inside objects and maps",
    ruled(list(object({ m: map(set(integer())) })), "self[0] == self[1]"),
    [[{ m: { k: [1, 2] } }, { m: { k: [2, 1] } }]],
    [[{ m: { k: [1] } }, { m: { k: [2] } }]],
  ],
  [
    "Kubernetes' libraries",
    ruled(short, "isQuantity(self) && quantity(self).isLessThan(quantity('1Gi'))"),
    ["1Mi"],
    ["2Gi", "x"],
  ],
  [
    "structural errors that stop the rules, and those that do not",
    never({
      kind: string({ enum: ["a"] }),
      text: string({ minLength: 2, maxLength: 3, pattern: "^a" }),
      day: string({ format: "date" }),
      count: integer({ maximum: 1 }),
      some: list(integer(), { minItems: 1, maxItems: 1 }),
      unique: set(integer()),
    }),
    [],
    [
      { kind: "b" },
      { text: "aaaa" },
      { text: "a" },
      { text: "bb" },
      { day: "x" },
      { count: "1" },
      { count: 2 },
      { some: [] },
      { some: [1, 2] },
      { unique: [1, 1] },
    ],
  ],
];

/** A schema, then updates that are accepted and updates that are refused, each as the old value and the new. */
export const UPDATE_CASES = [
  ["immutable", fixed, [[1, 1]], [[1, 2]]],
  ["a field that comes or goes", two(fixed), [[{ a: 1 }, { b: 2 }]], [[{ a: 1 }, { a: 2, b: 2 }]]],
  [
    "through maps",
    map(fixed),
    [[{ a: 1 }, { a: 1, b: 2 }]],
    [
      [
        { a: 1, b: 2 },
        { a: 1, b: 3 },
      ],
    ],
  ],
  [
    "through keyed lists",
    keyed(fixed),
    [[items({ x: 1, y: 2 }), items({ z: 0, y: 2, x: 1 })]],
    [[items({ x: 1, y: 2 }), items({ y: 1, x: 1 })]],
  ],
  [
    "an immutable set",
    ruled(set(short), "self == oldSelf"),
    [
      [
        ["a", "b"],
        ["b", "a"],
      ],
    ],
    [[["a"], ["a", "b"]]],
  ],
  [
    "the old value has defaults",
    ruled(two(integer({ default: 1 })), "self == oldSelf"),
    [[{}, { a: 1 }]],
    [[{}, { a: 2 }]],
  ],
  [
    "optionalOldSelf",
    two(ruled(integer(), { rule: "oldSelf.hasValue() ? self >= oldSelf.value() : self == 0", optionalOldSelf: true })),
    [[{ a: 1 }, { a: 2, b: 0 }]],
    [
      [{ a: 1 }, { a: 0 }],
      [{ a: 1 }, { a: 1, b: 1 }],
    ],
  ],
  [
    "oldSelf in a message",
    ruled(short, { rule: "self == oldSelf", messageExpression: "'was ' + oldSelf" }),
    [["a", "a"]],
    [["a", "b"]],
  ],
  [
    "ratcheting of rules",
    two(positive),
    [[{ a: 0 }, { a: 0, b: 1 }]],
    [
      [{ a: 0 }, { a: -1 }],
      [{ a: 0 }, { a: 0, b: 0 }],
    ],
  ],
  [
    "no ratcheting of transitions",
    two(ruled(integer(), "self > oldSelf")),
    [[{ a: 0 }, { a: 1 }]],
    [[{ a: 0 }, { a: 0, b: 1 }]],
  ],
  [
    "ratcheting in a keyed list",
    keyed(positive),
    [[items({ x: 0 }), items({ y: 1, x: 0 })]],
    [[items({ x: 0 }), items({ y: 0 })]],
  ],
  [
    "ratcheting of a whole atomic list",
    two(list(positive)),
    [[{ a: [0] }, { a: [0], b: [] }]],
    [[{ a: [0] }, { a: [0, 1] }]],
  ],
  ["ratcheting of bounds", two(integer({ minimum: 1 })), [[{ a: 0 }, { a: 0, b: 1 }]], [[{ a: 0 }, { a: -1 }]]],
  [
    "ratcheting of required fields",
    two(object({ x: integer(), y: integer() }, { required: ["x"] })),
    [[{ a: {} }, { a: {}, b: { x: 1 } }]],
    [[{ a: {} }, { a: { y: 1 } }]],
  ],
  ["ratcheting of repeats", two(set(integer())), [[{ a: [1, 1] }, { b: [2, 2] }]], [[{ a: [1] }, { a: [1, 1] }]]],
];

/** A schema that the API server refuses, where the fault is, and what we say. */
export const BAD_SCHEMAS = [
  [ruled(integer(), "self >"), "[0].rule", /./],
  [ruled(two(integer()), "self.c > 0"), "[0].rule", /'c'/],
  [ruled(integer(), "true", "self == 'a'"), "[1].rule", /int/],
  [ruled(integer(), "self + 1"), "[0].rule", /expected bool/],
  [said("self"), "[0].messageExpression", /expected string/],
  [ruled(integer(), { rule: "true", reason: "Forbidden" }), "[0].reason", /FieldValueForbidden/],
  [ruled(integer(), { rule: "true", message: "a\nb" }), "[0].message", /one line/],
  [ruled(two(integer()), { rule: "true", fieldPath: ".c" }), "[0].fieldPath", /no field 'c'/],
  [ruled(two(integer()), { rule: "true", fieldPath: "a" }), "[0].fieldPath", /expected a path/],
  [ruled(integer(), { rule: "self > 0", optionalOldSelf: true }), "[0].optionalOldSelf", /does not use oldSelf/],
  [ruled(integer(), { message: "m" }), "[0]", /required field 'rule'/],
  [list(fixed), "[0].rule", /inside a list/],
  [{ type: "text" }, "type", /must be one of/],
  [object({ a: integer({ minimun: 1 }) }), "properties.a.minimun", /did you mean 'minimum'/],
  [string({ pattern: "(?=a)" }), "pattern", /not valid/],
  [list(short, { uniqueItems: true }), "uniqueItems", /set/],
  [list(two(short), { "x-kubernetes-list-type": "map" }), "", /go together/],
  [{ ...keyed(), "x-kubernetes-list-map-keys": ["nmae"] }, '-keys"]', /did you mean 'name'/],
  [integer({ default: "1" }), "default", /expected integer/],
  [{ ...positive, default: 0 }, "default", /self > 0/],
];
