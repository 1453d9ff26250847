/** Which protocols a service is called and announced with. */
import type { Logger } from "../core/logger.js";
import type { Service } from "../core/service.js";
import type { ServiceTable } from "../core/service-table.js";
import type { AppOptions, ServerOptions } from "./options/app-options.js";
import type { Protocol, ProvideOptions } from "./options/service-options.js";

export function serverProtocols({ server, protocols }: AppOptions): NonNullable<ServerOptions["protocols"]> {
  return (server || undefined)?.protocols ?? protocols ?? ["dubbo", "tri", "http"];
}

/** Throws if the port does not answer a protocol that was chosen, and warns if it answers none that fits the service. */
export function announcedProtocols(
  service: Service,
  chosen: ProvideOptions["protocol"],
  options: AppOptions,
  logger: Logger,
): Protocol[] {
  const served = serverProtocols(options);
  const fitting = carriers(service).filter((each) => served.includes(each));
  const protocols = [chosen ?? fitting].flat();
  const off = protocols.find((each) => !served.includes(each === "rest" ? "http" : each));
  if (off !== undefined) {
    const list = (options.server || undefined)?.protocols
      ? "server.protocols"
      : "protocols, which a configuration file sets";
    throw new TypeError(`provide(${service.name}): protocol ${off} is not in ${list}`);
  }
  if (fitting.length === 0 && !served.includes("http")) {
    logger.warn({ service: service.name, served }, "streams and protobuf need tri, which the port does not answer");
  }
  return protocols;
}

/** Whether `start()` builds the HTTP routes. Default routes cannot be wrong, so they wait for a request. */
export function checksRoutes(options: AppOptions, { all }: ServiceTable): boolean {
  const custom = all.some((exported) => exported.http || exported.service.methods.some((method) => method.http));
  return serverProtocols(options).includes("http") && (custom || options.http !== undefined);
}

/** The protocols that can carry all of a service's methods. REST loses too much to be used unasked. */
export function carriers(service: Service): readonly Exclude<Protocol, "rest">[] {
  const plain = service.proto === undefined && service.methods.every(({ kind }) => kind === "unary");
  return plain ? ["dubbo", "tri"] : ["tri"];
}
