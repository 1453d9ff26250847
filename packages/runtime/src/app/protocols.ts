/** Which protocols a service is called and announced with. */
import type { Service } from "../core/service.js";
import type { ServiceTable } from "../core/service-table.js";
import type { AppOptions, ServerOptions } from "./options/app-options.js";
import type { Protocol } from "./options/service-options.js";

export function serverProtocols(options: AppOptions["server"]): NonNullable<ServerOptions["protocols"]> {
  return (options || undefined)?.protocols ?? ["dubbo", "tri", "http"];
}

/** Whether `start()` builds the HTTP routes. Default routes cannot be wrong, so they wait for a request. */
export function checksRoutes({ server, http }: AppOptions, { all }: ServiceTable): boolean {
  const custom = all.some((exported) => exported.http || exported.service.methods.some((method) => method.http));
  return serverProtocols(server).includes("http") && (custom || http !== undefined);
}

/** The protocols that can carry all of a service's methods. REST loses too much to be used unasked. */
export function carriers(service: Service): readonly Exclude<Protocol, "rest">[] {
  const plain = service.proto === undefined && service.methods.every(({ kind }) => kind === "unary");
  return plain ? ["dubbo", "tri"] : ["tri"];
}
