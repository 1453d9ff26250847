/** Calling and serving an interface with no generated code. */
export {
  type GenericClient,
  type GenericMode,
  type GenericServer,
  type GenericServiceOptions,
  genericService,
} from "./generic/generic-service.js";
