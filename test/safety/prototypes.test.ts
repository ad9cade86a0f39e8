import { afterEach, describe, expect, test } from "vitest";
import { generateFor, requestFor } from "../../src/admission/index.js";
import { compileTemplate } from "../../src/index.js";
import { parseDocuments, parseJson, printJson } from "../../src/json/index.js";
import { admit, applying, jsonPatch, labelling, pod, resource, rule, setOf, template } from "../admission/support.js";

const INHERITED = ["__proto__", "constructor", "prototype", "toString", "valueOf", "hasOwnProperty", "length"];
const NAMES = [...INHERITED, "__defineGetter__", "toJSON", "then", "size"];
const GLOBALS = ["globalThis", "process", "require", "this", "Function", "console", "arguments"];
/** What the engine's own classes hold. */
const INTERNALS = ["typeName", "fields", "value", "asker", "known", "expansion", "bindings", "entries"];

const BUILT_INS = [Object, Array, Function, String, Map, Object.prototype, Array.prototype, Function.prototype];
const snapshot = () =>
  [...BUILT_INS, Object.prototype.toString, globalThis].map((each) => Reflect.ownKeys(each).map(String).join());
const pristine = snapshot();
afterEach(() => expect(snapshot()).toEqual(pristine));

const own = (key, value) => Object.fromEntries([[key, value]]);
const evaluate = (expression, data = {}) =>
  compileTemplate({ result: expression }, { missingKeys: "error", ref: { table: {} } }).expandToJson(data);
const result = (value) => JSON.stringify({ result: value });

