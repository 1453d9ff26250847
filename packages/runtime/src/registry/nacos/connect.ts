import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { isPort } from "../../text/json-values.js";
import { limitHandshake, tryServers } from "../attempts.js";
import type { BrowsableConnection } from "../browsable.js";
import { Denial } from "../denial.js";
import type { ConnectOptions } from "../registry.js";
import type { RegistryAddress, Server } from "../registry-address.js";
import { flagOf, tlsOf } from "../tls.js";
import { Account, isForbidden } from "./account.js";
import { listServers } from "./address-server.js";
import { openChannel } from "./channel.js";
import { type Dependencies, NacosConnection } from "./connection.js";
import { HostWatcher } from "./host-watcher.js";
import { contextPathOf, HttpApi, type Namespace } from "./http-api.js";
import { Layout } from "./layout.js";
import { Naming } from "./naming.js";
import { type CreateGrpcClient, Session } from "./session.js";
import { Signer } from "./signature.js";

const DEFAULT_PORT = 8848;
const PORT_OFFSET = "nacos.server.grpc.port.offset";
const DEFAULT_PORT_OFFSET = 1000;
const HTTP_TLS = "tls.http";
const HANDSHAKE_TIMEOUT_MS = 15_000;

/** What the address server had listed when a connection was made, for the time when it is down. */
const listedFor = new WeakMap<object, readonly Server[]>();

/** Tries each server of the cluster once, in random order. */
export async function connectNacos(
  address: RegistryAddress,
  options: ConnectOptions,
  createClient: CreateGrpcClient,
): Promise<BrowsableConnection> {
  const { logger, signal, previous } = options;
  const connect = await connector(address, options, createClient);
  if (!address.params.get("endpoint")) return tryServers(address.servers, DEFAULT_PORT, connect);
  let failure: Error | undefined;
  const servers = await listServers(address, signal).catch((error: Error) => {
    if (error instanceof Denial) throw error;
    failure = error;
    return (previous && listedFor.get(previous)) ?? address.servers;
  });
  const connection = await tryServers(servers, DEFAULT_PORT, connect).catch((error: Error) => {
    throw failure === undefined || error instanceof Denial ? error : new Error(`${failure.message}; ${error.message}`);
  });
  if (failure !== undefined) logger.warn({}, `using the Nacos servers that were known before: ${failure.message}`);
  listedFor.set(connection, servers);
  return connection;
}

/** Checks the settings, and gives what connects to one server with them. */
async function connector(
  address: RegistryAddress,
  { logger, signal, previous, onLost }: ConnectOptions,
  createClient: CreateGrpcClient,
): Promise<(server: Server) => Promise<NacosConnection>> {
  const { params } = address;
  if (previous === undefined && params.get("ramRoleName"))
    logger.warn({}, "ramRoleName is not supported, and has no effect: give an accessKey and a secretKey");
  const signer = Signer.from(params);
  const tls = await tlsOf(address, [HTTP_TLS]);
  const http = {
    tls: flagOf(params, HTTP_TLS) === false ? undefined : tls,
    contextPath: contextPathOf(address),
    signer,
  };
  // A namespace that is deleted under a running app still works.
  const checksNamespace = previous === undefined && params.get("nacos.check") !== "false";
  return async (server) => {
    signal.throwIfAborted();
    const grpc = { ...server, port: server.port + Number(params.get(PORT_OFFSET) || DEFAULT_PORT_OFFSET) };
    if (!isPort(grpc.port)) throw new Error(`${server.port} plus the ${PORT_OFFSET} is no port`);
    const session = new Session(grpc, tls, createClient);
    const handshake = async (): Promise<NacosConnection> => {
      await session.open().catch(async (error: unknown) => {
        // Not when reconnecting, where it would delay the next server's turn.
        if (previous === undefined) await requireGrpc(new HttpApi({ ...http, server, signal }), server);
        throw new Error(`its gRPC port ${formatAddress(grpc)} failed: ${messageOf(error)}`);
      });
      const api = new HttpApi({ ...http, server, signal: session.signal });
      const dependencies = await enter(
        session,
        api,
        new Account(api, params, signer),
        address,
        checksNamespace,
        logger,
      );
      session.signal.throwIfAborted();
      return new NacosConnection(dependencies, onLost);
    };
    try {
      return await limitHandshake(handshake(), HANDSHAKE_TIMEOUT_MS, signal, (cause) => session.end(cause));
    } catch (error) {
      await session.end(error);
      throw error;
    }
  };
}

async function requireGrpc(api: HttpApi, server: Server): Promise<void> {
  const version = await api.version();
  if (version === undefined || !/^[01]\./.test(version)) return;
  throw new Denial(
    `${formatAddress(server)} is Nacos ${version}, which has no gRPC port: upgrade it to 2.0 or later, ` +
      "with which Java's 1.x clients keep working, or call the providers by url",
  );
}

/** Logs in, and fails if it is plain that the credentials or the namespace are wrong. */
async function enter(
  session: Session,
  api: HttpApi,
  account: Account,
  address: RegistryAddress,
  checksNamespace: boolean,
  logger: Logger,
): Promise<Dependencies> {
  const channel = openChannel(session, account);
  const layout = new Layout(await withUsablePublic(address, api));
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

/**
 * Up to 2.5.0, the configurations of `public` are apart from those of the default namespace, and from 3.0 on they are
 * the same. In between, reads and writes go to the default one, but listeners and searches do not.
 */
async function withUsablePublic(address: RegistryAddress, api: HttpApi): Promise<RegistryAddress> {
  if (address.params.get("namespace") !== "public") return address;
  if (!/^2\.(?:5\.[1-9]|[6-9]\.)/.test((await api.version()) ?? "")) return address;
  const params = new Map(address.params);
  // Without a namespace, the second would move the rules.
  for (const key of ["namespace", "config-center.group"]) params.delete(key);
  return { ...address, params };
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
