export { type AccessKey, type AccessKeyOptions, accessKeyAuth } from "./filters/access-key-auth.js";
export { type AccessLogEntry, accessLog } from "./filters/access-log.js";
export { type BasicCredentials, basicAuth } from "./filters/basic-auth.js";
export { type ConcurrencyLimitOptions, concurrencyLimit, type RateLimitOptions, rateLimit } from "./filters/limits.js";
export { type PropagationOptions, propagation } from "./filters/propagation.js";
export { validation } from "./filters/validation/validation.js";
export { ValidationError, type Violation } from "./filters/validation/validation-error.js";
