import { escapeStep } from "../../../json/pointer.js";
import { STRING } from "../../checker/types.js";
import { defineFunction, type Library } from "../declare.js";
import { reading } from "./common.js";
import { formats } from "./format.js";
import { addresses, networks } from "./network.js";
import { quantities } from "./quantity.js";
import { versions } from "./semver.js";
import { urls } from "./url.js";

const jsonPatch: Library = {
  name: "jsonpatch",
  doc: "Help with the paths of a JSON Patch.",
  functions: [
    defineFunction("jsonpatch.escapeKey", {
      doc: "A key as one step of a path, with `~` and `/` escaped.",
      examples: ["jsonpatch.escapeKey('example.com/a~b') == 'example.com~1a~0b'"],
      overloads: [reading("string_jsonpatch_escapeKey_string", STRING, escapeStep)],
    }),
  ],
};

export const kubernetesLibraries: readonly Library[] = [
  quantities,
  urls,
  addresses,
  networks,
  formats,
  versions,
  jsonPatch,
];
