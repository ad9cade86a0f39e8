import { CelObject, Optional, type Bindings, type Value } from "../../cel/index.js";
import { adopt, childrenOf, Failure, isList, JsonWriter, Kind, kindOf } from "../../cel/internal.js";
import { mapGet, mapKeys, type Expr, type MapValue, type Meter } from "../../cel/internal.js";
import { didYouMean, printJson, type Json } from "../../json/index.js";
import type { Expression } from "../../template/index.js";

const MAX_SHOWN = 100;
const MAX_KEYS_LISTED = 12;
const ACCESSES = ["_[_]", "_[?_]", "_?._"];
const FREE: Meter = { charge: () => undefined, effort: () => undefined };

/** The loop variables around a node, each with the values that it takes. */
type Locals = ReadonlyMap<string, () => Value[]>;

/** An owner and a key, for `a.b` and `a[b]`. */
function partsOf(node: Expr): readonly Expr[] | undefined {
  if (node.kind === "select") return [node.operand, { ...node, kind: "literal", value: node.field }];
  return node.kind === "call" && ACCESSES.includes(node.name) ? node.args : undefined;
}

function contentOf(value: Value | undefined): Value[] {
  const content = value instanceof Optional ? value.value : value;
  return content === undefined ? [] : [adopt(content)];
}

function member(owner: Value, key: Value): Value[] {
  if (isList(owner)) return contentOf(typeof key === "number" ? owner[key] : undefined);
  if (kindOf(owner) === Kind.Map) return contentOf(mapGet(owner as MapValue, key));
  return contentOf(owner instanceof CelObject && typeof key === "string" ? owner.field?.(key) : undefined);
}

function keysIn(owner: Value): readonly Value[] {
  if (isList(owner)) return owner.map((_, index) => index);
  return kindOf(owner) === Kind.Map ? mapKeys(owner as MapValue, FREE) : [];
}

/** The values that a path of fields and indexes may stand for; none for anything that has to be calculated. */
function valuesOf(node: Expr, bindings: Bindings, locals: Locals): Value[] {
  const of = (child: Expr): Value[] => valuesOf(child, bindings, locals);
  try {
    if (node.kind === "literal") return [node.value];
    if (node.kind === "identifier") return locals.get(node.name)?.() ?? contentOf(bindings[node.name] as Value);
    if (node.macro?.name === "filter") return of(node.macro.target!);
    if (node.kind === "call" && ["dyn", "orValue"].includes(node.name)) return of(node.target ?? node.args[0]!);
    const [owner, key] = partsOf(node) ?? [];
    return owner && key ? of(owner).flatMap((each) => of(key).flatMap((name) => member(each, name))) : [];
  } catch (error) {
    if (error instanceof Failure) return [];
    throw error;
  }
}

/** Visits parents first, and their children if `visit` says so. */
function walk(node: Expr, bindings: Bindings, locals: Locals, visit: (node: Expr, locals: Locals) => boolean): void {
  if (!visit(node, locals)) return;
  if (node.kind !== "comprehension") return childrenOf(node).forEach((child) => walk(child, bindings, locals, visit));
  const ranges = (): Value[] => valuesOf(node.range, bindings, locals);
  const inner = new Map(locals).set(node.variable, () =>
    ranges().flatMap((range) => (isList(range) && !node.variable2 ? range.flatMap(contentOf) : keysIn(range))),
  );
  if (node.variable2) {
    inner.set(node.variable2, () => ranges().flatMap((range) => keysIn(range).flatMap((key) => member(range, key))));
  }
  for (const child of childrenOf(node)) walk(child, bindings, child === node.range ? locals : inner, visit);
}

/** The end of a message about the key that is missing at an offset: a likely slip, or else the keys that are there. */
export function keyAdvice({ ast }: Expression, bindings: Bindings, offset: number | undefined): string {
  let advice = "";
  walk(ast.root, bindings, new Map(), (node, locals) => {
    const [owner, key] = (node.offset === offset && partsOf(node)) || [];
    if (!owner || !key) return true;
    const owners = valuesOf(owner, bindings, locals);
    const names = valuesOf(key, bindings, locals).filter((name) => typeof name === "string");
    const name = names.find((each) => owners.some((one) => member(one, each).length === 0));
    if (name === undefined) return false;
    const lacking = owners.filter((each) => !isList(each) && member(each, name).length === 0);
    const keys = [...new Set(lacking.flatMap(keysIn))].filter((each) => typeof each === "string");
    const listed = keys.slice(0, MAX_KEYS_LISTED).join(", ") + (keys.length > MAX_KEYS_LISTED ? ", …" : "");
    advice = didYouMean(name, keys) || (listed && `; the keys are ${listed}`);
    return false;
  });
  return advice;
}

function pathText(node: Expr): string | undefined {
  if (node.kind === "identifier") return /^[a-z]/i.test(node.name) ? node.name : undefined;
  const [owner, key] = partsOf(node) ?? [];
  const head = owner && pathText(owner);
  if (!head || !key) return undefined;
  if (key.kind !== "literal") return pathText(key) && `${head}[${pathText(key)}]`;
  return typeof key.value === "string" && /^[a-z_]\w*$/i.test(key.value)
    ? `${head}.${key.value}`
    : `${head}[${show(key.value)}]`;
}

function show(value: Value): string {
  try {
    const text = printJson((new JsonWriter().write(value) ?? null) as Json);
    return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
  } catch (error) {
    if (error instanceof Failure) return "…";
    throw error;
  }
}

/** What an expression reads from its variables, such as `object.spec.replicas is 2`. */
export function valuesRead({ ast }: Expression, bindings: Bindings): string[] {
  const found = new Set<string>();
  walk(ast.root, bindings, new Map(), (node, locals) => {
    const text = pathText(node);
    if (text === undefined) return true;
    const root = /^\w+/.exec(text)![0];
    const values = valuesOf(node, bindings, locals).map(show);
    if (values.length > 0) found.add(`${text} is ${[...new Set(values)].slice(0, MAX_KEYS_LISTED).join(", ")}`);
    else if (root in bindings && !locals.has(root)) found.add(`${text} is absent`);
    return false;
  });
  return [...found];
}
