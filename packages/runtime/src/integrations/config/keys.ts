/** The `dubbo.*` keys that mean something here, by section, and the option that each one sets. */

import { CONFIG_CENTER_RULES, METADATA_REPORT_RULES } from "../../app/discovery/center-settings.js";
import { REGISTRY_RULES } from "../../app/discovery/registry-settings.js";
import { HTTP_RULE } from "../../app/options/http-rules.js";
import { APP_RULE, CONSUMER, METHOD, PROVIDER, parameterRule, SUGGESTED } from "../../app/options/rules.js";
import { flag, integer, oneOf, type Rule, text } from "../../options/option-rule.js";
import { MIGRATION_STEPS } from "../../rules/migration.js";

export interface Key {
  /** After the section's name, as Dubbo's manual spells it. */
  readonly name: string;
  readonly rule: Rule;
  /** From the section's own object, or from the app's options if it starts with an empty name. */
  readonly path: readonly string[];
  /** Values that Java spells differently. */
  readonly spellings?: Readonly<Record<string, string>>;
}

/** A key for an option of the app, wherever the key itself stands. */
function app(name: string, path: string, spellings?: Key["spellings"]): Key {
  const steps = path.split(".");
  const rule = steps.reduce<Rule | undefined>((parent, step) => parent?.fields?.[step], APP_RULE);
  if (rule === undefined) throw new Error(`there is no option ${path}`);
  return { name, rule, path: ["", ...steps], ...(spellings && { spellings }) };
}

/** Spring's spellings. */
export const BOOLEANS: Readonly<Record<string, string>> = {
  ...{ true: "true", on: "true", yes: "true", 1: "true" },
  ...{ false: "false", off: "false", no: "false", 0: "false" },
};

/** A key that becomes an entry of `parameters`. */
export function parameter(name: string): Key {
  const isFlag = /^(?:auth|validation|accesslog)$/.test(name);
  return { name, rule: parameterRule(name), path: ["parameters", name], ...(isFlag && { spellings: BOOLEANS }) };
}

const AUTH = ["auth", "authenticator", "username", "password"].map(parameter);
const CONSUMER_FILTERS = ["validation", "actives"].map(parameter);
const PROVIDER_FILTERS = [...CONSUMER_FILTERS, ...["executes", "tps", "tps.interval", "accesslog"].map(parameter)];

const own = (name: string, rule: Rule, option: string = name): Key => ({ name, rule, path: [option] });
const kebab = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Each option goes by its name in Dubbo's URLs, and by its own name without the unit. */
function keysOf(rules: Readonly<Record<string, Rule>>): Key[] {
  return Object.entries(rules).flatMap(([option, rule]) => {
    if (option === "filters" || option === "routers") return [];
    const none = (option === "retries" || option === "delayMs") && { spellings: { "-1": "0" } };
    const names = new Set([kebab(option.replace(/Ms$/, "")), rule.dubboKey ?? []].flat());
    return [...names].map((name) => ({ ...own(name, rule, option), ...none }));
  });
}

/** The keys for the fields of a consumer's option, such as `retry-budget.percent`. */
function fieldKeysOf(option: "outlierDetection" | "retryBudget"): Key[] {
  const keys = keysOf(CONSUMER[option].fields ?? {});
  return keys.map((key) => ({ ...key, name: `${kebab(option)}.${key.name}`, path: [option, ...key.path] }));
}

export type Section = keyof ReturnType<typeof sectionKeys>;

