import { didYouMean, unescapeStep } from "../../json/index.js";
import { celTypeOf, fieldSchema, type Schema } from "../../schema/index.js";
import { unknownField } from "./fields.js";
import { fit, type Output, type Slot } from "./output.js";
import { Guard, isClosed, nounOf, UNKNOWN, type Shape } from "./shape.js";

const OPS = ["add", "remove", "replace", "move", "copy", "test"];

/** Checks what is constant in a list of `JSONPatch{…}`. */
export function fitPatches(shape: Shape, root: Slot, output: Output): void {
  if (!output.run.spend()) return;
  for (const part of shape.options ?? shape.items ?? []) fitPatches(part, root, output);
  if (shape.struct !== "JSONPatch") return;
  const field = (name: string): Shape | undefined => shape.entries!.find(({ key }) => key === name)?.value;
  const [op, path, from, value] = ["op", "path", "from", "value"].map(field);
  const name = op?.constant;
  if (typeof name === "string" && !OPS.includes(name)) {
    return output.run.note(
      op!.at ?? root.at,
      () => `'${name}' is not one of ${OPS.join(", ")}${didYouMean(name, OPS)}`,
    );
  }
  const needed = name === "move" || name === "copy" ? ["op", "path", "from"] : ["op"];
  const missing = needed.find((each) => field(each) === undefined);
  if (missing) output.run.note(shape.at ?? root.at, () => `this JSONPatch needs '${missing}'`);
  // A test asks, as `has` does.
  const guard = name === "test" ? Guard.Asked : Guard.None;
  if (from) follow(from, root, output, guard);
  const slot = path && follow(path, root, output, guard);
  if (slot && name !== "test") fit(value ?? UNKNOWN, slot, output);
}

function follow(
  { constant, prefix, at: written }: Shape,
  root: Slot,
  { run }: Output,
  guard: number,
): Slot | undefined {
  const pointer = typeof constant === "string" ? constant : prefix;
  if (pointer === undefined) return undefined;
  const at = written ?? root.at;
  const stop = (problem?: () => string): undefined => void run.note(at, problem, { guard });
  if (pointer !== "" && !pointer.startsWith("/"))
    return stop(() => `a path starts with '/'; did you mean '/${pointer}'?`);
  const tokens = pointer.split("/").slice(1, constant === undefined ? -1 : undefined);
  const path: string[] = [];
  let schema: Schema | undefined = root.schema;
  for (const token of tokens) {
    const owner: Schema | undefined = schema;
    const key = unescapeStep(token);
    if (owner === undefined) break;
    if (owner.type === "array") {
      if (!/^(?:-?\d+|-)$/.test(key))
        return stop(() => `'${path.at(-1)}' is a list, so an index or '-' must come before '${key}'`);
      schema = owner.items;
      continue;
    }
    schema = fieldSchema(owner, key);
    if (schema === undefined && isClosed(owner)) return stop(() => unknownField(key, owner));
    const noun = nounOf(celTypeOf(owner));
    if (noun && noun !== "an object") {
      return stop(() => `'${path.at(-1)}' is ${noun}, so it has no '${key}'; write a '/' inside a key as '~1'`);
    }
    path.push(key);
  }
  stop();
  return constant === undefined ? undefined : { schema, path, at };
}
