import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { isPort } from "../../text/json-values.js";
import { limitHandshake, tryServers } from "../attempts.js";
import type { BrowsableConnection } from "../browsable.js";
import { Denial } from "../denial.js";
import type { ConnectOptions } from "../registry.js";
import type { RegistryAddress, Server } from "../registry-address.js";
import { Account, isForbidden } from "./account.js";
import { openChannel } from "./channel.js";
import { type ConnectionParts, NacosConnection } from "./connection.js";
import { HostWatcher } from "./host-watcher.js";
import { HttpApi, type Namespace } from "./http-api.js";
import { Layout } from "./layout.js";
import { Naming } from "./naming.js";
import { type CreateGrpcClient, Session } from "./session.js";

const DEFAULT_PORT = 8848;
const PORT_OFFSET = "nacos.server.grpc.port.offset";
const DEFAULT_PORT_OFFSET = 1000;
const HANDSHAKE_TIMEOUT_MS = 15_000;

/** Tries each server of the cluster once, in random order. */
export function connectNacos(
  address: RegistryAddress,
  { logger, signal, previous, onLost }: ConnectOptions,
  createClient: CreateGrpcClient,
): Promise<BrowsableConnection> {
  const { params, servers } = address;
  // A namespace that is deleted under a running app still works.
  const checksNamespace = previous === undefined && params.get("nacos.check") !== "false";
  return tryServers(servers, DEFAULT_PORT, async (server) => {
    signal.throwIfAborted();
    const grpc = { ...server, port: server.port + Number(params.get(PORT_OFFSET) || DEFAULT_PORT_OFFSET) };
    if (!isPort(grpc.port)) throw new Error(`${server.port} plus the ${PORT_OFFSET} is no port`);
    const session = new Session(grpc, createClient);
    const handshake = async (): Promise<NacosConnection> => {
      await session.open().catch((error: unknown) => {
        throw new Error(`its gRPC port ${formatAddress(grpc)} failed: ${messageOf(error)}`);
      });
      const parts = await enter(session, server, address, checksNamespace, logger);
      session.signal.throwIfAborted();
      return new NacosConnection(parts, onLost);
    };
    try {
      return await limitHandshake(handshake(), HANDSHAKE_TIMEOUT_MS, signal, (cause) => session.end(cause));
    } catch (error) {
      await session.end(error);
      throw error;
    }
  });
}

/** Logs in, and fails if it is plain that the credentials or the namespace are wrong. */
async function enter(
  session: Session,
  server: Server,
  address: RegistryAddress,
  checksNamespace: boolean,
  logger: Logger,
): Promise<ConnectionParts> {
  const api = new HttpApi(server, address.params.get("contextPath") ?? (address.path || "nacos"), session.signal);
  const account = new Account(api, address.params);
  const channel = openChannel(session, account);
  const layout = new Layout(address);
  const naming = new Naming(channel, layout.namespace);
  const token = await account.token();
  if (token === undefined) {
    await naming.firstNames(layout.urlGroup, 1).catch((error: unknown) => {
      if (isForbidden(error)) throw account.undecided ? error : new Denial(error.message);
    });
  }
  if (checksNamespace && layout.namespace !== "" && layout.namespace !== "public") {
    // A user who may not see the list is refused later, unless the namespace is one of theirs.
    await api.namespaces(token).then(
      (all) => requireNamespace(layout.namespace, all),
      () => {},
    );
  }
  const watcher = new HostWatcher({
    naming,
    listAll: (service) => account.authorize((text) => api.hosts(layout.namespace, service, text)),
    logger,
    signal: session.signal,
  });
  return {
    channel,
    layout,
    naming,
    watcher,
    search: (pattern) => account.authorize((text) => api.search(pattern, text)),
  };
}

/** A server takes any namespace, and a mistyped one would just look empty. */
function requireNamespace(wanted: string, all: readonly Namespace[]): void {
  if (all.some(({ id }) => id === wanted)) return;
  const named = all.find(({ name }) => name === wanted);
  const advice = named
    ? `that is the name of ${JSON.stringify(named.id)}`
    : "create it, or add nacos.check=false to the address";
  throw new Denial(`no namespace has the ID ${JSON.stringify(wanted)}: ${advice}`);
}
