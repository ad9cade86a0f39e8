import { TestAllTypesSchema as Proto2 } from "@bufbuild/cel-spec/cel/expr/conformance/proto2/test_all_types_pb.js";
import { file_cel_expr_conformance_proto2_test_all_types_extensions as extensions } from "@bufbuild/cel-spec/cel/expr/conformance/proto2/test_all_types_extensions_pb.js";
import { TestAllTypesSchema as Proto3 } from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { create, toJson as messageJson } from "@bufbuild/protobuf";
import { ApiSchema, TimestampSchema } from "@bufbuild/protobuf/wkt";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { DiagnosticError, DYN, Environment, EvaluationError, toJson } from "../../src/cel/index.js";
import { protobuf } from "../../src/cel/protobuf/index.js";

const messages = protobuf([Proto3, Proto2, extensions]);
const environment = new Environment({
  libraries: [messages],
  container: "cel.expr.conformance.proto3",
  variables: { m: messages.typeOf(Proto3), data: DYN },
});
const run = (source: string, bindings = {}) => environment.compile(source).evaluate(bindings, { costLimit: 100_000 });

describe("messages in and out", () => {
  test("a message is read as a variable, and a result comes back as a message", () => {
    const m = messages.toValue(create(Proto3, { singleInt64: 2n ** 62n, mapStringString: { a: "b" } }));
    const result = run("TestAllTypes{single_int64: m.single_int64 + 1, repeated_string: [m.map_string_string.a]}", {
      m,
    });
    expect(messages.toMessage(Proto3, result)).toEqual(
      create(Proto3, { singleInt64: 2n ** 62n + 1n, repeatedString: ["b"] }),
    );
  });

  test("a timestamp before 1970 comes back with nanoseconds that are not negative", () => {
    const message = messages.toMessage(TimestampSchema, run("timestamp('1969-12-31T23:59:59.25Z')"));
    expect(message).toMatchObject({ seconds: -1n, nanos: 250_000_000 });
  });

  test("JSON output is protobuf's", () => {
    const message = create(Proto3, { singleInt64: 1n, standaloneEnum: 1, singleBytes: Uint8Array.of(1) });
    expect(toJson(run("[m]", { m: messages.toValue(message) }))).toEqual([messageJson(Proto3, message)]);
  });

  test("a value of another type is refused", () => {
    expect(() => messages.toMessage(Proto3, "text")).toThrow(EvaluationError);
    expect(() => messages.toMessage(Proto3, messages.toValue(create(Proto2)))).toThrow(/expected .*proto3/);
    expect(() => messages.toValue(create(ApiSchema))).toThrow(/unknown type: 'google.protobuf.Api'/);
  });
});

test.each([
  "TestAllTypes{map_string_string: {'constructor': 'a'}}.map_string_string == {'constructor': 'a'}",
  "!('toString' in TestAllTypes{}.map_string_string)",
  "TestAllTypes{map_uint64_bool: {18446744073709551615u: true}}.map_uint64_bool[18446744073709551615u]",
  "TestAllTypes{single_duration: duration('-1.5s')}.single_duration == duration('-1.5s')",
  "TestAllTypes{single_any: [1, 'a']}.single_any == [1.0, 'a']",
  "TestAllTypes{}.single_any == null",
  "TestAllTypes{repeated_value: [null]}.repeated_value == [null]",
  "[TestAllTypes{single_double: 0.0 / 0.0}].all(x, x != x)",
  "[TestAllTypes{repeated_double: [0.0 / 0.0]}].all(x, x != x)",
  "proto.getExt(proto2.TestAllTypes{`cel.expr.conformance.proto2.int32_ext`: 7}, cel.expr.conformance.proto2.int32_ext) == 7",
  "proto.getExt(proto2.TestAllTypes{}, cel.expr.conformance.proto2.int32_ext) == 0",
])("%s", (source) => {
  expect(run(source)).toBe(true);
});

test.each([
  ["TestAllTypes{single_int32: 2147483648}", "out of range for int32: 2147483648"],
  ["TestAllTypes{repeated_fixed32: [4294967296u]}", "out of range for uint32: 4294967296"],
  ["TestAllTypes{single_string: dyn(1)}", "expected string but found int"],
  ["TestAllTypes{single_value: int}", "a value of type type cannot be written as JSON"],
  ["dyn(TestAllTypes{}).nothing", "no such field: 'nothing'"],
  ["google.protobuf.Any{type_url: 'example.com/a.B'}", "an Any holds a message of unknown type"],
  ["google.protobuf.Any{type_url: 'x/google.protobuf.Value', value: b'\\xff'}", "invalid message"],
])("%s is an error", (source, message) => {
  expect(() => run(source)).toThrow(EvaluationError);
  expect(() => run(source)).toThrow(message);
});

test("a misspelt field is found by the checker", () => {
  expect(() => run("m.single_int23")).toThrow(DiagnosticError);
  expect(() => run("m.single_int23")).toThrow(/did you mean .single_int32/i);
});

test("a key named __proto__ is an ordinary key", () => {
  const data = JSON.parse('{"__proto__": "a"}');
  expect(run("TestAllTypes{map_string_string: data}.map_string_string == data", { data })).toBe(true);
  expect(run("TestAllTypes{single_struct: data}.single_struct == data", { data })).toBe(true);
});

test("strong enums do not mix with ints or with each other", () => {
  const libraries = [protobuf([Proto3], { strongEnums: true })];
  const strong = new Environment({ libraries, container: "cel.expr.conformance.proto3" });
  expect(toJson(strong.compile("GlobalEnum(1)").evaluate())).toBe("GAR");
  expect(() => strong.compile("GlobalEnum.GAR == 1")).toThrow(DiagnosticError);
  expect(() => strong.compile("TestAllTypes{standalone_enum: GlobalEnum.GAR}")).toThrow(DiagnosticError);
});

describe("a small value that shares its parts cannot make a huge message", () => {
  test.each([
    ["lists", "[1]", "[x, x]", "TestAllTypes{single_value: x}"],
    [
      "messages",
      "NestedTestAllTypes{}",
      "NestedTestAllTypes{child: x, payload: TestAllTypes{single_any: x}}",
      "x == x",
    ],
  ])("%s", (_, seed, twice, use) => {
    const source = `[dyn(${seed})]${`.map(x, dyn(${twice}))`.repeat(40)}.map(x, ${use})`;
    expect(() => run(source)).toThrow(expect.objectContaining({ code: "limit" }));
  });
});

test.each([
  ["src/cli/main.ts", false],
  ["src/index.ts", false],
  ["src/cel/index.ts", false],
  ["src/admission/public.ts", false],
  ["src/cel/protobuf/index.ts", true],
])("whether %s can load protobuf: %s", async (entry, loads) => {
  const options = { bundle: true, packages: "external", platform: "node", format: "esm", write: false } as const;
  const { metafile } = await build({ ...options, entryPoints: [entry], metafile: true });
  const imported = Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  expect(imported.some((path) => /@bufbuild|cel\/protobuf/.test(path))).toBe(loads);
});
