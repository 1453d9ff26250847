/** What each option accepts, and its name in Dubbo. */

import type { OutlierDetectionOptions } from "../../cluster/outliers/options.js";
import { BALANCER_NAMES, CLUSTER_NAMES } from "../../cluster/policies.js";
import type { RetryBudgetOptions } from "../../cluster/retry-budget.js";
import { COMPRESSIONS } from "../../core/invoker.js";
import type { Limits } from "../../core/limits.js";
import { SERIALIZATION_NAMES } from "../../core/serialization-names.js";
import type { Service } from "../../core/service.js";
import {
  anyObject,
  callable,
  either,
  fields,
  flag,
  integer,
  listOf,
  matching,
  oneOf,
  oneOrMore,
  orFalse,
  type Rule,
  type Rules,
  recordOf,
  setting,
  text,
  urlText,
  withMethods,
} from "../../options/option-rule.js";
import { isSecretKey } from "../../secrets/secrets.js";
import type { AppOptions, QosOptions, ServerOptions } from "./app-options.js";
import { HTTP_RULE, routesRule } from "./http-rules.js";
import type {
  CallbackOptions,
  ConsumeOptions,
  ConsumerOptions,
  MethodOptions,
  ProvideOptions,
  ProviderOptions,
  SuggestedOptions,
} from "./service-options.js";

const name = matching(/^[\p{L}\p{N}_$][\p{L}\p{N}_$.-]*$/u, 'a name of letters, digits, ".", "-", "_" and "$"');
const mode = oneOf("interface", "instance", "all");
const clusterName = oneOf(...CLUSTER_NAMES);
const balancerName = oneOf(...BALANCER_NAMES);

/** A secret is never put in a URL, so it may be any text. */
export function parameterRule(key: string): Rule {
  return isSecretKey(key) ? anyText : urlText;
}

const anyText = matching(/^/, "text");
const parameters: Rule = {
  expected: recordOf(name, urlText).expected,
  accepts: (value) =>
    anyObject.accepts(value) &&
    Object.entries(value as object).every(
      ([key, each]) => name.accepts(key.replace(/^\./, "")) && parameterRule(key).accepts(each),
    ),
};

export const SUGGESTED: Rules<SuggestedOptions> = {
  timeoutMs: setting("timeout", integer(1)),
  retries: setting("retries", integer(0)),
  cluster: setting("cluster", clusterName),
  loadbalance: setting("loadbalance", balancerName),
  sticky: setting("sticky", flag),
  forks: setting("forks", integer(1)),
  hashNodes: setting("hash.nodes", integer(4)),
  hashArguments: setting("hash.arguments", listOf(integer(0, 254))),
  oneway: setting("oneway", flag),
  parameters,
};

export const METHOD: Rules<MethodOptions> = {
  ...SUGGESTED,
  cluster: setting("cluster", either(clusterName, callable)),
  loadbalance: setting("loadbalance", either(balancerName, withMethods("pick"))),
  hedgeDelayMs: setting("hedge.delay", integer(1)),
  mock: setting("mock", either(urlText, flag)),
  merger: setting("merger", either(either(name, flag), callable)),
};

const CALLBACK: Rules<CallbackOptions> = {
  callbackArguments: listOf(integer(0, 254)),
  releaseArguments: listOf(integer(0, 254)),
};

const SHARED = {
  group: setting("group", urlText),
  version: setting("version", urlText),
  tag: setting("dubbo.tag", urlText),
  serialization: setting("serialization", oneOrMore(oneOf(...SERIALIZATION_NAMES))),
  maxCallbacks: setting("callbacks", integer(1)),
  filters: listOf(callable),
  registry: oneOrMore(text),
};

const protocol = oneOrMore(oneOf("dubbo", "tri", "rest"));

const OUTLIER_DETECTION: Rules<OutlierDetectionOptions> = {
  silenceMs: orFalse(integer(1)),
  failurePercent: orFalse(integer(1, 99)),
  slowFactor: orFalse(integer(2)),
  baseEjectionMs: integer(1),
  maxEjectionMs: integer(1),
  maxEjectionPercent: integer(0, 100),
};

