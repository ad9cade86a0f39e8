// Writes crds/ and schemas/ from src/api, and manifests/ from the chart. With --check it only fails if a file is stale.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ROOT } from "../test/support/files.js";
import { referencePrograms } from "../test/support/reference.js";
import { crdFiles, GENERATED } from "./crds.js";
import { editorSchemaFiles } from "./editor-schemas.js";

const { values } = parseArgs({ options: { check: { type: "boolean" } } });

function emit(path: string, text: string): void {
  if (!values.check) writeFileSync(join(ROOT, path), text);
  else if (readFileSync(join(ROOT, path), "utf8") !== text) {
    console.error(`${path} is stale. Run: npx tsx scripts/generate-manifests.ts`);
    process.exitCode = 1;
  }
}

for (const [path, text] of Object.entries({ ...crdFiles(), ...editorSchemaFiles() })) emit(path, text);

const helm = join(referencePrograms("helm"), "helm");
const args = ["template", "celgraft", "charts/celgraft", "--namespace=celgraft", "--set=crds.install=false"];
const rendered = execFileSync(helm, args, { cwd: ROOT, encoding: "utf8" });
emit("manifests/celgraft.yaml", GENERATED + rendered.replace(/^(# Source: .*)?\n/gm, ""));
