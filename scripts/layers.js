// An ESLint rule: a folder of src/ imports only from the folders before it, and the pure ones do no I/O.
import { isBuiltin } from "node:module";
import { dirname, relative, resolve, sep } from "node:path";

export const PURE = ["json", "cel", "template", "schema", "patch", "api", "admission"];
const LAYERS = [...PURE, "files", "cluster", "server", "cli"];

const PURE_BUILTINS = /^(node:)?(buffer|crypto|perf_hooks|url|util)$/;
const IO_PACKAGES = /^(@kubernetes\/client-node|commander|express|pino|prom-client)(\/|$)/;

const src = resolve(import.meta.dirname, "../src");
const folderOf = (file) => relative(src, file).split(sep)[0];

function fault(file, specifier) {
  const folder = folderOf(file);
  // src/index.ts is the library: it may use what the last pure folder may.
  const rank = LAYERS.indexOf(folder === "index.ts" ? PURE.at(-1) : folder);
  if (rank < 0) return `src/${folder} has no place in the order of folders in scripts/layers.js.`;
  if (typeof specifier !== "string") return "An import must name its module with a plain string.";
  if (/^celgraft(\/|$)/.test(specifier)) return "Import other folders by relative path.";
  if (specifier.startsWith(".")) {
    const target = resolve(dirname(file), specifier);
    if (target === resolve(src, "../package.json")) return undefined;
    const allowed = LAYERS.slice(0, rank + 1);
    return allowed.includes(folderOf(target)) ? undefined : `src/${folder} may import only from ${allowed.join(", ")}.`;
  }
  const doesIo = isBuiltin(specifier) ? !PURE_BUILTINS.test(specifier) : IO_PACKAGES.test(specifier);
  return doesIo && rank < PURE.length ? `src/${folder} does no I/O, so it may not import ${specifier}.` : undefined;
}

export const layers = {
  meta: { type: "problem", schema: [] },
  create: (context) => ({
    "ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType"({ source }) {
      const message = source && fault(context.filename, source.value);
      if (message) context.report({ node: source, message });
    },
  }),
};
