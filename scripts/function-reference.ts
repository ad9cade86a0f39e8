// Writes docs/functions.md from the declarations. A test fails when the page is stale.
// usage: npx tsx scripts/function-reference.ts
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { authorizerLibrary } from "../src/admission/authorizer.js";
import { formatCall } from "../src/cel/checker/messages.js";
import { formatType, type Library } from "../src/cel/index.js";
import { defaultLibraries } from "../src/cel/library/index.js";
import { displayName } from "../src/cel/syntax/operators.js";
import { mutationLibrary, templateLibrary } from "../src/template/index.js";

export const PAGE = fileURLToPath(new URL("../docs/functions.md", import.meta.url));

const code = (text: string): string => (text.includes("`") ? `\`\` ${text} \`\`` : `\`${text}\``);
const row = (...cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;

function section({ name, doc, functions = [], macros = [] }: Library): string {
  const entries = [
    ...macros.map((macro) => ({ ...macro, signatures: ["macro"] })),
    ...functions.map((declaration) => ({
      ...declaration,
      signatures: declaration.overloads.map(({ member, parameters, variadic, result }) => {
        const types = [...parameters.map(formatType), ...(variadic ? ["…"] : [])];
        return code(`${formatCall(declaration.name, member, types)} → ${formatType(result)}`);
      }),
    })),
  ];
  const rows = entries
    .filter((entry) => entry.doc !== undefined)
    .map(({ name, signatures, doc = "", examples = [] }) =>
      row(code(displayName(name)), signatures.join("<br>"), doc, examples.map(code).join("<br>")),
    );
  return [
    `## ${name}`,
    "",
    doc,
    "",
    row("Name", "Forms", "Meaning", "Examples"),
    "|---|---|---|---|",
    ...rows,
    "",
  ].join("\n");
}

export function functionReference(): string {
  const introduction =
    "# Functions\n\nEvery function and macro, by library. Each example is true. " +
    "`npx tsx scripts/function-reference.ts` writes this page from the declarations.\n";
  return [
    introduction,
    ...[...defaultLibraries, templateLibrary, mutationLibrary, authorizerLibrary].map(section),
  ].join("\n");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PAGE, functionReference());
