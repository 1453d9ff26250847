/** What the generator's commands load. It is not meant for other code, and may change with any release. */
export { readServiceDefinitions } from "./app/discovery/read-service-definitions.js";
export { browseRegistry, type RegistryBrowser } from "./app/discovery/registry-browser.js";
export { defineProtoService, defineService, defineTypes, JavaException } from "./codegen-v1.js";
export { openApiDocument } from "./transport/rest/openapi/document.js";
