import type { Json, JsonObject } from "../../json/index.js";
import type { CheckedAst } from "../checker/checker.js";
import type { Type } from "../checker/types.js";
import type { Ast, Call, Expr, Item, Node } from "../syntax/ast.js";
import { encodeBase64 } from "../values/bytes.js";
import { Duration, Timestamp } from "../values/time.js";
import { Uint, WholeDouble, type Value } from "../values/value.js";

const PRIMITIVES: Partial<Record<Type["kind"], string>> = {
  bool: "BOOL",
  int: "INT64",
  uint: "UINT64",
  double: "DOUBLE",
  string: "STRING",
  bytes: "BYTES",
};

function writeConstant(value: Value): JsonObject {
  if (value === null) return { nullValue: null };
  if (typeof value === "boolean") return { boolValue: value };
  if (typeof value === "string") return { stringValue: value };
  if (value instanceof Uint8Array) return { bytesValue: encodeBase64(value) };
  if (value instanceof Uint) return { uint64Value: String(value.value) };
  if (value instanceof Timestamp) return { timestampValue: value.toJson() };
  if (value instanceof Duration) return { durationValue: value.toJson() };
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return { int64Value: String(value as number | bigint) };
  const number = value instanceof WholeDouble ? value.value : (value as number);
  // As numbers, these would not survive JSON.
  if (Object.is(number, -0)) return { doubleValue: "-0" };
  return { doubleValue: Number.isFinite(number) ? number : String(number) };
}

function writeType({ kind, name, parameters, nullable }: Type): JsonObject {
  const primitive = PRIMITIVES[kind];
  if (primitive !== undefined) return nullable ? { wrapper: primitive } : { primitive };
  const inner = parameters.map(writeType);
  const [first = {}, second = {}] = inner;
  switch (kind) {
    case "null":
      return { null: null };
    case "timestamp":
    case "duration":
      return { wellKnown: kind.toUpperCase() };
    case "list":
      return { listType: { elemType: first } };
    case "map":
      return { mapType: { keyType: first, valueType: second } };
    case "type":
      return { type: first };
    case "object":
      return { messageType: name };
    case "opaque":
      return { abstractType: { name, ...repeated("parameterTypes", inner) } };
    default:
      return kind === "error" ? { error: {} } : { dyn: {} };
  }
}

/** Protobuf's JSON leaves an empty list out. */
function repeated(field: string, values: Json[]): JsonObject {
  return values.length === 0 ? {} : { [field]: values };
}

class Writer {
  readonly positions: JsonObject = {};
  readonly macroCalls: JsonObject = {};
  readonly referenceMap: JsonObject = {};
  readonly typeMap: JsonObject = {};
  /** By UTF-16 offset, the offset in code points, which is what the standard counts. */
  private readonly codePoints: number[] = [];

  constructor(
    source: string,
    private readonly checked: CheckedAst | undefined,
  ) {
    Array.from(source).forEach((char, index) => this.codePoints.push(...Array<number>(char.length).fill(index)));
  }

  /** Inside a recorded macro call, an expansion is only named by its id, and nothing is resolved. */
  write(expr: Expr, inMacro: boolean = false): JsonObject {
    if (expr.macro !== undefined && this.macroCalls[expr.id] === undefined) {
      this.macroCalls[expr.id] = { callExpr: this.call(expr.macro, expr.macro.name, expr.macro.target, true) };
    }
    const id = this.id(expr);
    if (inMacro) return expr.macro ? { id } : { id, ...this.body(expr, undefined, true) };
    const { types, names, overloads } = this.checked ?? {};
    const [type, name, reached] = [types?.get(expr.id), names?.get(expr.id), overloads?.get(expr.id)];
    if (type !== undefined) this.typeMap[id] = writeType(type);
    if (name !== undefined) this.referenceMap[id] = reached ? { overloadId: reached.map((each) => each.id) } : { name };
    return { id, ...this.body(expr, name, false) };
  }

  private id({ id, offset }: Node): string {
    this.positions[id] = this.codePoints[offset] ?? offset;
    return String(id);
  }

  /** As in cel-go, a checked AST has each name in full, and a namespace is no longer a node. */
  private body(expr: Expr, resolved: string | undefined, inMacro: boolean): JsonObject {
    const write = (child: Expr): JsonObject => this.write(child, inMacro);
    const entry = (item: Node & Item, key: JsonObject): JsonObject => ({
      id: this.id(item),
      ...key,
      value: write(item.value),
      ...(item.optional && { optionalEntry: true }),
    });
    switch (expr.kind) {
      case "literal":
        return { constExpr: writeConstant(expr.value) };
      case "identifier":
        return { identExpr: { name: resolved ?? expr.name } };
      case "select":
        if (resolved !== undefined) return { identExpr: { name: resolved } };
        return {
          selectExpr: { operand: write(expr.operand), field: expr.field, ...(expr.test && { testOnly: true }) },
        };
      case "call": {
        const namespaced = resolved !== undefined && resolved !== expr.name;
        return { callExpr: this.call(expr, resolved ?? expr.name, namespaced ? undefined : expr.target, inMacro) };
      }
      case "list": {
        const optional = expr.items.flatMap((item, index) => (item.optional ? [index] : []));
        const elements = expr.items.map((item) => write(item.value));
        return { listExpr: { ...repeated("elements", elements), ...repeated("optionalIndices", optional) } };
      }
      case "map":
        return {
          structExpr: repeated(
            "entries",
            expr.entries.map((item) => entry(item, { mapKey: write(item.key) })),
          ),
        };
      case "struct": {
        const entries = expr.fields.map((item) => entry(item, { fieldKey: item.name }));
        return { structExpr: { messageName: resolved ?? expr.name, ...repeated("entries", entries) } };
      }
      case "comprehension":
        return {
          comprehensionExpr: {
            iterVar: expr.variable,
            ...(expr.variable2 !== undefined && { iterVar2: expr.variable2 }),
            iterRange: write(expr.range),
            accuVar: expr.accumulator,
            accuInit: write(expr.init),
            loopCondition: write(expr.condition),
            loopStep: write(expr.step),
            result: write(expr.result),
          },
        };
    }
  }

  private call({ args }: Call, name: string, target: Expr | undefined, inMacro: boolean): JsonObject {
    const written = args.map((arg) => this.write(arg, inMacro));
    return { ...(target && { target: this.write(target, inMacro) }), function: name, ...repeated("args", written) };
  }
}

/** `cel.expr.ParsedExpr` in protobuf's JSON form, or `cel.expr.CheckedExpr` if the AST was checked. */
export function astToJson(ast: Ast | CheckedAst): JsonObject {
  const checked = "types" in ast ? ast : undefined;
  const writer = new Writer(ast.source, checked);
  const expr = writer.write(ast.root);
  const { positions, macroCalls, referenceMap, typeMap } = writer;
  let end = 0;
  const lineOffsets = ast.source.split("\n").map((line) => (end += Array.from(line).length + 1));
  return { expr, sourceInfo: { lineOffsets, positions, macroCalls }, ...(checked && { referenceMap, typeMap }) };
}
