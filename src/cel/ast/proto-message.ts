import { DiagnosticError, getKey, isObject, type Json, type JsonObject } from "../../json/index.js";
import { MAX_INT, MIN_INT } from "../values/value.js";

/** A message in protobuf's JSON form, which may spell a field in either case and leave defaults out. */
export class Message {
  constructor(
    private readonly json: JsonObject,
    private readonly parent?: Message,
    private readonly steps: readonly (string | number)[] = [],
  ) {}

  get(field: string): Json | undefined {
    const value = getKey(this.json, field);
    return value !== undefined
      ? value
      : getKey(
          this.json,
          field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
        );
  }

  text(field: string): string {
    const value = this.get(field) ?? "";
    return typeof value === "string" ? value : this.fail("expected a string", field);
  }

  integer(field: string, min: bigint = MIN_INT, max: bigint = MAX_INT): bigint {
    const value = this.get(field) ?? 0;
    const integer = typeof value !== "object" && /^-?\d{1,20}$/.test(String(value)) ? BigInt(value) : undefined;
    return integer !== undefined && integer >= min && integer <= max
      ? integer
      : this.fail("expected an integer in range", field);
  }

  optional(field: string): Message | undefined {
    const value = this.get(field) ?? undefined;
    return value === undefined ? undefined : this.child(value, field);
  }

  required(field: string): Message {
    return this.optional(field) ?? this.fail("it is missing", field);
  }

  list(field: string): Json[] {
    const value = this.get(field) ?? [];
    return Array.isArray(value) ? value : this.fail("expected a list", field);
  }

  messages(field: string): Message[] {
    return this.list(field).map((item, index) => this.child(item, field, index));
  }

  fail(message: string, ...steps: (string | number)[]): never {
    throw new DiagnosticError([
      { severity: "error", subject: "not a CEL AST", path: [...this.path(), ...steps], message },
    ]);
  }

  private path(): (string | number)[] {
    return [...(this.parent?.path() ?? []), ...this.steps];
  }

  private child(value: Json, ...steps: (string | number)[]): Message {
    return isObject(value) ? new Message(value, this, steps) : this.fail("expected an object", ...steps);
  }
}
