import { BOOL, STRING } from "../../checker/types.js";
import { defineFunction, method, traversal, type FunctionDeclaration } from "../declare.js";

function affixCost(_: number, affix: number): number {
  return traversal(affix);
}

export const textFunctions: readonly FunctionDeclaration[] = [
  defineFunction("contains", {
    doc: "Whether the other string is part of this one.",
    examples: ["'nginx:1.27'.contains(':')"],
    overloads: [
      method([STRING, STRING], BOOL, (text, part) => text.includes(part), {
        id: "contains_string",
        cost: (text, part) => traversal(text) * traversal(part),
      }),
    ],
  }),
  defineFunction("startsWith", {
    doc: "Whether the string starts with the other.",
    examples: ["'kube-system'.startsWith('kube-')"],
    overloads: [
      method([STRING, STRING], BOOL, (text, prefix) => text.startsWith(prefix), {
        id: "starts_with_string",
        cost: affixCost,
      }),
    ],
  }),
  defineFunction("endsWith", {
    doc: "Whether the string ends with the other.",
    examples: ["'nginx:latest'.endsWith(':latest')"],
    overloads: [
      method([STRING, STRING], BOOL, (text, suffix) => text.endsWith(suffix), {
        id: "ends_with_string",
        cost: affixCost,
      }),
    ],
  }),
];
