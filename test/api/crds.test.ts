import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import manifest from "../../package.json" with { type: "json" };
import { crdFiles } from "../../scripts/crds.js";
import { KINDS } from "../../src/api/index.js";
import { ROOT } from "../support/files.js";

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

test.each(Object.entries(crdFiles()))("%s is current", (path, text) => {
  expect(read(path), "Run: npx tsx scripts/generate-manifests.ts").toBe(text);
});

test("crds/ has one file a kind and no other", () => {
  expect(readdirSync(join(ROOT, "crds")).sort()).toEqual(KINDS.map(({ plural }) => `${plural}.yaml`).sort());
});

function undescribed(schema, path: string): string[] {
  const fields = Object.entries<{ description?: string }>((schema.items ?? schema).properties ?? {});
  return fields.flatMap(([name, field]) => [
    ...(field.description ? [] : [`${path}.${name}`]),
    ...undescribed(field, `${path}.${name}`),
  ]);
}

test.each(KINDS)("every field of $kind has a description, but for the one that may not", ({ plural }) => {
  const [version] = parse(read(`crds/${plural}.yaml`)).spec.versions;
  expect(undescribed(version.schema.openAPIV3Schema, "")).toEqual([".metadata"]);
});

test("the chart has the package's version", () => {
  const { version } = manifest;
  expect(parse(read("charts/celgraft/Chart.yaml"))).toMatchObject({ version, appVersion: version });
});
