// What the folders built on the engine need beyond its public face.
export { check, type CheckedAst } from "./checker/checker.js";
export { overloadsFor, type ResolvedCall } from "./checker/declarations.js";
export { noOverloadMessage } from "./checker/messages.js";
export { optionalContent, type Fields } from "./checker/types.js";
export { traversal, type FunctionDeclaration, type Struct } from "./library/declare.js";
export { dns1123Label, dns1123Subdomain, labelValue, qualifiedName } from "./library/kubernetes/names.js";
export { placed } from "./runtime/dispatch.js";
export { Evaluation, type Plan } from "./runtime/evaluation.js";
export { compileMeter, plan, type Planner, type Step } from "./runtime/planner.js";
export { childrenOf, forEachNode, type Ast, type Call, type Expr } from "./syntax/ast.js";
export { findClosingBrace } from "./syntax/lexer.js";
export { readsOf, selectionsFrom, type Selection } from "./syntax/selections.js";
export { adopt, typeNameOf } from "./values/adopt.js";
export { equals } from "./values/compare.js";
export { fail, Failure, quoted } from "./values/failure.js";
export { JsonWriter, type JsonOptions } from "./values/json.js";
export { mapGet, mapKeys, type MapValue } from "./values/map.js";
export {
  EMPTIED_LIST,
  EMPTIED_MAP,
  isList,
  Kind,
  kindOf,
  type List,
  type Meter,
  type StringMap,
} from "./values/value.js";
export { OutputBudget } from "./values/output-budget.js";