const RETRY_BUDGET: Rules<RetryBudgetOptions> = { percent: integer(0), minPerSecond: integer(0), burst: integer(1) };

export const CONSUMER: Rules<ConsumerOptions> = {
  ...SHARED,
  ...METHOD,
  check: flag,
  protocol: setting("protocol", protocol),
  dialect: setting("dialect", oneOf("dubbo", "dubbox")),
  scope: oneOf("local", "remote"),
  routers: listOf(withMethods("route")),
  outlierDetection: orFalse(fields(OUTLIER_DETECTION)),
  retryBudget: orFalse(fields(RETRY_BUDGET)),
  forceTag: setting("dubbo.force.tag", flag),
  zone: setting("registry_zone", urlText),
  forceZone: setting("registry_zone_force", flag),
  subscribeMode: oneOf("interface", "instance", "all", "application-first"),
  providedBy: oneOrMore(text),
};

export const PROVIDER: Rules<ProviderOptions> = {
  ...SHARED,
  ...SUGGESTED,
  protocol,
  weight: setting("weight", integer(0)),
  warmupMs: setting("warmup", integer(0)),
  allowedExceptions: listOf(text),
  token: setting("token", either(urlText, flag)),
  register: flag,
  delayMs: integer(0),
};

const SERVER: Rules<ServerOptions> = {
  host: text,
  port: integer(0, 65535),
  protocols: listOf(oneOf("dubbo", "tri", "http")),
  tls: anyObject,
  reflection: flag,
  maxConcurrentStreams: integer(1),
};

const LIMITS: Rules<Limits> = {
  payloadBytes: integer(1),
  receiveMessageBytes: integer(1),
  sendMessageBytes: integer(1),
  incomingBytes: integer(1),
  // Deeper than this the call stack can run out, which V8 does not always survive.
  nestingDepth: integer(1, 1000),
  concurrentCalls: integer(1),
  concurrentStreams: integer(1),
  queueDelayMs: integer(1),
  queuedCalls: integer(1),
  connections: integer(1),
};

const QOS: Rules<QosOptions> = { host: text, port: integer(1, 65535), acceptForeignIp: flag };

const APP: Rules<AppOptions> = {
  name,
  server: orFalse(fields(SERVER)),
  protocols: SERVER.protocols,
  http: HTTP_RULE,
  consumer: fields(CONSUMER),
  provider: fields(PROVIDER),
  tls: either(flag, anyObject),
  compression: oneOf(...COMPRESSIONS),
  limits: fields(LIMITS),
  logger: withMethods("debug", "info", "warn", "error"),
  connectTimeoutMs: integer(1),
  heartbeatMs: integer(3),
  drainTimeoutMs: integer(0),
  stopOnSignal: flag,
  qos: { ...either(flag, anyObject), fields: QOS },
  dns: fields({ servers: listOf(text), search: listOf(text) }),
  kubernetes: fields({
    server: text,
    namespace: matching(/^[a-z0-9-]+$/, "the name of a namespace"),
    tokenFile: text,
    caFile: text,
  }),
  references: recordOf(name, anyObject),
  services: recordOf(name, anyObject),
  registry: either(text, anyObject),
  registries: recordOf(text, either(text, anyObject)),
  metadataReport: either(text, anyObject),
  configCenter: either(text, anyObject),
  registerMode: mode,
  metadataType: oneOf("local", "remote"),
  manualRegister: flag,
  advertise: fields({ host: text, port: integer(1, 65535) }),
};

export const APP_RULE: Rule = fields(APP);

export function consumeRules(service: Service): Rules<ConsumeOptions> {
  return {
    ...CONSUMER,
    url: oneOrMore(text),
    fallback: anyObject,
    interface: name,
    methods: methodsRule(service, METHOD),
  };
}

export function provideRules(service: Service): Rules<ProvideOptions> {
  return { ...PROVIDER, interface: name, http: routesRule(service), methods: methodsRule(service, SUGGESTED) };
}

function methodsRule(service: Service, rules: Rules<SuggestedOptions>): Rule {
  const rule = fields({ ...rules, ...CALLBACK });
  if (service.generic) return recordOf(name, rule);
  return fields(Object.fromEntries(service.methods.map(({ localName }) => [localName, rule])));
}
