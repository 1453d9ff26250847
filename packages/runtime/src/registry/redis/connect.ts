import { limitHandshake, tryServers } from "../attempts.js";
import type { BrowsableConnection } from "../browsable.js";
import { Denial } from "../denial.js";
import type { ConnectOptions } from "../registry.js";
import type { RegistryAddress } from "../registry-address.js";
import { tlsOf } from "../tls.js";
import { RedisConnection } from "./connection.js";
import { Layout } from "./layout.js";
import { Leases } from "./leases.js";
import { Session } from "./session.js";

const DEFAULT_PORT = 6379;
const DEFAULT_SESSION_MS = 60_000;
const HANDSHAKE_TIMEOUT_MS = 3000;
const MAX_PROBE_MS = 5000;

/** Tries the servers in their order: they do not share their data as an ensemble does, so apps must agree on one. */
export async function connectRedis(
  address: RegistryAddress,
  { signal, previous, onLost }: ConnectOptions,
): Promise<BrowsableConnection> {
  const { params, servers } = address;
  refuseOtherTopologies(params);
  const leaseMs = Number(params.get("session")) || DEFAULT_SESSION_MS;
  const options = {
    tls: await tlsOf(address),
    username: params.get("username"),
    password: params.get("password"),
    database: databaseOf(address),
    probeMs: Math.min(leaseMs / 4, MAX_PROBE_MS),
  };
  const owner = previous instanceof RedisConnection ? previous.dependencies.leases.owner : undefined;
  const attempt = async (server: RegistryAddress["servers"][number]): Promise<RedisConnection> => {
    signal.throwIfAborted();
    const session = new Session({ ...options, server });
    try {
      await limitHandshake(session.open(), HANDSHAKE_TIMEOUT_MS, signal, (cause) => session.end(cause));
    } catch (error) {
      session.end(error);
      throw error;
    }
    const layout = new Layout(address);
    const leases = new Leases(session, layout, leaseMs, owner);
    return new RedisConnection({ session, layout, leases, leaseMs }, onLost);
  };
  return tryServers(servers, DEFAULT_PORT, attempt, "in order");
}

/** Java's registry has `db.index`, its metadata report `database`, and Redis's own URLs a path. */
function databaseOf({ params, path }: RegistryAddress): number {
  const given = new Set([params.get("db.index"), params.get("database"), path.slice(1)].filter(Boolean));
  const [database = "0", other] = given;
  if (other !== undefined)
    throw new Denial("the address names two databases; give metadataReport an address of its own");
  if (!/^\d{1,9}$/.test(database)) throw new Denial("the database must be a whole number");
  return Number(database);
}

function refuseOtherTopologies(params: ReadonlyMap<string, string>): void {
  if ((params.get("redis-client") ?? "mono") !== "mono") {
    throw new Denial("redis-client: Sentinel and Cluster are not supported; give the address of one master");
  }
  const cluster = params.get("cluster") ?? "false";
  if (cluster !== "false" && cluster !== "failover") {
    throw new Denial("cluster: only one server is used at a time; give the address of one master");
  }
}
