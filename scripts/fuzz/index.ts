import { cel } from "./cel.js";
import { interpolation } from "./interpolation.js";
import { json } from "./json.js";
import { duration, ip, quantity, semver, url } from "./kubernetes.js";
import type { Target } from "./target.js";

export const TARGETS: ReadonlyMap<string, Target> = new Map(
  Object.entries({ cel, interpolation, json, quantity, duration, url, ip, semver }),
);
