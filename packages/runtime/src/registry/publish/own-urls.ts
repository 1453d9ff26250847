import { publishedSerializations } from "../../core/serialization-names.js";
import type { Service } from "../../core/service.js";
import { needsHessian } from "../../core/service-shapes.js";
import type { ServiceUrl } from "../../core/service-url.js";
import { withoutSecrets } from "../../secrets/secrets.js";
import type { Server } from "../registry-address.js";
import type { Publication } from "./publication.js";

/** This process, as its URLs describe it. */
export interface Self {
  readonly application: string;
  readonly timestamp: number;
  /** Set if the app has a limit of its own, which Java consumers then take over. */
  readonly payloadBytes?: number | undefined;
  /** Whether the port takes only TLS. Java consumers dial in plain text unless the URL says so. */
  readonly tls?: boolean | undefined;
}

/** A Dubbo URL has no way to escape these. */
export function fitsInUrl([key, value]: readonly [string, string]): boolean {
  return !/[&=]/.test(key) && !value.includes("&");
}

export function providerUrl(publication: Publication, protocol: string, address: Server, self: Self): ServiceUrl {
  const { service, interfaceName, group, version } = publication;
  // Java consumers turn their typed calls into `$invoke` for a provider that says it is generic.
  const generic = String(service.generic !== undefined);
  // dubbo-go follows these keys even for a protobuf service.
  const option = service.proto ? "protobuf" : publication.params.get("serialization");
  const serializations = publishedSerializations(
    option,
    option === undefined && needsHessian(service, publication.allowedExceptions),
  );
  const params = new Map([
    ...Object.entries(self.payloadBytes === undefined ? {} : { payload: String(self.payloadBytes) }),
    ...Object.entries(self.tls ? { "ssl-enabled": "true" } : {}),
    ...withoutSecrets(publication.params),
    ...common(service, interfaceName, self),
    ...Object.entries({ ...serializations, deprecated: "false", dynamic: "true", generic, side: "provider" }),
  ]);
  for (const [key, value] of Object.entries({ group, version })) {
    if (value === "") params.delete(key);
    else params.set(key, value);
  }
  const prefix = protocol === "rest" ? (publication.contextPath?.split("/").filter(Boolean) ?? []) : [];
  return { protocol, ...address, path: [...prefix, interfaceName].join("/"), params };
}

export function consumerUrl(
  { service, interfaceName, params }: Pick<Publication, "service" | "interfaceName" | "params">,
  host: string,
  self: Self,
): ServiceUrl {
  const settings = [...withoutSecrets(params)].filter(([key]) => key !== "token");
  const fixed = Object.entries({ category: "consumers", check: "false", side: "consumer" });
  const all = new Map([...settings, ...common(service, interfaceName, self), ...fixed]);
  return { protocol: "consumer", host, port: 0, path: interfaceName, params: all };
}

function common(service: Service, interfaceName: string, { application, timestamp }: Self): [string, string][] {
  // Java's stubs know a protobuf method by both spellings.
  const names = service.methods.flatMap(({ format, name }) =>
    format === "proto" ? [name, name.charAt(0).toLowerCase() + name.slice(1)] : name,
  );
  return Object.entries({
    application,
    dubbo: "2.0.2",
    interface: interfaceName,
    methods: service.generic ? "*" : [...new Set(names)].sort().join(),
    pid: String(process.pid),
    release: "dubbo-ts",
    timestamp: String(timestamp),
  });
}
