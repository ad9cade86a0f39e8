import type { SimpleTest } from "@bufbuild/cel-spec/cel/expr/conformance/test/simple_pb.js";
import { getConformanceSuite } from "@bufbuild/cel-spec/testdata/tests.js";
import { defineFunction, DiagnosticError, Environment, EvaluationError } from "../../../src/cel/index.js";
import { formatType, method, overload, type Library, type Type } from "../../../src/cel/index.js";
import { block } from "../../../src/cel/library/extensions/bindings.js";
import { defaultLibraries } from "../../../src/cel/library/index.js";
import { specInterpolation } from "../../../src/cel/library/interpolation/index.js";
import { protobuf, type ProtobufLibrary } from "../../../src/cel/protobuf/index.js";
import { registry, show, typeFrom, valueFrom } from "./values.js";

export const cases = getConformanceSuite().suites.flatMap((file) =>
  file.suites.flatMap((section) =>
    section.tests.map(({ name, original }) => ({ name: `${file.name}/${section.name}/${name}`, spec: original })),
  ),
);

function setUp(strongEnums: boolean) {
  const messages = protobuf(registry, { strongEnums });
  const libraries = [...defaultLibraries, block, specInterpolation, messages];
  return { messages, libraries, base: new Environment({ base: libraries }) };
}

const withIntEnums = setUp(false);
const withStrongEnums = setUp(true);

function declare({ typeEnv }: SimpleTest, messages: ProtobufLibrary) {
  const variables: Record<string, Type> = {};
  const libraries: Library[] = [];
  for (const { name, declKind } of typeEnv) {
    if (declKind.case === "ident") variables[name] = typeFrom(declKind.value.type!, messages);
    if (declKind.case !== "function") continue;
    const overloads = declKind.value.overloads.map(({ isInstanceFunction, params, resultType, overloadId }) => {
      const parameters = params.map((type) => typeFrom(type, messages));
      const result = typeFrom(resultType!, messages);
      return (isInstanceFunction ? method : overload)(parameters, result, undefined, { id: overloadId });
    });
    libraries.push({ name, functions: [defineFunction(name, { overloads })] });
  }
  return { variables, libraries };
}

interface Outcome {
  type?: string;
  value?: string;
  error?: string;
}

function expectation({ resultMatcher: matcher, checkOnly }: SimpleTest, messages: ProtobufLibrary): Outcome {
  switch (matcher.case) {
    case undefined:
      return { value: show(true) };
    case "value":
      return { value: show(valueFrom(matcher.value, messages)) };
    case "typedResult": {
      const type = formatType(typeFrom(matcher.value.deducedType!, messages));
      return checkOnly ? { type } : { type, value: show(valueFrom(matcher.value.result!, messages)) };
    }
    case "evalError":
    case "anyEvalErrors":
      return { error: "any" };
    default:
      throw new Error(`the suite expects a result of kind ${matcher.case}`);
  }
}

/** What is wrong with our answer, if anything. A JavaScript error is thrown, so that no list can excuse it. */
export function fault(name: string, spec: SimpleTest): string | undefined {
  const { messages, libraries, base } = name.startsWith("enums/strong_") ? withStrongEnums : withIntEnums;
  const environment = new Environment({
    base: spec.disableMacros ? libraries.map((library) => ({ ...library, macros: [] })) : base,
    container: spec.container,
    ...declare(spec, messages),
  });
  const bindings = Object.fromEntries(
    Object.entries(spec.bindings).map(([variable, { kind }]) => {
      if (kind.case !== "value") throw new Error(`the suite has a binding of kind ${kind.case}`);
      return [variable, valueFrom(kind.value, messages)];
    }),
  );
  const wanted = expectation(spec, messages);
  // An expected error may come from a constant worked out at compile time, but never from the parser or the checker.
  const ast = environment.parse(spec.expr);
  const [mistake] = spec.disableCheck ? [] : environment.check(ast).diagnostics;
  if (mistake !== undefined) return `${spec.expr} does not check: ${mistake.message}`;
  const found: Outcome = {};
  try {
    const program = environment.compile(ast, { check: !spec.disableCheck });
    if (wanted.type !== undefined) found.type = formatType(program.type);
    if (!spec.checkOnly) found.value = show(program.evaluate(bindings));
  } catch (error) {
    if (!(error instanceof EvaluationError || error instanceof DiagnosticError)) throw error;
    // A function's own JavaScript error reaches the caller as the cause of a CEL error.
    if (error.cause instanceof Error) throw error.cause;
    found.error = error.message;
  }
  const right = wanted.error ? found.error !== undefined : JSON.stringify(found) === JSON.stringify(wanted);
  return right ? undefined : `${spec.expr} gave ${JSON.stringify(found)}, not ${JSON.stringify(wanted)}`;
}
