// What the controller assumes of the API server's preconditions and refusals.
import { beforeAll, expect, test } from "vitest";
import { Client, MERGE_PATCH } from "../../src/cluster/client.js";
import { problemOf } from "../../src/cluster/generation/report.js";
import { StatusWriter } from "../../src/cluster/status.js";
import { labelling, setOf, template } from "../admission/support.js";
import { clientFor } from "../support/client.js";
import { startCluster, type Cluster } from "../support/cluster.js";

let cluster: Cluster;
let client: Client;
beforeAll(async () => {
  cluster = await startCluster();
  client = clientFor(cluster);
  return () => (client.close(), cluster.stop());
});

const SECRETS = "/api/v1/namespaces/default/secrets";

test("a status does not land on a new resource of the same name", async () => {
  await cluster.kubectl(["apply", "--server-side", "-f", "crds"]);
  const path = "/apis/celgraft.io/v1alpha1/clustertemplates";
  await expect.poll(() => client.find(path)).toBeDefined();
  const create = () => client.call("POST", path, { body: template("t", labelling({ a: "'b'" })) });
  const report = (stored) =>
    new StatusWriter(client, { stored: () => stored, refusalFor: () => undefined }).write(
      setOf([stored]),
      undefined,
      () => [],
    );
  const former = await create();
  await client.call("DELETE", `${path}/t`);
  const present = await create();
  await report(former);
  expect((await client.find(`${path}/t`)).status?.conditions).toBeUndefined();
  await report(present);
  expect((await client.find(`${path}/t`)).status.conditions).toMatchObject([{ type: "Ready", status: "True" }]);
  const { items } = await client.find("/apis/events.k8s.io/v1/namespaces/default/events");
  expect(items.filter(({ regarding }) => regarding.name === "t")).toMatchObject([{ reason: "Compiled" }]);

  // The uid alone would not have kept it off.
  const body = { metadata: { uid: former.metadata.uid }, status: { observedGeneration: 9 } };
  const patched = await client.call("PATCH", `${path}/t/status`, { body, contentType: MERGE_PATCH });
  expect(patched.status.observedGeneration).toBe(9);
});

test("the API server quotes what it refuses in a Secret, and the client does not", async () => {
  const body = { metadata: { name: "a", labels: { a: "hunter two" } } };
  await expect(client.call("POST", SECRETS.replace("secrets", "configmaps"), { body })).rejects.toThrow("hunter two");
  await expect(client.call("POST", SECRETS, { body })).rejects.toThrow(/^the API server answered 422$/);
});

test("a missing permission is told apart from other refusals", async () => {
  const { server, headers, tls } = client.credentials;
  const nobody = new Client({ server, tls, headers: { ...headers, "impersonate-user": "no body" } });
  for (const [method, path, verb] of [
    ["GET", SECRETS, "list"],
    ["DELETE", `${SECRETS}/a`, "delete"],
  ]) {
    expect(problemOf("it", await nobody.call(method, path).catch((error) => error), true)).toEqual({
      reason: "Forbidden",
      message: `it: User "no body" cannot ${verb} resource "secrets" in API group ""`,
    });
  }
  nobody.close();
});
