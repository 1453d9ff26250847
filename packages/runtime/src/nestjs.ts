export { DubboReference, DubboService, getReferenceToken } from "./app/nestjs/decorators.js";
export { DUBBO_APP, type DubboAsyncOptions, DubboModule } from "./app/nestjs/dubbo-module.js";
