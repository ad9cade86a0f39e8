import { keysOf, parseDocument, printYaml, subdocument, type SourceDocument } from "../json/index.js";
import { compileDocument } from "../template/index.js";
import { reading } from "./errors.js";
import { checkStandardInput, readDocument, readMap } from "./input.js";

export interface ExpandOptions {
  readonly data?: string;
  readonly ref?: string;
  readonly fragments?: string;
  readonly missingKeys: "drop" | "error";
  readonly syntax: "expression" | "interpolated";
  readonly output: "json" | "yaml";
}

export function expand(file: string, options: ExpandOptions): void {
  checkStandardInput([file, options.data, options.ref, options.fragments]);
  const document = readDocument(file);
  const data = options.data === undefined ? {} : readDocument(options.data).value;
  const template = compileDocument(document, {
    ref: options.ref === undefined ? {} : readMap(options.ref, "data").value,
    fragments: options.fragments === undefined ? {} : readFragments(options.fragments),
    missingKeys: options.missingKeys,
    syntax: options.syntax,
  });
  process.stdout.write(
    options.output === "yaml" ? printYaml(template.expand(data)) : `${template.expandToJson(data)}\n`,
  );
}

/** As in the library, a fragment that is a string is the text of a template. */
function readFragments(file: string): Record<string, SourceDocument> {
  const map = readMap(file, "template");
  const read = (name: string): SourceDocument => {
    const part = subdocument(map, [name]);
    const { value } = part;
    return typeof value === "string" ? reading(() => parseDocument(value, `${file}#${name}`)) : part;
  };
  return Object.fromEntries(keysOf(map.value).map((name) => [name, read(name)]));
}
