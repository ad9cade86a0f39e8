import { expect, test } from "vitest";
import { defaultLibraries } from "../../src/cel/library/index.js";
import { EFFORTS } from "../../src/cel/runtime/efforts.js";
import { environment, failureOf } from "./support.js";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

let seed = 1;
const data = {
  coins: times(20_000, () => "ab"[((seed = (seed * 48271) % 2147483647) >> 8) & 1]).join(""),
  map: Object.fromEntries(times(2000, (n) => [`k${n}`, n])),
  accents: "éA".repeat(500),
  lines: "\n".repeat(1000),
  half: 1.5,
  address: "1:2:3:4:5:6:7:8",
  time: "2024-02-29T12:34:56Z",
  zones: Intl.supportedValuesOf("timeZone"),
};

const repeated = (count, call) => `lists.range(${count}).all(i, dyn(${call}) != null)`;
const costOf = (source) => environment.compile(source).measure({ data }).cost;

test("every effort belongs to an overload", () => {
  const overloads = defaultLibraries.flatMap(({ functions = [] }) => functions.flatMap((each) => each.overloads));
  const ids = new Set(overloads.map(({ id }) => id));
  expect([...EFFORTS.keys()].filter((id) => !ids.has(id))).toEqual([]);
});

test.each([
  [400, "data.map == data.map"],
  [50, "'%s'.format([data.map])"],
  [100, "json.encode(data.map)"],
  [150, "data.map.transformMap(k, v, 1)"],
  [25_000, "'%e'.format([data.half])"],
  [2000, "data.accents.lowerAscii()"],
  [2000, "strings.quote(data.lines)"],
  [2000, "jsonpatch.escapeKey(data.lines)"],
  [40_000, "ip(data.address)"],
  [40_000, "timestamp(data.time)"],
  [40_000, "quantity(string(i))"],
  [5000, "url('/?a=%41&b=%41&c=%41&d=%41&e=%41&f=%41').getQuery()"],
  [800, "timestamp(0).getHours(data.zones[i % 400])"],
  [25_000, "data.half + data.time == 1 || true"],
  [20, "data.coins.matches('a[ab]{20}[^ab]')"],
  [20, "data.coins.find('a[ab]{20}[^ab]')"],
  [3000, "''.matches(string(i))"],
  [20, String.raw`''.matches(r'\pL{1000}' + string(i))`],
  [1000, String.raw`''.matches(r'(?i)[\0-\777]' + string(i))`],
])("%i times %s is charged for its real work", (count, call) => {
  expect(failureOf(repeated(count, call), data).message).toContain("cost limit of 1000000");
});

test("effort is free at first, so a thousand calls cost what Kubernetes charges", () => {
  expect(costOf(repeated(1000, "ip(data.address)")) - costOf(repeated(1000, "data.address"))).toBe(2 * 1000);
});

test.each(["data.coins.matches('^[ab]+$')", "data.coins.substring(0, 2000).find('[0-9a-f]{64}$')"])(
  "%s, which has few states or threads, runs",
  (call) => {
    expect(costOf(repeated(5, call))).toBeLessThan(500_000);
  },
);

test("a large map's keys are listed once in an evaluation, and anew in the next", () => {
  let listings = 0;
  const map = { ...data.map };
  const watched = new Proxy(map, { ownKeys: (target) => (listings++, Reflect.ownKeys(target)) });
  const program = environment.compile("size(data) + size(data)");
  expect([program.evaluate({ data: watched }), listings]).toEqual([4000, 1]);
  map.more = 1;
  expect(program.evaluate({ data: watched })).toBe(4002);
});
