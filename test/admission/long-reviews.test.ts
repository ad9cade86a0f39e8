import { afterEach, describe, expect, test, vi } from "vitest";
import { dispatch, requestFor } from "../../src/admission/index.js";
import { admit, applyingLabel, jsonPatch, labelling, nativePolicy, pod, setOf, template } from "./support.js";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

afterEach(() => vi.restoreAllMocks());

/** A clock that moves on each time it is read. */
function tickBy(ms) {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => (now += ms));
}

const many = (spec = {}) => times(50, (n) => template(`shop/t${n}`, { ...labelling({ [`l${n}`]: "'1'" }), ...spec }));

function run(resources, options) {
  const set = setOf(resources);
  return dispatch(set, requestFor(set, pod()), ["mutate"], options);
}

describe("the deadline", () => {
  test("cuts off a namespace's templates under their failure policy", () => {
    tickBy(10);
    expect(admit(many(), pod(), {}, { deadline: 200 }).message).toContain("ran out of time");
    tickBy(10);
    const { allowed, labels, results } = admit(many({ failurePolicy: "Ignore" }), pod(), {}, { deadline: 200 });
    const failures = results.filter((result) => result.endsWith("error")).length;
    expect([allowed, Object.keys(labels).length + failures]).toEqual([true, 50]);
    expect(failures).toBeGreaterThan(25);
    expect(failures).toBeLessThan(50);
  });

  test.each([
    ["validations", [template("t", { validations: times(60, () => ({ expression: "lists.range(6000) != []" })) })]],
    ["mutations", [template("t", { mutations: times(60, (n) => applyingLabel("a", `'${n}'`)) })]],
    ["a policy's mutations", nativePolicy("p", { mutations: times(60, (n) => applyingLabel("a", `'${n}'`)) })],
  ])("is seen between %s", (_, resources) => {
    expect(admit(resources).allowed).toBe(true);
    tickBy(10);
    expect(admit(resources, pod(), {}, { deadline: 200 }).message).toContain("ran out of time");
  });
});

describe("pauses", () => {
  test("a quick review has none, and no promise", () => {
    tickBy(0);
    const pause = vi.fn();
    expect(run(many(), { pause }).allowed).toBe(true);
    expect(pause).not.toHaveBeenCalled();
  });

  test("a long review pauses between templates, and runs each once", async () => {
    tickBy(100);
    const pause = vi.fn(() => Promise.resolve());
    const observe = vi.fn();
    expect(await run(many(), { pause, observe })).toEqual(run(many(), {}));
    expect([pause.mock.calls.length, observe.mock.calls.length]).toEqual([49, 50]);
  });

  test("a namespace's template that was slow waits for its turn, until it has been quick", async () => {
    const set = setOf(many().slice(0, 1));
    const pause = vi.fn(() => Promise.resolve());
    const pausesAt = async (tick) => {
      tickBy(tick);
      pause.mockClear();
      expect((await dispatch(set, requestFor(set, pod()), ["mutate"], { pause })).patch).toHaveLength(1);
      return pause.mock.calls.length;
    };
    expect([await pausesAt(500), await pausesAt(0), await pausesAt(0)]).toEqual([0, 1, 0]);
  });

  test("a review that is out of time has no more", () => {
    tickBy(100);
    expect(run(many({ failurePolicy: "Ignore" }), { pause: vi.fn(), deadline: 0 }).allowed).toBe(true);
  });
});

describe("the budget", () => {
  const large = pod({ labels: Object.fromEntries(times(5000, (n) => [`k${n}`, ""])) });

  test.each([
    ["merge", (n) => ({ template: { metadata: { labels: { a: `'${n}'` } } } })],
    ["applyConfiguration", (n) => applyingLabel("a", `'${n}'`)],
    ["jsonPatch", (n) => jsonPatch(`[JSONPatch{op: 'add', path: '/metadata/labels/a', value: '${n}'}]`)],
  ])("pays for each %s by what it has to copy", (_, mutation) => {
    const resources = [template("t", { mutations: times(100, mutation) })];
    expect(admit(resources, pod({ labels: { a: "" } })).labels).toEqual({ a: "99" });
    expect(admit(resources, large).message).toContain("cost budget of 10000000");
  });

  test("for mistakes is a hundred in a resource", () => {
    const { diagnostics } = setOf([template("t", { validations: times(300, (n) => ({ expression: `unknown${n}` })) })]);
    expect(diagnostics).toHaveLength(100);
  });

  test("for checking large types is one for a whole resource", () => {
    const expression = `size([1]${".map(x, {x: x})".repeat(10)}) > 0`;
    const withTypes = (count) => setOf([template("t", { validations: times(count, () => ({ expression })) })]);
    expect(withTypes(5).diagnostics).toEqual([]);
    expect(withTypes(300).diagnostics[0].message).toContain("too large to check");
  });

  test("for compiling patterns is one for a whole resource", () => {
    const withPatterns = (count) =>
      setOf([template("t", { validations: times(count, (n) => ({ expression: `'a'.matches(r'\\pL{900}${n}')` })) })]);
    expect(withPatterns(1).diagnostics).toEqual([]);
    expect(withPatterns(6).diagnostics[0].message).toContain("cost budget");
  });
});
