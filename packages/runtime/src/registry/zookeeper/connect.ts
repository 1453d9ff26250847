import dns from "node:dns/promises";
import { isIP } from "node:net";
import { limitHandshake, tryServers } from "../attempts.js";
import type { BrowsableConnection } from "../browsable.js";
import type { ConnectOptions } from "../registry.js";
import type { RegistryAddress, Server } from "../registry-address.js";
import { tlsOf } from "../tls.js";
import { ZooKeeperConnection } from "./connection.js";
import { Layout } from "./layout.js";
import { Session, SessionExpired, type SessionOptions } from "./session.js";
import { Tree } from "./tree.js";

const DEFAULT_PORT = 2181;
const DEFAULT_SESSION_MS = 60_000;
const HANDSHAKE_TIMEOUT_MS = 3000;
const REMEMBERED_SESSIONS = 8;

/** Tries each server of the ensemble once, at each address that its name has now, in random order. */
export async function connectZooKeeper(
  address: RegistryAddress,
  { logger, signal, previous, onLost }: ConnectOptions,
): Promise<BrowsableConnection> {
  const { params, servers } = address;
  const digest = params.get("username") ? `${params.get("username")}:${params.get("password") ?? ""}` : undefined;
  const sessionMs = Number(params.get("session")) || DEFAULT_SESSION_MS;
  const last = previous instanceof ZooKeeperConnection ? previous : undefined;
  // Once its timeout has passed, a session counts as expired even if no server has said so.
  const resumable = last !== undefined && performance.now() - last.lostAt < last.dependencies.session.timeoutMs;
  const resume = resumable ? last.dependencies.session.ticket : undefined;
  const tls = await tlsOf(address);

  const attempt = async (server: Server, name: string): Promise<ZooKeeperConnection> => {
    // The certificate is for the name, not for the address behind it.
    const named = tls && { ...(isIP(name) === 0 && { servername: name }), ...tls };
    const options = { server, tls: named, sessionMs, digest, resume };
    const session = await open(options, signal).catch((error: unknown) => {
      if (error instanceof SessionExpired) return open({ ...options, resume: undefined }, signal);
      throw error;
    });
    const ids = new Set([session.ticket.sessionId.toString("hex"), ...(last?.dependencies.owners ?? [])]);
    const owners = [...ids].slice(0, REMEMBERED_SESSIONS);
    const tree = new Tree(session, digest !== undefined);
    return new ZooKeeperConnection({ session, tree, layout: new Layout(address), logger, owners }, onLost);
  };
  return tryServers(servers, DEFAULT_PORT, async ({ host, port }) => {
    signal.throwIfAborted();
    const found = await dns.lookup(host, { all: true });
    const addresses = found.map(({ address }) => ({ host: address, port }));
    return tryServers(addresses, port, (server) => attempt(server, host));
  });
}

async function open(options: SessionOptions, signal: AbortSignal): Promise<Session> {
  signal.throwIfAborted();
  const session = new Session(options);
  await limitHandshake(session.opened, HANDSHAKE_TIMEOUT_MS, signal, (cause) => session.end(cause));
  return session;
}
