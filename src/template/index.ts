export { compileBody } from "./body.js";
export { Expansion, type Body, type ExpansionOptions, type Fragment, type Scope } from "./expansion.js";
export { Compiler, evaluate, plainTextAdvice, type Expression } from "./expression.js";
export { mutationLibrary, templateLibrary } from "./library.js";
export { findCycles, fragmentUses, unknownFragments, type Use } from "./link.js";
export type { Overlay } from "./overlay.js";
export { diagnosticAt, sited, SitedFailure, type Origin, type Site } from "./site.js";
export { compileDocument, compileTemplate, TEMPLATE_COST_BUDGET } from "./template.js";
export type { Template, TemplateOptions, TemplateSource } from "./template.js";
