import type { Select } from "../syntax/ast.js";
import { Failure } from "../values/failure.js";
import { isPlainMap, type Value } from "../values/value.js";
import { access, hasField } from "./access.js";
import type { Step } from "./planner.js";

/** V8 looks a key up much faster once the string has been a property's name. */
export function interned(text: string): string {
  return Object.keys({ [text]: null })[0]!;
}

/** Whether reading this key from a plain object can only find the object's own property. */
export function isSafeKey(key: string): boolean {
  return !(key in Object.prototype);
}

/** Reads the first of `names` that is bound. */
export function variableStep(names: readonly string[], offset: number, otherwise?: Step): Step {
  const unbound: Step =
    otherwise ??
    ((): never => {
      throw new Failure(`no value was given for the variable '${names.at(-1)}'`).at(offset);
    });
  return names.map(interned).reduceRight((next: Step, name): Step => {
    const safe = isSafeKey(name);
    return (evaluation) => {
      const { bindings } = evaluation;
      const value = safe || Object.hasOwn(bindings, name) ? bindings[name] : undefined;
      return value === undefined ? next(evaluation) : (value as Value);
    };
  }, unbound);
}

/** `operand.a.b.c` as one step. */
export function pathStep(operand: Step, selects: readonly Select[]): Step {
  const fields = selects.map(({ field }) => interned(field));
  const offsets = selects.map(({ offset }) => offset);
  const safe = fields.every(isSafeKey);
  return (evaluation) => {
    let value = operand(evaluation);
    for (let i = 0; i < fields.length; i++) {
      const field = fields[i]!;
      const found = safe && isPlainMap(value) ? value[field] : undefined;
      value = found === undefined ? access(value, field, offsets[i]!) : found;
    }
    return value;
  };
}

export function presenceStep(operand: Step, select: Select): Step {
  const field = interned(select.field);
  const safe = isSafeKey(field);
  return (evaluation) => {
    const owner = operand(evaluation);
    return safe && isPlainMap(owner) ? owner[field] !== undefined : hasField(owner, field, select.offset);
  };
}
