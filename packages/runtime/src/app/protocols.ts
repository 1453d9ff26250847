/** Which protocols a service is called and announced with. */
import type { Service } from "../core/service.js";
import type { ServerOptions } from "./options/app-options.js";
import type { Protocol } from "./options/service-options.js";

export function serverProtocols(options: ServerOptions = {}): NonNullable<ServerOptions["protocols"]> {
  return options.protocols ?? ["dubbo", "tri", "http"];
}

/** The protocols that can carry all of a service's methods. */
export function carriers(service: Service): readonly Protocol[] {
  const plain = service.proto === undefined && service.methods.every(({ kind }) => kind === "unary");
  return plain ? ["dubbo", "tri"] : ["tri"];
}
