import { Optional, type Bindings, type Program, type Value } from "../cel/index.js";
import { Evaluation, Failure } from "../cel/internal.js";
import { isObject, keysOf, type Diagnostic, type Json, type Path } from "../json/index.js";
import { rulesOf, type CompiledRule } from "./compile-rules.js";
import { isUnchanged, oldField, oldItems } from "./correlation.js";
import { ruleValue } from "./rule-values.js";
import { fieldSchema, type Schema } from "./types.js";
import { structuralFaults } from "./validate.js";

/** Kubernetes' limits: for all the rules of one object, and for what a `messageExpression` gives. */
const COST_BUDGET = 10_000_000;
const MAX_MESSAGE_BYTES = 5 * 1024;

export interface Violation extends Diagnostic {
  readonly path: Path;
  /** A rule's `reason`, such as `FieldValueForbidden`. */
  readonly reason?: string;
}

interface Node {
  readonly schema: Schema;
  readonly value: Json;
  readonly old: Json | undefined;
  readonly path: Path;
  readonly parent?: Node;
}

const holdsRules = new WeakMap<Schema, boolean>();

function hasRules(schema: Schema | undefined): schema is Schema {
  if (schema === undefined) return false;
  if (!holdsRules.has(schema)) {
    // Known before its parts are, since a built-in type may contain itself.
    holdsRules.set(schema, false);
    const { rules, items, additionalProperties, properties } = schema;
    holdsRules.set(schema, !!rules || [items, additionalProperties, ...(properties?.values() ?? [])].some(hasRules));
  }
  return holdsRules.get(schema)!;
}

function* nodesWithRules(parent: Node): Generator<Node> {
  const { schema, value, old, path } = parent;
  if (value === null) return;
  if (schema.rules) yield parent;
  if (Array.isArray(value) && hasRules(schema.items)) {
    const find = oldItems(schema, old);
    for (const [index, item] of value.entries()) {
      yield* nodesWithRules({ schema: schema.items, value: item, old: find(item), path: [...path, index], parent });
    }
  }
  if (!isObject(value)) return;
  for (const key of keysOf(value)) {
    const field = fieldSchema(schema, key);
    if (!hasRules(field)) continue;
    yield* nodesWithRules({ schema: field, value: value[key]!, old: oldField(old, key), path: [...path, key], parent });
  }
}

/** What cannot be traced to an old value is unchanged if the nearest thing around it that can be is. */
function isUntouched({ schema, value, old, parent }: Node): boolean {
  return old === undefined ? parent !== undefined && isUntouched(parent) : isUnchanged(schema, value, old);
}

function bindingsOf({ schema, value, old = null }: Node): { plain: Bindings; optional: Bindings } {
  const self = ruleValue(value, schema);
  const oldSelf = old === null ? undefined : ruleValue(old, schema);
  return { plain: { self, oldSelf }, optional: { self, oldSelf: Optional.of(oldSelf) } };
}

/** One object on its way through the rules, which share a budget. */
class RuleRun {
  readonly found: Violation[] = [];
  private readonly evaluation = new Evaluation({ budget: COST_BUDGET });

  /** False once a cost limit has ended the run. */
  check(node: Node): boolean {
    let bindings: ReturnType<typeof bindingsOf> | undefined;
    let untouched: boolean | undefined;
    for (const rule of rulesOf(node.schema).rules) {
      const { optionalOldSelf, reason, message, rule: text } = rule.source;
      if (rule.usesOldSelf && !optionalOldSelf && (node.old ?? null) === null) continue;
      try {
        bindings ??= bindingsOf(node);
        if (this.evaluation.run(rule.test.plan, optionalOldSelf ? bindings.optional : bindings.plain) === true)
          continue;
        // Ratcheting: an update need not mend what it leaves alone.
        const severity = !rule.usesOldSelf && (untouched ??= isUntouched(node)) ? "warning" : "error";
        const path = [...node.path, ...rule.fieldPath];
        this.found.push({ severity, path, message: this.explain(rule, bindings.plain), ...(reason && { reason }) });
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        const last = error.code === "limit";
        const words = `${error.message} evaluating rule: ${(message || text).trim()}`;
        this.found.push({ severity: "error", path: node.path, message: last ? `${words}; no more rules ran` : words });
        if (last) return false;
      }
    }
    return true;
  }

  private explain({ source, message }: CompiledRule, bindings: Bindings): string {
    const value = message && this.attempt(message, bindings);
    const text = typeof value === "string" ? value.trim() : "";
    if (text !== "" && !text.includes("\n") && Buffer.byteLength(text) <= MAX_MESSAGE_BYTES) return text;
    return source.message?.trim() || `failed rule: ${source.rule.trim()}`;
  }

  private attempt({ plan }: Program, bindings: Bindings): Value {
    try {
      return this.evaluation.run(plan, bindings);
    } catch (error) {
      if (error instanceof Failure && error.code !== "limit") return null;
      throw error;
    }
  }
}

/**
 * What the API server says of a value whose defaults are filled in: its structure first, then its rules. With `old`
 * it is an update. The schema must have passed `checkSchema`, or the rules that do not compile are left out.
 */
export function validateWithRules(schema: Schema, value: Json, old?: Json): Violation[] {
  const { diagnostics, blocking } = structuralFaults(schema, value, old);
  if (blocking || !hasRules(schema)) return diagnostics;
  const run = new RuleRun();
  for (const node of nodesWithRules({ schema, value, old, path: [] })) if (!run.check(node)) break;
  return [...diagnostics, ...run.found];
}
