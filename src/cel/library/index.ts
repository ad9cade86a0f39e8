import type { Library } from "./declare.js";
import { macros } from "./macros.js";
import { optionals } from "./optionals.js";
import { regex } from "./regex/index.js";
import { standard } from "./standard/index.js";
import { strings } from "./strings/index.js";

export const defaultLibraries: readonly Library[] = [standard, macros, optionals, strings, regex];