export function sectionKeys() {
  const consumer = [
    ...keysOf(CONSUMER),
    ...fieldKeysOf("outlierDetection"),
    ...fieldKeysOf("retryBudget"),
    ...AUTH,
    ...CONSUMER_FILTERS,
    own("registry-ids", CONSUMER.registry, "registry"),
    own("prefer-serialization", CONSUMER.serialization, "serialization"),
  ];
  const provider = [
    ...keysOf(PROVIDER),
    ...AUTH,
    ...PROVIDER_FILTERS,
    own("registry-ids", PROVIDER.registry, "registry"),
    own("protocol-ids", text, "protocolIds"),
    own("prefer-serialization", PROVIDER.serialization, "serialization"),
  ];
  const location = [own("protocol", text), own("port", integer(1, 65535))];
  const rest = ["trailingSlashMatch", "suffixPatternMatch", "caseSensitiveMatch", "formatParameterName"];
  const cors = Object.keys(HTTP_RULE.fields?.cors?.fields ?? {});
  return {
    application: [
      app("name", "name"),
      app("register-mode", "registerMode"),
      app("metadata-type", "metadataType"),
      app("manual-register", "manualRegister"),
      app("shutwait", "drainTimeoutMs"),
      // Files that spell out Java's default here rely on reaching the providers of both levels.
      app("service-discovery.migration", "consumer.subscribeMode", { ...MIGRATION_STEPS, APPLICATION_FIRST: "all" }),
      app("migration.step", "consumer.subscribeMode", MIGRATION_STEPS),
      { ...parameter("migration.threshold"), path: ["", "consumer", "parameters", "migration.threshold"] },
      own("qos-enable", flag, "qosEnable"),
      app("qos-host", "qos.host"),
      app("qos-port", "qos.port"),
      app("qos-accept-foreign-ip", "qos.acceptForeignIp"),
    ],
    registry: [...keysOf(REGISTRY_RULES), ...location],
    metadataReport: [...keysOf(METADATA_REPORT_RULES), ...location],
    configCenter: [...keysOf(CONFIG_CENTER_RULES), ...location],
    protocol: [
      own("name", oneOf("dubbo", "tri", "rest")),
      { ...own("port", integer(0, 65535)), spellings: { "-1": "0" } },
      app("host", "server.host"),
      app("payload", "limits.payloadBytes"),
      app("serialization", "provider.serialization"),
      app("prefer-serialization", "provider.serialization"),
      app("accepts", "limits.connections"),
      app("heartbeat", "heartbeatMs"),
      { ...parameter("accesslog"), path: ["", "provider", "parameters", "accesslog"] },
      app("contextpath", "http.contextPath"),
      app("triple.verbose", "http.verbose"),
      ...[...rest, "enableDefaultMapping", "refuseCrossSite"].map((name) =>
        app(`triple.rest.${kebab(name)}`, `http.${name}`),
      ),
      ...cors.map((name) => app(`triple.rest.cors.${kebab(name.replace(/Seconds$/, ""))}`, `http.cors.${name}`)),
    ],
    consumer,
    provider: [...provider, app("host", "server.host"), app("payload", "limits.payloadBytes")],
    reference: [...consumer, own("url", text)],
    service: provider,
    referenceMethod: [...keysOf(METHOD), ...CONSUMER_FILTERS],
    serviceMethod: [...keysOf(SUGGESTED), ...PROVIDER_FILTERS],
  } satisfies Record<string, readonly Key[]>;
}

/** Whole keys that belong to no section. */
export const SYNONYMS: Readonly<Record<string, string>> = {
  "dubbo.service.shutdown.wait": "dubbo.application.shutwait",
  "dubbo.reference.check": "dubbo.consumer.check",
  "dubbo.ip.to.bind": "dubbo.protocol.host",
  "dubbo.port.to.bind": "dubbo.protocol.port",
};

/** Keys that tune the JVM or Spring, and the variables that discovery reads by itself. They are passed over. */
export const JAVA_ONLY: RegExp = new RegExp(
  "^dubbometadatareport(?:retrytimes|retryperiod|cyclereport|syncreport|file)$|^dubboconfigcenterincludespringenv$|" +
    "^dubbo(?:scan|config(?!center)|enabled|(?:ip|port)toregistry)|" +
    "(?:threads|threadpool|queues|dispatcher|serialization|transporter|proxy|logger|compiler|owner|organization|" +
    "serializecheckstatus|checkserializable|simplified|lazy)$|^dubbo(?:application|registry|protocol)id$",
);

/** Keys for what is set up in code here, or in another section, each with the way to do so. */
export const IN_CODE: readonly (readonly [RegExp, string])[] = [
  [/^dubbossl|sslenabled$/, "set the options server.tls and tls"],
  [/^dubbo(?:tracing|metrics)/, "use the filter openTelemetry()"],
  [
    /^dubbo(?:provider|consumer|service|reference).*(?:auth|authenticator|username|password)$/,
    "set it for a whole service",
  ],
  [/(?:filter|router)s?$/, "pass filters and routers as options"],
  [
    /^dubbo(?:consumer|reference).*(?:executes|tps|tpsinterval|accesslog)$/,
    "set it for a provider, a service or a method of one",
  ],
  [
    /^dubbo(?:metadatareports|configcenters)(?!ession|ecret)/,
    "name one, under dubbo.metadata-report or dubbo.config-center",
  ],
  [/^dubboconfigcenterhighestpriority$/, "the center always outranks files and code, as in Dubbo 3"],
];
