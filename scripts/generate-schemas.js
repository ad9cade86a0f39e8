// Writes src/schema/builtin.json from a real API server. With --check it only fails if that file is stale.
// It needs etcd and kube-apiserver, in $KUBEBUILDER_ASSETS or ~/.cache/celgraft/bin.
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { probeDefaults } from "./generate-schemas.probe.js";
import { eventually, withApiServer } from "./generate-schemas.server.js";
import { convertResources, convertTypes, printTable } from "./generate-schemas.table.js";

const TABLE = new URL("../src/schema/builtin.json", import.meta.url);

async function generate(server) {
  const { groups } = await server.get("/apis");
  const paths = ["/api/v1", ...groups.flatMap(({ versions }) => versions.map((v) => `/apis/${v.groupVersion}`))].sort();
  const lists = [];
  const components = {};
  for (const path of paths) {
    lists.push(await server.get(path));
    // The documents appear a moment after the server is ready.
    Object.assign(components, (await eventually(() => server.get(`/openapi/v3${path}`))).components.schemas);
  }
  const resources = convertResources(lists, components);
  const types = convertTypes(components);
  const unseen = await probeDefaults(server, resources, types);
  console.log(`No webhook is called for these, so only OpenAPI's defaults are known: ${unseen.join(", ")}`);
  return printTable((await server.get("/version")).gitVersion, resources, types);
}

const { values } = parseArgs({ options: { check: { type: "boolean" } } });
const table = await withApiServer(generate);
if (!values.check) {
  writeFileSync(TABLE, table);
} else if (table !== readFileSync(TABLE, "utf8")) {
  console.error("src/schema/builtin.json is stale; run node scripts/generate-schemas.js");
  process.exitCode = 1;
}
