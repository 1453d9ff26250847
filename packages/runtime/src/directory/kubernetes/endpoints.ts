import type { Server } from "../../registry/registry-address.js";
import { isObject, isPort, type JsonObject, stringsOf } from "../../text/json-values.js";

/** Which address of a pod to call. */
export interface Wanted {
  /** The pods' port, or 0 to find it by name. */
  readonly port: number;
  readonly portName: string | undefined;
  /** The name to look for if none was given. A Service's only port will also do then. */
  readonly protocol: string;
  /** The `addressType` to use for a pod that has both. */
  readonly family: "IPv4" | "IPv6";
}

export interface Selection {
  readonly addresses: readonly Server[];
  /** Why there would be none, as a clause. */
  readonly lack: string;
}

/** The ready endpoints or, as for kube-proxy, if there is none, those that still serve while they terminate. */
export function selectEndpoints(slices: readonly JsonObject[], wanted: Wanted): Selection {
  const [ready, terminating] = [new Map<string, Server>(), new Map<string, Server>()];
  const offered = new Set<string>();
  let reachable = 0;
  // A later entry for a pod replaces an earlier one.
  const isPreferred = (slice: JsonObject): number => Number(slice.addressType === wanted.family);
  for (const slice of slices.toSorted((a, b) => isPreferred(a) - isPreferred(b))) {
    const ports = objectsOf(slice.ports).filter(({ port, protocol }) => isPort(port) && (protocol ?? "TCP") === "TCP");
    const port = wanted.port || portOf(ports, wanted);
    for (const { addresses, conditions, targetRef } of objectsOf(slice.endpoints)) {
      // Further addresses have no defined meaning.
      const host: unknown = Array.isArray(addresses) ? addresses[0] : undefined;
      if (typeof host !== "string" || host === "") continue;
      if (port === undefined) {
        offered.add(ports.map(({ name, port }) => JSON.stringify(name || port)).join(", ") || "none");
        continue;
      }
      reachable++;
      const state = stringsOf(conditions);
      const pod = stringsOf(targetRef).uid ?? `${host} ${port}`;
      // With publishNotReadyAddresses, a terminating pod is also ready.
      if (state.terminating === "true") {
        if (state.serving !== "false") terminating.set(pod, { host, port });
      } else if (state.ready !== "false") ready.set(pod, { host, port });
    }
  }
  const addresses = [...(ready.size > 0 ? ready : terminating).values()];
  if (slices.length === 0) return { addresses, lack: "there is no such Service, or it has no EndpointSlice" };
  if (reachable > 0) return { addresses, lack: `none of its ${reachable} endpoints is ready` };
  if (offered.size === 0) return { addresses, lack: "it has no endpoints: no running pod fits its selector" };
  const name = JSON.stringify(wanted.portName ?? wanted.protocol);
  return { addresses, lack: `it has no TCP port named ${name} (it has ${[...offered].join("; ")}): set portName` };
}

function portOf(ports: readonly JsonObject[], { portName, protocol }: Wanted): number | undefined {
  const only = portName === undefined && ports.length === 1 ? ports[0] : undefined;
  return (ports.find(({ name }) => name === (portName ?? protocol)) ?? only)?.port as number | undefined;
}

function objectsOf(list: unknown): JsonObject[] {
  return Array.isArray(list) ? list.filter(isObject) : [];
}
