import { formatPath } from "../../json/index.js";
import { holdsNull } from "../../schema/index.js";
import type { Expression } from "../../template/index.js";
import type { CompiledMutation, TemplateUnit } from "../compile/units.js";
import type { Output, Slot } from "./output.js";
import { Guard, type Shape } from "./shape.js";
import type { Target } from "./targets.js";

/** What an update may change in a Pod's spec, and the containers' names, which only say which one is meant. */
const MUTABLE =
  /^spec\.(?:(?:containers|initContainers)(?:\.(?:name|image))?$|activeDeadlineSeconds|terminationGracePeriodSeconds|tolerations|schedulingGates|ephemeralContainers)/;

const POD_UPDATE =
  "a Pod's spec cannot change on UPDATE, so every update of an older Pod that this would change is refused, even the removal of a finalizer; match only CREATE";
const REPLICA_SET =
  "a Deployment no longer recognises a ReplicaSet whose pod template was changed, and creates new ones without end; match Deployments or Pods instead";

export type Warn = (topic: string, slot: Slot, message: string) => void;

function matches({ routes }: Target, group: string, resource: string, operations: readonly string[]): boolean {
  return routes.some(
    ({ parent, subResource, operations: own }) =>
      parent.group === group &&
      parent.resource === resource &&
      !subResource &&
      own.some((each) => operations.includes(each)),
  );
}

/** Watches a mutation's writes for those that are valid and still do harm. */
export function pitfallWatcher(
  unit: TemplateUnit,
  mutation: CompiledMutation,
  target: Target,
  warn: Warn,
): Output["onWrite"] {
  const own: readonly Expression[] = mutation.type === "template" ? mutation.body.expressions : [mutation.expression];
  const expressions = [...own, ...unit.variables.values(), ...unit.conditions.map(({ test }) => test)];
  // An author who looks at these has thought of the case.
  const mentions = (word: RegExp): boolean => expressions.some(({ ast }) => word.test(ast.source));
  const updatesPods = matches(target, "", "pods", ["UPDATE"]) && !mentions(/\boperation\b|\boldObject\b/);
  const changesSets = matches(target, "apps", "replicasets", ["CREATE", "UPDATE"]) && !mentions(/\bownerReferences\b/);
  const options = mutation.type === "template" ? mutation.options : undefined;
  const replaces = options && options.unkeyedLists === undefined && options.existingValues !== "Keep";
  return (slot, shape, leaf) => {
    if (slot.at.guard === Guard.Unreachable) return;
    const { path, schema } = slot;
    const written = leaf || shape.entries?.length === 0;
    if (written && updatesPods && path[0] === "spec" && path.length > 1 && !MUTABLE.test(path.join("."))) {
      warn("update", slot, POD_UPDATE);
    }
    if (written && changesSets && path[0] === "spec" && path[1] === "template") warn("sets", slot, REPLICA_SET);
    // A key whose entries were all deleted or commented out.
    const empty = shape.type.kind === "null" && slot.at.site.text === "" && options?.existingValues !== "Keep";
    if (empty && (schema?.type === "object" || schema?.type === "array") && !holdsNull(schema)) {
      const name = formatPath(path);
      warn(`null ${name}`, slot, `an empty value is null, which clears all of ${name}; write unset() if that is meant`);
    }
    if (replaces && schema?.items?.properties && !schema.listKeys && isFresh(shape) && !mentions(wordOf(path))) {
      const name = formatPath(path);
      const advice = "set unkeyedLists to Union to add to it, or to Replace if that is meant";
      warn(name, slot, `${name} has no keys, so this replaces the items that it has; ${advice}`);
    }
  };
}

/** A list that is written out, not taken from somewhere. */
function isFresh({ items }: Shape): boolean {
  return items !== undefined && items.length > 0 && items.every(({ schema }) => schema === undefined);
}

function wordOf(path: readonly string[]): RegExp {
  return new RegExp(`\\.\\??${path.at(-1)!.replace(/\W/g, "\\$&")}\\b`);
}