const WIDGETS = { matchConstraints: { resourceRules: [rule(["widgets"])] } };
const widget = (spec) => ({ apiVersion: "example.com/v1", kind: "Widget", metadata: { name: "w" }, spec });
function mutated(mutation, spec, rest = {}) {
  const verdict = admit([template("t", { ...WIDGETS, mutations: [mutation], ...rest })], widget(spec));
  expect(verdict.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  return { ...verdict, spec: printJson(verdict.object.spec) };
}

describe.each(NAMES)("%s", (name) => {
  test("is absent from every value that was not given it", () => {
    const maps = ["data", "data.map", "ref", "ref.table", "{}", "{'a': 1}", "{1: 2}", "{'a': 1}.transformMap(k, v, v)"];
    const data = { map: {} };
    for (const map of maps.map((each) => `dyn(${each})`)) {
      expect(() => evaluate(`${map}.${name}`, data), map).toThrow("no such key");
      expect(() => evaluate(`${map}['${name}']`, data), map).toThrow("no such key");
      const present = `[has(${map}.${name}), '${name}' in ${map}, ${map}.?${name}.hasValue(), ${map}[?'${name}'].hasValue()]`;
      expect(evaluate(present, data), map).toBe(result([false, false, false, false]));
    }
  });

  test("is an ordinary key of data, literals and comprehensions", () => {
    const data = parseJson(`{"${name}": {"a": 1}}`);
    expect(evaluate(`[data.${name}.a, has(data.a), data.size(), data == {'${name}': {'a': 1}}]`, data)).toBe(
      result([1, false, 1, true]),
    );
    const same = ["data", `{'${name}': {'a': 1}}`, `{?'${name}': data.?${name}}`, "data.transformMap(k, v, v)"];
    for (const expression of [...same, "data.transformMapEntry(k, v, {k: v})"])
      expect(evaluate(expression, data), expression).toBe(result(data));
    expect(evaluate(`{'${name}': {}} == {'other': {}}`)).toBe(result(false));
  });

  test("is an ordinary name of a bound variable, and of no function", () => {
    expect(evaluate(`[cel.bind(${name}, 1, ${name} + 1), [1].map(${name}, ${name} + 2)[0]]`)).toBe(result([2, 3]));
    if (name === "size") return;
    for (const call of [`${name}()`, `data.${name}()`, `'a'.${name}()`, `${name}{}`])
      expect(() => evaluate(call), call).toThrow(/undeclared|unknown/);
  });

  test("is an ordinary key of a template, and name of a fragment or data", () => {
    const expected = JSON.stringify(own(name, { a: 1 }));
    expect(compileTemplate(`${name}: {a: "1"}`).expandToJson({})).toBe(expected);
    expect(compileTemplate('"${data.key}": {a: 1}', { syntax: "interpolated" }).expandToJson({ key: name })).toBe(
      expected,
    );
    const options = { fragments: own(name, { a: `ref.${name}` }), ref: own(name, 1) };
    expect(compileTemplate(own(name, `fragment('${name}')`), options).expandToJson({})).toBe(expected);
    expect(() => compileTemplate({ a: `fragment('${name}')` })).toThrow("fragment");
    expect(() => evaluate("fragment(data.key)", { key: name })).toThrow("fragment");
  });

  test("is an ordinary key and anchor of YAML", () => {
    const [{ value }] = parseDocuments(`a: &${name} {${name}: {x: 1}}\nb: {<<: *${name}}\n`);
    expect(printJson(value)).toBe(JSON.stringify({ a: own(name, { x: 1 }), b: own(name, { x: 1 }) }));
    expect(() => parseDocuments(`a: *${name}`)).toThrow(name);
    expect(() => parseDocuments(`${name}: 1\n${name}: 2`)).toThrow(name);
  });

  test("is merged, kept and unset like any key", () => {
    const [one, both] = [own(name, { a: 1 }), own(name, { a: 1, b: 2 })];
    for (const existingValues of ["Overwrite", "Keep"]) {
      const added = mutated({ existingValues, template: { spec: one } }, {});
      expect(added.spec).toBe(JSON.stringify(one));
      expect(printJson(added.patch)).toBe(JSON.stringify([{ op: "add", path: `/spec/${name}`, value: { a: 1 } }]));
    }
    expect(mutated({ template: { spec: own(name, { b: 2 }) } }, one).spec).toBe(JSON.stringify(both));
    expect(mutated(applying(`Object{spec: {'${name}': {'b': 2}}}`), one).spec).toBe(JSON.stringify(both));
    const unset = { template: { spec: own(name, "unset()") } };
    expect(mutated(unset, one).patch).toEqual([{ op: "remove", path: `/spec/${name}` }]);
    expect(mutated(unset, {})).toMatchObject({ allowed: true, patch: [] });
  });

  test("is an ordinary value of a merge key", () => {
    const env = (...items) => ({ containers: [{ name: "app", env: items }] });
    const merged = (item, ...items) =>
      admit(
        [template("t", { mutations: [{ template: { spec: { containers: [{ name: "'app'", env: [item] }] } } }] })],
        pod({}, env(...items)),
      ).object.spec;
    const [other, it] = [{ name: "A" }, { name, value: "1" }];
    expect(merged({ name: `'${name}'`, value: "'1'" }, other)).toEqual(env(other, it));
    expect(merged({ name: `'${name}'`, $unset: true }, other, it)).toEqual(env(other));
  });

  test("leads nowhere in a JSON patch unless the object has it", () => {
    const patched = (fields, spec = { list: [] }) => mutated(jsonPatch(`[JSONPatch{${fields}}]`), spec);
    expect(patched(`op: 'add', path: '/spec/${name}', value: {'a': 1}`, {}).spec).toBe(
      JSON.stringify(own(name, { a: 1 })),
    );
    for (const fields of [
      `op: 'add', path: '/spec/${name}/polluted', value: 1`,
      `op: 'add', path: '/spec/${name}/prototype/polluted', value: 1`,
      `op: 'replace', path: '/spec/list/${name}', value: 0`,
      `op: 'remove', path: '/spec/${name}'`,
      `op: 'move', from: '/spec/${name}', path: '/spec/a'`,
      `op: 'copy', from: '/spec/list/${name}', path: '/spec/a'`,
      `op: '${name}' + object.metadata.name.substring(1), path: '/spec/a', value: 1`,
    ]) {
      expect(patched(fields), fields).toMatchObject({
        allowed: false,
        message: expect.stringContaining("cannot be applied"),
      });
    }
  });

  test("is no field of a built-in kind, or of our own", () => {
    const verdict = admit([
      template("t", { mutations: [jsonPatch(`[JSONPatch{op: 'add', path: '/spec/${name}', value: {}}]`)] }),
    ]);
    expect(verdict.message).toContain(`unknown field '${name}'`);
    const { diagnostics } = setOf([template("t", { ...labelling({}), ...own(name, {}) })]);
    expect(diagnostics).toMatchObject([{ severity: "error", message: expect.stringContaining(name) }]);
  });

  test("is an ordinary name of a variable, and key of a generated object", () => {
    const variables = [{ name, expression: "'x'" }];
    const { labels } = admit([template("t", { variables, ...labelling(own(name, `variables.${name}`)) })]);
    expect(printJson(labels)).toBe(JSON.stringify(own(name, "x")));
    const written = { metadata: { name: "'a'", labels: own(name, "'x'") }, data: own(name, "'x'") };
    const set = setOf([
      template("t", { generate: [{ name: "e", apiVersion: "v1", kind: "ConfigMap", template: written }] }),
    ]);
    const request = requestFor(set, pod());
    const [{ metadata, data }] = generateFor(set, request, request.object).generated;
    expect(printJson([metadata.labels, data])).toBe(JSON.stringify([own(name, "x"), own(name, "x")]));
  });
});

test.each([...INHERITED, ...GLOBALS])("%s is not declared", (name) => {
  for (const expression of [name, `.${name}`, `${name}.name`]) {
    expect(() => evaluate(expression), expression).toThrow("undeclared");
    const { diagnostics } = setOf([template("t", labelling({ a: expression }))]);
    expect(diagnostics[0].message).toContain("undeclared");
  }
});

test.each([
  ...["[1]", "'text'", "b'a'", "1", "1u", "1.0", "null", "int", "duration('1s')", "timestamp(0)"],
  ...["quantity('1')", "url('https://a')", "ip('10.0.0.1')", "cidr('10.0.0.0/8')", "semver('1.0.0')"],
  ...["format.uri()", "variables", "authorizer", "authorizer.group('')", "request", "request.userInfo", "ref"],
  ...["namespaceObject", "Object{}", "Object.spec{}", "unset()"],
])("%s shows nothing of what it is made of", (value) => {
  for (const name of [...NAMES, ...INTERNALS]) {
    for (const read of [`[dyn(${value})][0].${name}`, `[dyn(${value})][0]['${name}']`]) {
      // Whatever could be read would make this true.
      const verdict = admit([template("t", { validations: [{ expression: `[${read}].size() == 1` }] })]);
      expect(verdict.results, read).toEqual(["t error"]);
      expect(verdict.message, read).toMatch(/no such (key|overload|field)|has no field|index/);
    }
  }
});

test("an optional shows only the fields of its value", () => {
  for (const name of [...NAMES, ...INTERNALS])
    expect(evaluate(`dyn(optional.of({})).${name}.hasValue()`), name).toBe(result(false));
});

test.each(["constructor", "toString", "valueOf", "length"])("a label named %s selects only what has it", (key) => {
  const selected = (operator, labels) => {
    const objectSelector = { matchExpressions: [{ key, operator }] };
    const matchConstraints = { resourceRules: [rule(["pods"])], objectSelector };
    return admit([template("t", { matchConstraints, ...labelling({ a: "'b'" }) })], pod({ labels })).results.length;
  };
  expect([selected("Exists", {}), selected("DoesNotExist", {}), selected("Exists", { [key]: "" })]).toEqual([0, 1, 1]);
});

test.each(["constructor", "prototype", "length"])("resources and namespaces may be named %s", (name) => {
  const id = `${name}/${name}`;
  const user = template(id, labelling({ a: `fragment('${name}').a` }));
  const parts = [
    resource("Fragment", id, { template: { a: `ref.${name}` } }),
    resource("ReferenceData", id, { data: "x" }),
  ];
  expect(admit([user, ...parts], pod({ namespace: name })).labels).toEqual({ a: "x" });
  expect(admit([user, parts[0]], pod({ namespace: name })).allowed).toBe(false);
  expect(admit([user], pod({ namespace: name })).allowed).toBe(false);
});
