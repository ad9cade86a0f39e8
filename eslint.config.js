import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";
import { layers, PURE } from "./scripts/layers.js";

const noCodeFromText = "Users write the expressions: no text may become JavaScript.";

export default defineConfig(
  { ignores: ["dist", "coverage"] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: {
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-throw-literal": "error",
      "@typescript-eslint/no-non-null-assertion": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["src/**"],
    plugins: { celgraft: { rules: { layers } } },
    rules: {
      "celgraft/layers": "error",
      "no-restricted-imports": ["error", { patterns: [{ regex: "^(node:)?vm$", message: noCodeFromText }] }],
      "@typescript-eslint/explicit-function-return-type": "error",
      "@typescript-eslint/explicit-module-boundary-types": "error",
    },
  },
  {
    files: PURE.map((folder) => `src/${folder}/**`),
    rules: { "no-restricted-globals": ["error", "process", "console", "fetch", "setTimeout", "setInterval"] },
  },
  // `||`, `&&` and `exists` absorb errors routinely, and an Error's stack trace is too dear for that.
  { files: ["src/cel/**", "src/template/**", "src/admission/**"], rules: { "no-throw-literal": "off" } },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  { files: ["test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
);
