export { UNKNOWN_KIND_SCHEMA } from "./builtin.js";
export { Catalog, type KindInfo } from "./catalog.js";
export { compileSchema } from "./compile.js";
export { withDoubles } from "./doubles.js";
export { typeProblem } from "./constraints.js";
export { fingerprint, isEmpty, itemKey, storedValue } from "./identity.js";
export { fieldSchema, holdsNull, type Alternatives, type OpenApiSchema, type Schema } from "./types.js";
export { validateValue } from "./validate.js";
