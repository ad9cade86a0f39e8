import { displayName } from "../syntax/operators.js";
import type { Callable } from "./declarations.js";
import { formatType } from "./types.js";

const MAX_SIGNATURES_SHOWN = 4;

/** A call as it is written, with types in place of its operands. */
export function formatCall(name: string, member: boolean, types: readonly string[]): string {
  const [first = "", second = "", third = ""] = types;
  if (name === "_?_:_") return `${first} ? ${second} : ${third}`;
  if (name.startsWith("_[")) return `${first}[${name.includes("?") ? "?" : ""}${second}]`;
  if (displayName(name) === name) {
    return member ? `${first}.${name}(${types.slice(1).join(", ")})` : `${name}(${types.join(", ")})`;
  }
  return types.length === 2 ? `${first} ${displayName(name)} ${second}` : `${displayName(name)}(${types.join(", ")})`;
}

function advice({ name, overloads }: Callable, types: readonly string[]): string {
  if (types.includes("int") && types.includes("double")) {
    return "; a whole number is an int and does not mix with a double, so convert it with double(…)";
  }
  if (name === "_+_" && types.includes("string")) return "; convert the other side with string(…)";
  if (displayName(name) !== name || overloads.length > MAX_SIGNATURES_SHOWN) return "";
  const signatures = overloads.map((each) => formatCall(name, each.member, each.parameters.map(formatType)));
  return `; there is ${signatures.join(", ")}`;
}

export function noOverloadMessage(callable: Callable, member: boolean, types: readonly string[]): string {
  return `no such overload: ${formatCall(callable.name, member, types)}${advice(callable, types)}`;
}
