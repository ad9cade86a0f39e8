import { CheckedExprSchema } from "@bufbuild/cel-spec/cel/expr/checked_pb.js";
import { ParsedExprSchema } from "@bufbuild/cel-spec/cel/expr/syntax_pb.js";
import { fromBinary, fromJson, toBinary, toJson, type DescMessage, type JsonValue } from "@bufbuild/protobuf";
import { DiagnosticError } from "../../json/index.js";
import { astFromJson, MAX_STORED_DEPTH } from "../ast/read-proto.js";
import { astToJson } from "../ast/write-proto.js";
import type { CheckedAst } from "../checker/checker.js";
import type { Ast } from "../syntax/ast.js";

/** A node takes up to three messages: a map, its entry and the entry's value. */
const LIMITS = { recursionLimit: 3 * MAX_STORED_DEPTH };

/** `cel.expr.ParsedExpr` in protobuf's binary form, or `cel.expr.CheckedExpr` if the AST was checked. */
export function astToBinary(ast: Ast | CheckedAst): Uint8Array {
  const schema: DescMessage = "types" in ast ? CheckedExprSchema : ParsedExprSchema;
  return toBinary(schema, fromJson(schema, astToJson(ast) as JsonValue, LIMITS));
}

/** Like `astFromJson`. The bytes do not tell which of the two messages they are. */
export function astFromBinary(bytes: Uint8Array, form: "parsed" | "checked", source?: string): Ast {
  const schema: DescMessage = form === "checked" ? CheckedExprSchema : ParsedExprSchema;
  let json: JsonValue;
  try {
    json = toJson(schema, fromBinary(schema, bytes, LIMITS));
  } catch (error) {
    throw new DiagnosticError([
      { severity: "error", subject: `not a ${schema.typeName}`, message: (error as Error).message },
    ]);
  }
  return astFromJson(json, source);
}
