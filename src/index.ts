export { DiagnosticError, type Diagnostic, type Json } from "./json/index.js";
export { compileTemplate, type Template, type TemplateOptions, type TemplateSource } from "./template/index.js";
