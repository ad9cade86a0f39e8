import type { Change, World } from "./change.js";
import type { Permission } from "./permissions.js";

const PARALLEL = 16;
/** Above what the largest Template needs: 64 entries, each with its subresources, and four verbs. */
const MAX_CHECKS = 600;
const MAX_NAMED = 8;

const EVERYTHING: Permission = {
  verb: "*",
  group: "*",
  resource: "*",
  why: `is asked for in place of more than ${MAX_CHECKS} single permissions`,
};

function describe({ verb, group, resource, subresource, name }: Permission): string {
  const what = [resource + (group && `.${group}`), subresource].filter(Boolean).join("/");
  return `${verb} ${what}${name ? ` '${name}'` : ""}`;
}

function distinct(permissions: readonly Permission[]): Permission[] {
  const firsts = new Map<string, Permission>();
  for (const each of permissions) {
    const key = JSON.stringify([each.verb, each.group, each.resource, each.subresource ?? "", each.name ?? ""]);
    if (!firsts.has(key)) firsts.set(key, each);
  }
  return [...firsts.values()];
}

async function isAllowed(permission: Permission, { request, namespace }: Change, world: World): Promise<boolean> {
  const { username: user, uid, groups, extra } = request.userInfo;
  const { verb, group, resource, subresource, name } = permission;
  const narrowed = { ...(subresource && { subresource }), ...(name && { name }) };
  const resourceAttributes = { namespace, verb, group, version: "*", resource, ...narrowed };
  const { allowed } = await world.authorize({ user, uid, groups, extra, resourceAttributes });
  return allowed;
}

/** Says which of the permissions the author lacks, if any. It rejects if the cluster cannot be asked. */
export async function lackOf(
  required: readonly Permission[],
  change: Change,
  world: World,
): Promise<string | undefined> {
  const all = distinct(required);
  const asked = all.length > MAX_CHECKS ? [EVERYTHING] : all;
  const missing: Permission[] = [];
  for (let start = 0; start < asked.length && missing.length < MAX_NAMED; start += PARALLEL) {
    const batch = asked.slice(start, start + PARALLEL);
    const answers = await Promise.all(batch.map((each) => isAllowed(each, change, world)));
    missing.push(...batch.filter((_, index) => !answers[index]));
  }
  if (missing.length === 0) return undefined;
  const lines = missing.slice(0, MAX_NAMED).map((each) => `\n  ${describe(each)}, which ${each.why}`);
  return `in the namespace '${change.namespace}', user '${change.request.userInfo.username}' may not:${lines.join("")}`;
}
