export { DubboReference, DubboService, getReferenceToken } from "./integrations/nestjs/decorators.js";
export { DUBBO_APP, DubboModule, type DubboModuleAsyncOptions } from "./integrations/nestjs/dubbo-module.js";
export { DubboExceptionFilter } from "./integrations/nestjs/exception-filter.js";
export { DubboJsonInterceptor } from "./integrations/nestjs/json-interceptor.js";
