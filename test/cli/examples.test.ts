import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { describe, expect, test } from "vitest";
import { editorSchemaFiles } from "../../scripts/editor-schemas.js";
import { readDocuments } from "../../src/files/index.js";
import { ROOT } from "../support/files.js";
import { celgraft, start } from "../support/process.js";

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const folders = readdirSync(join(ROOT, "examples")).filter((name) => name !== "README.md");

test("the examples pass their tests", async () => {
  const { status, stdout, stderr } = await celgraft(["test", "examples"], { cwd: ROOT });
  expect({ status, stderr }, stdout).toEqual({ status: 0, stderr: "" });
  for (const name of folders.filter((name) => !["operator", "requests"].includes(name))) {
    expect(stdout).toContain(`ok examples/${name}/test.yaml:`);
  }
});

test("the examples pass check with no warning", async () => {
  const { status, stdout, stderr } = await celgraft(["check", "examples"], { cwd: ROOT });
  expect([status, stdout + stderr]).toEqual([0, expect.stringMatching(/^checked .*: 0 errors, 0 warnings\n$/)]);
});

test("the list of examples names every folder", () => {
  for (const name of folders) expect(read("examples/README.md")).toContain(`](${name})`);
});

test("the operator's code renders a CronJob", async () => {
  const args = [join(ROOT, "node_modules/.bin/tsx"), "examples/operator/render.ts"];
  const { stdout, stderr } = await start(process.execPath, args, { cwd: ROOT }).done;
  expect(stderr).toBe("");
  const { metadata, spec } = JSON.parse(stdout);
  expect(metadata).toEqual({ name: "orders-backup", namespace: "shop" });
  expect(spec).toEqual({ schedule: "0 3 * * *", jobTemplate: expect.anything() });
  expect(spec.jobTemplate.spec.template.spec.containers).toMatchObject([
    { name: "dump-carts" },
    { args: ["invoices"] },
  ]);
});

describe("the schemas for editors", () => {
  const files = editorSchemaFiles();
  const ajv = new Ajv({ allowUnionTypes: true, strictTypes: false });
  for (const path of Object.keys(files).filter((each) => existsSync(join(ROOT, each)))) {
    ajv.addSchema(JSON.parse(read(path)), path.slice("schemas/".length));
  }
  const documents = readDocuments([join(ROOT, "examples")]).map(({ value }) => value as any);

  test("are current, and the only files in their folder", () => {
    const stored = readdirSync(join(ROOT, "schemas")).map((name) => [`schemas/${name}`, read(`schemas/${name}`)]);
    expect(Object.fromEntries(stored), "Run: npx tsx scripts/generate-manifests.ts").toEqual(files);
  });

  test("accept every document of the examples", () => {
    expect(documents.length).toBeGreaterThan(30);
    for (const document of documents) expect(ajv.validate("celgraft.json", document), ajv.errorsText()).toBe(true);
  });

  test.each<[string, string, (document: any) => void]>([
    ["ClusterTemplate", "an unknown field", ({ spec }) => (spec.matchConstraints.resourceRules[0].resource = [])],
    ["Template", "a wrong word", ({ spec }) => (spec.mode = "audit")],
    ["ClusterFragment", "a missing field", ({ spec }) => delete spec.template],
    ["ReferenceData", "a slip in the metadata", ({ metadata }) => (metadata.lables = {})],
    ["ClusterReferenceData", "an unknown kind", (document) => (document.kind = "Data")],
    ["Test", "a slip in an expectation", ({ cases }) => (cases[0].expect.unchnaged = true)],
  ])("refuse a %s with %s", (kind, _, spoil) => {
    const document = structuredClone(documents.find((each) => each.kind === kind));
    spoil(document);
    expect(ajv.validate("celgraft.json", document)).toBe(false);
    expect(ajv.validate(`${kind.toLowerCase()}.json`, document)).toBe(false);
  });
});
