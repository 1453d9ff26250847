/** Every name that an entry exports, under both spellings of the entry. */
import assert from "node:assert/strict";

import type {
  App, AppOptions, Attachments, Balancer, CallOptions, Cluster, ClusterCall, ConsumeOptions, Context, CorsOptions,
  Filter, FilterSite, HttpContext, HttpRoute, Init, Invocation, Invoker, Logger, MemoryRegistry, Merger,
  ProvideOptions, Provider, Registry, RegistryConnection, RegistryOptions, Result, Router, RpcErrorCode, Service,
} from "@dubbo-ts/runtime";
import * as runtime from "@dubbo-ts/runtime";

import type {
  CallOptions as V1CallOptions, Context as V1Context, Init as V1Init, JavaExceptionInit as V1JavaExceptionInit,
  Schema as V1Schema, Service as V1Service,
} from "@dubbo-ts/runtime/codegen-v1";
import * as codegenV1 from "@dubbo-ts/runtime/codegen-v1";

import type {
  AccessKey, AccessKeyOptions, AccessLogEntry, BasicCredentials, ConcurrencyLimitOptions, PropagationOptions,
  RateLimitOptions, Violation,
} from "@dubbo-ts/runtime/filters";
import * as filters from "@dubbo-ts/runtime/filters";

import type {
  GenericClient, GenericMode, GenericServer, GenericServiceOptions,
} from "@dubbo-ts/runtime/generic";
import * as generic from "@dubbo-ts/runtime/generic";

import type {
  ConfigOptions,
} from "@dubbo-ts/runtime/config";
import * as config from "@dubbo-ts/runtime/config";

import type {
  DubboModuleAsyncOptions,
} from "@dubbo-ts/runtime/nestjs";
import * as nestjs from "@dubbo-ts/runtime/nestjs";

import * as opentelemetry from "@dubbo-ts/runtime/opentelemetry";

import type {
  RegistryBrowser,
} from "@dubbo-ts/runtime/tooling";
import * as tooling from "@dubbo-ts/runtime/tooling";

import type {
  GenerateOptions, GenerateResult,
} from "@dubbo-ts/codegen";
import * as codegen from "@dubbo-ts/codegen";

async function check<Entry>(entry: Entry, single: Promise<NoInfer<Entry>>, names: (keyof Entry)[]): Promise<void> {
  for (const name of names) assert(entry[name] !== undefined && entry[name] === (await single)[name], String(name));
}

await check(runtime, import("dubbo-ts"), [
  "JavaException", "RpcError", "createApp", "createMemoryRegistry",
]);

await check(codegenV1, import("dubbo-ts/codegen-v1"), [
  "JavaException", "defineProtoService", "defineService", "defineTypes", "requireRevision",
]);

await check(filters, import("dubbo-ts/filters"), [
  "ValidationError", "accessKeyAuth", "accessLog", "basicAuth", "concurrencyLimit", "propagation", "rateLimit",
  "validation",
]);

await check(generic, import("dubbo-ts/generic"), [
  "genericService",
]);

await check(config, import("dubbo-ts/config"), [
  "loadConfig",
]);

await check(nestjs, import("dubbo-ts/nestjs"), [
  "DUBBO_APP", "DubboModule", "DubboReference", "DubboService", "getReferenceToken",
]);

await check(opentelemetry, import("dubbo-ts/opentelemetry"), [
  "openTelemetry",
]);

await check(tooling, import("dubbo-ts/tooling"), [
  "DEFAULT_LIMITS", "JavaException", "browseRegistry", "createApp", "defineProtoService", "defineService",
  "defineTypes", "fromJsonText", "genericService", "openApiDocument", "readServiceDefinitions", "toJsonText",
]);

await check(codegen, import("dubbo-ts/codegen"), [
  "CodegenError", "generate",
]);
