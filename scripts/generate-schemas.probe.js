// OpenAPI leaves out most defaults, and does not say which fields lose a `false`, `0` or `""`. So we ask: a mutating
// webhook sees an object after decoding and defaulting but before validation, and a skeleton need not be valid.
import { once } from "node:events";
import { createServer } from "node:https";
import { json } from "node:stream/consumers";
import { eventually } from "./generate-schemas.server.js";

const ZEROS = { string: "", boolean: false, int32: 0, int64: 0 };

/** Values without which another field gets no default. */
const SEEDS = { "rbac.v1.Subject": { kind: "User" } };

/** Every struct and list that a type can hold, with its scalars either zero or absent. */
function skeleton(types, entry, zeros, parents = []) {
  if (entry.ref in ZEROS) return zeros ? ZEROS[entry.ref] : undefined;
  if (entry.items) {
    const item = skeleton(types, entry.items, zeros, parents);
    return typeof item === "object" ? [item] : undefined;
  }
  const properties = types[entry.ref]?.properties;
  if (!properties || parents.includes(entry.ref)) return undefined;
  const build = ([key, field]) => [key, skeleton(types, field, zeros, [...parents, entry.ref])];
  return { ...Object.fromEntries(Object.entries(properties).map(build)), ...(!zeros && SEEDS[entry.ref]) };
}

/** Tells `note` of each scalar field: what was sent and what the webhook saw. */
function compare(types, entry, sent, seen, note) {
  if (entry.items) return seen[0] && compare(types, entry.items, sent[0], seen[0], note);
  for (const [key, field] of Object.entries(types[entry.ref].properties)) {
    if (typeof sent[key] !== "object") note(field, sent[key], seen[key]);
    else if (seen[key]) compare(types, field, sent[key], seen[key], note);
  }
}

/** Gives a function that creates an object as a dry run and returns what the webhook saw, if it was called. */
async function registerWebhook(server, webhook) {
  let seen;
  webhook.on("request", async (incoming, response) => {
    const { apiVersion, kind, request } = await json(incoming);
    seen = request.object;
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ apiVersion, kind, response: { uid: request.uid, allowed: false } }));
  });
  await server.call("POST", "/apis/admissionregistration.k8s.io/v1/mutatingwebhookconfigurations", {
    metadata: { name: "probe" },
    webhooks: [
      {
        name: "probe.celgraft.io",
        admissionReviewVersions: ["v1"],
        sideEffects: "None",
        clientConfig: {
          url: `https://127.0.0.1:${webhook.address().port}`,
          caBundle: server.tls().cert.toString("base64"),
        },
        rules: [{ apiGroups: ["*"], apiVersions: ["*"], resources: ["*"], operations: ["CREATE"] }],
        matchConditions: [{ name: "probe", expression: "request.dryRun" }],
      },
    ],
  });
  return async (path, object) => {
    seen = undefined;
    // The webhook refuses everything, so the answer is always an error.
    await server.call("POST", `${path}?dryRun=All`, object).catch(() => {});
    return seen;
  };
}

function applyFindings(findings) {
  for (const [field, { dropped, filled }] of findings) {
    // A type is used in many places. Only what held in all of them is recorded.
    if (dropped.size === 1 && dropped.has(true)) field.omitEmpty = true;
    const [value, ...others] = [...filled].filter((value) => value !== undefined);
    const isScalar = value !== undefined && typeof value !== "object";
    // A time that is filled in is the present one.
    if (isScalar && field.ref !== "meta.v1.Time" && others.length === 0 && value !== field.default)
      field.serverDefault = value;
  }
}

/** Sets `omitEmpty` and `serverDefault` in `types`. Returns the resources that no webhook is called for. */
export async function probeDefaults(server, resources, types) {
  const findings = new Map();
  const note = (field, sent, seen) => {
    if (!findings.has(field)) findings.set(field, { dropped: new Set(), filled: new Set() });
    if (sent === undefined) findings.get(field).filled.add(seen);
    else if (!sent) findings.get(field).dropped.add(seen !== sent);
  };
  const unseen = new Set();
  const webhook = createServer(server.tls()).listen(0, "127.0.0.1");
  await once(webhook, "listening");
  try {
    const observe = await registerWebhook(server, webhook);
    const metadata = { name: "probe" };
    await eventually(async () => {
      if (!(await observe("/api/v1/namespaces/default/configmaps", { metadata }))) throw new Error("no webhook call");
    });
    for (const { group, version, name, namespaced, verbs, kind, type } of resources) {
      if (name.includes("/") || !verbs.includes("create")) continue;
      const path = `${group ? `/apis/${group}` : "/api"}/${version}${namespaced ? "/namespaces/default" : ""}/${name}`;
      const head = { apiVersion: group ? `${group}/${version}` : version, kind: kind.split("/")[2] };
      for (const zeros of [false, true]) {
        const sent = { ...skeleton(types, { ref: type }, zeros), ...head };
        const seen = await observe(path, { ...sent, metadata });
        if (seen) compare(types, { ref: type }, sent, { ...seen, metadata: undefined }, note);
        else unseen.add(name);
      }
    }
  } finally {
    webhook.close().closeAllConnections();
  }
  applyFindings(findings);
  return [...unseen];
}
