import type { Library } from "./declare.js";
import { bindings } from "./extensions/bindings.js";
import { comprehensions } from "./extensions/comprehensions.js";
import { encoders } from "./extensions/encoders.js";
import { lists } from "./extensions/lists.js";
import { math } from "./extensions/math.js";
import { sets } from "./extensions/sets.js";
import { interpolation } from "./interpolation/index.js";
import { kubernetesLibraries } from "./kubernetes/index.js";
import { macros } from "./macros.js";
import { optionals } from "./optionals.js";
import { regex } from "./regex/index.js";
import { regexSearch } from "./search/index.js";
import { standard } from "./standard/index.js";
import { strings } from "./strings/index.js";

export const defaultLibraries: readonly Library[] = [
  standard,
  macros,
  optionals,
  strings,
  regex,
  regexSearch,
  interpolation,
  math,
  lists,
  sets,
  encoders,
  bindings,
  comprehensions,
  ...kubernetesLibraries,
];
