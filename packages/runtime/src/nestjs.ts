export { DubboReference, DubboService, getReferenceToken } from "./app/nestjs/decorators.js";
export { DUBBO_APP, DubboModule, type DubboModuleAsyncOptions } from "./app/nestjs/dubbo-module.js";
