import { isObject, normalizeInteger } from "../../json/index.js";
import type { Ast, Call, Expr, Item, MapEntry, Node, StructField } from "../syntax/ast.js";
import { MAX_EXPRESSION_DEPTH } from "../syntax/parser.js";
import { double, MAX_UINT, Uint, type Value } from "../values/value.js";
import { Message } from "./proto-message.js";

/** A macro's expansion is up to four levels deep where its call was one. */
export const MAX_STORED_DEPTH = 4 * MAX_EXPRESSION_DEPTH;

function readConstant(constant: Message): Value {
  const has = (field: string): boolean => constant.get(field) !== undefined;
  if (has("nullValue")) return null;
  if (has("boolValue")) return constant.get("boolValue") === true;
  if (has("stringValue")) return constant.text("stringValue");
  if (has("int64Value")) return normalizeInteger(constant.integer("int64Value"));
  if (has("uint64Value")) return new Uint(constant.integer("uint64Value", 0n, MAX_UINT));
  if (has("doubleValue")) {
    const written = constant.get("doubleValue");
    const value = typeof written === "object" ? NaN : Number(written);
    return Number.isNaN(value) && written !== "NaN" ? constant.fail("expected a number", "doubleValue") : double(value);
  }
  if (!has("bytesValue")) constant.fail("expected a null, bool, int64, uint64, double, string or bytes value");
  const base64 = constant.text("bytesValue").replaceAll("-", "+").replaceAll("_", "/");
  try {
    return Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
  } catch {
    return constant.fail("expected base64", "bytesValue");
  }
}

class Reader {
  private readonly positions: Message | undefined;
  private readonly macroCalls: Message | undefined;
  private readonly references: Message | undefined;
  /** By offset in code points, the offset in UTF-16 units. */
  private readonly units: number[] = [0];
  private readonly seen = new Map<number, Expr | undefined>();
  private depth = 0;

  constructor(root: Message, source: string) {
    this.positions = root.optional("sourceInfo")?.optional("positions");
    this.macroCalls = root.optional("sourceInfo")?.optional("macroCalls");
    this.references = root.optional("referenceMap");
    for (const char of source) this.units.push(this.units.at(-1)! + char.length);
  }

  read(message: Message): Expr {
    const node = this.node(message);
    if (this.seen.has(node.id)) message.fail(`the id ${node.id} is used twice`, "id");
    this.seen.set(node.id, undefined);
    const known = this.references?.optional(String(node.id))?.optional("value");
    const body = known
      ? { kind: "literal" as const, ...node, value: readConstant(known) }
      : this.body(message, node, (child) => this.read(child));
    const macro = this.macroOf(node);
    const expr = macro ? { ...body, macro } : body;
    this.seen.set(node.id, expr);
    return expr;
  }

  private node(message: Message): Node {
    const id = Number(message.integer("id", 0n, BigInt(Number.MAX_SAFE_INTEGER)));
    const position = Math.max(0, Number(this.positions?.integer(String(id)) ?? 0));
    return { id, offset: this.units[position] ?? position };
  }

  /** A recorded call copies its operands, except that an expansion among them is only named by its id. */
  private macroOf(node: Node): Call | undefined {
    const call = this.macroCalls?.optional(String(node.id))?.optional("callExpr");
    const readOperand = (message: Message): Expr => {
      const own = this.node(message);
      const expanded = this.macroCalls?.get(String(own.id)) !== undefined;
      return (expanded ? this.seen.get(own.id) : undefined) ?? this.body(message, own, readOperand);
    };
    return call && readCall(call, node, readOperand);
  }

  private body(message: Message, node: Node, read: (child: Message) => Expr): Expr {
    if (++this.depth > MAX_STORED_DEPTH) new Message({}).fail(`it is nested more than ${MAX_STORED_DEPTH} levels deep`);
    const kind = KINDS.find((field) => message.optional(field)) ?? message.fail(`expected one of ${KINDS.join(", ")}`);
    const expr = READERS[kind](message.required(kind), node, read, (entry) => this.node(entry));
    this.depth--;
    return expr;
  }
}

type ReadKind = (body: Message, node: Node, read: (child: Message) => Expr, nodeOf: (entry: Message) => Node) => Expr;

function readCall(call: Message, node: Node, read: (child: Message) => Expr): Call {
  const target = call.optional("target");
  return {
    kind: "call",
    ...node,
    name: call.text("function"),
    ...(target && { target: read(target) }),
    args: call.messages("args").map(read),
  };
}

const READERS = {
  constExpr: (body, node): Expr => ({ kind: "literal", ...node, value: readConstant(body) }),
  identExpr: (body, node): Expr => ({ kind: "identifier", ...node, name: body.text("name") }),
  selectExpr: (body, node, read): Expr => {
    const operand = read(body.required("operand"));
    return { kind: "select", ...node, operand, field: body.text("field"), test: body.get("testOnly") === true };
  },
  callExpr: readCall,
  listExpr: (body, node, read): Expr => {
    const optional = new Set(body.list("optionalIndices"));
    return {
      kind: "list",
      ...node,
      items: body.messages("elements").map((item, i) => ({ value: read(item), optional: optional.has(i) })),
    };
  },
  structExpr: (body, node, read, nodeOf): Expr => {
    const item = (entry: Message): Node & Item => ({
      ...nodeOf(entry),
      value: read(entry.required("value")),
      optional: entry.get("optionalEntry") === true,
    });
    const [name, entries] = [body.text("messageName"), body.messages("entries")];
    if (name === "")
      return {
        kind: "map",
        ...node,
        entries: entries.map((entry): MapEntry => ({ key: read(entry.required("mapKey")), ...item(entry) })),
      };
    return {
      kind: "struct",
      ...node,
      name,
      fields: entries.map((entry): StructField => ({ name: entry.text("fieldKey"), ...item(entry) })),
    };
  },
  comprehensionExpr: (body, node, read): Expr => ({
    kind: "comprehension",
    ...node,
    variable: body.text("iterVar"),
    ...(body.text("iterVar2") && { variable2: body.text("iterVar2") }),
    range: read(body.required("iterRange")),
    accumulator: body.text("accuVar"),
    init: read(body.required("accuInit")),
    condition: read(body.required("loopCondition")),
    step: read(body.required("loopStep")),
    result: read(body.required("result")),
  }),
} satisfies Record<string, ReadKind>;

const KINDS = Object.keys(READERS) as (keyof typeof READERS)[];

/**
 * Reads `cel.expr.ParsedExpr` or `CheckedExpr` from protobuf's JSON form. Stored types are not trusted: compiling
 * checks the AST again. Neither form holds the source; given here, it gets the caret in errors.
 */
export function astFromJson(json: unknown, source: string = ""): Ast {
  const root = isObject(json) ? new Message(json) : new Message({}).fail("expected an object");
  return { root: new Reader(root, source).read(root.required("expr")), source };
}
