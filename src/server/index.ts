export type { Certificate } from "../cluster/certificate.js";
export { watchTemplates } from "./file-source.js";
export { createLogger, flushLogs, surviveCrashes, type Logger } from "./log.js";
export { selfSign } from "./self-signed.js";
export { startServer, type RunningServer } from "./server.js";
export type { TemplateSource } from "./webhook.js";
