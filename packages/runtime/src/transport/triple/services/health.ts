import { RpcError } from "../../../core/rpc-error.js";
import { type ExportedService, formatServiceKey, type ServiceTable } from "../../../core/service-table.js";
import { Health } from "../gen/grpc/health/v1/health_dubbo.js";
import { HealthCheckResponse_ServingStatus as Status } from "../gen/grpc/health/v1/health_pb.js";
import { anyAborted, builtIn } from "./built-in.js";

/** gRPC's health service. It knows the whole server as "", and a service by its name or by `group/name:version`. */
export function healthService(services: ServiceTable, draining: AbortSignal): ExportedService {
  function statusOf(name: string): Status {
    const known =
      name === "" || services.named(name).length > 0 || services.all.some((key) => formatServiceKey(key) === name);
    if (!known) return Status.SERVICE_UNKNOWN;
    return draining.aborted ? Status.NOT_SERVING : Status.SERVING;
  }

  return builtIn(Health, {
    check({ service }) {
      const status = statusOf(service);
      if (status === Status.SERVICE_UNKNOWN) throw new RpcError("not_found", `service ${service} is not provided here`);
      return { status };
    },
    // A watch ends when the server drains, since the drain would otherwise wait for it.
    async *watch({ service }, context) {
      const first = statusOf(service);
      yield { status: first };
      await anyAborted(draining, context.signal);
      if (statusOf(service) !== first) yield { status: statusOf(service) };
    },
  });
}
