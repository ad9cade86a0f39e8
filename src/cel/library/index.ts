import type { Library } from "./declare.js";
import { logicFunctions } from "./standard/logic.js";

export const defaultLibraries: readonly Library[] = [{ name: "standard", functions: logicFunctions }];
