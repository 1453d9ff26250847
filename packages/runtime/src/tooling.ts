/** What the generator's commands load. It is not meant for other code, and may change with any release. */

export { createApp } from "./app/app.js";
export { defineProtoService, defineService, defineTypes, JavaException } from "./codegen-v1.js";
export { DEFAULT_LIMITS } from "./core/limits.js";
export { genericService } from "./generic/generic-service.js";
export { fromJsonText, toJsonText } from "./generic/json-text.js";
export { diagnose } from "./integrations/tooling/doctor/diagnose.js";
export { readServiceDefinitions } from "./integrations/tooling/read-service-definitions.js";
export { browseRegistry, type RegistryBrowser } from "./integrations/tooling/registry-browser.js";
export { openApiDocument } from "./transport/rest/openapi/document.js";
