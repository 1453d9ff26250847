import type { ConnectionOptions } from "node:tls";
import { formatAddress } from "../core/service-url.js";

export interface Server {
  readonly host: string;
  /** 0 leaves the registry's usual port. */
  readonly port: number;
}

/** A registry's URL, taken apart. */
export interface RegistryAddress {
  readonly scheme: string;
  readonly servers: readonly Server[];
  /** Empty, or with a leading slash and no trailing one. */
  readonly path: string;
  /** The query, with `username` and `password` from either part of the URL. */
  readonly params: ReadonlyMap<string, string>;
  /** The option of that name. `tlsOf` joins it with what `params` say. */
  readonly tls?: boolean | ConnectionOptions | undefined;
}

// The credentials reach to the last @ before the query, so a password may hold any of @ / ? and :.
const ADDRESS = /^([a-z][\w+.-]*):\/\/(?:((?:(?!\?[\w.-]+=).)*)@)?([^?]*)(?:\?(.*))?$/is;
const SERVER = /^(?:\[([\w:.%-]+)\]|([\w.-]+))(?::(\d{1,5}))?$/;

/**
 * Reads `scheme://user:password@host1:port,host2:port/path?key=value`. Dubbo's `backup` parameter
 * adds servers. As in Dubbo, nothing is percent-decoded. An error never quotes the text, which may hold a password.
 */
export function parseRegistryAddress(text: string): RegistryAddress {
  const [, scheme, credentials, location = "", query = ""] = ADDRESS.exec(text.trim()) ?? [];
  if (scheme === undefined) throw new TypeError("a registry's address must look like zookeeper://host:2181");
  const params = new Map<string, string>();
  for (const pair of query.split("&")) {
    const equals = pair.indexOf("=");
    if (equals > 0) params.set(pair.slice(0, equals), pair.slice(equals + 1));
  }
  if (credentials !== undefined) {
    const [username = "", ...password] = credentials.split(":");
    params.set("username", username).set("password", password.join(":"));
  }
  const servers: Server[] = [];
  let path = "";
  for (const part of [location, params.get("backup")].filter((part) => part !== undefined)) {
    const [list = "", ...segments] = part.split("/");
    servers.push(...list.split(",").map(parseServer));
    path ||= segments.map((segment) => segment && `/${segment}`).join("");
  }
  return { scheme: scheme.toLowerCase(), servers, path, params };
}

function parseServer(text: string, index: number): Server {
  const server = readServer(text);
  if (server !== undefined) return server;
  throw new TypeError(`server ${index + 1} in a registry's address must be a host, or host:port`);
}

/** Undefined unless `text` is a host, or `host:port`. */
export function readServer(text: string): Server | undefined {
  const [, ipv6, name, port = "0"] = SERVER.exec(text.trim()) ?? [];
  const host = ipv6 ?? name;
  return host === undefined || Number(port) > 65535 ? undefined : { host, port: Number(port) };
}

/** Tells one registry from another, and holds no credentials. */
export function registryName({ scheme, servers, path, params }: RegistryAddress): string {
  const scope = ["group", "namespace", "endpoint", "db.index", "database"]
    .filter((key) => params.has(key))
    .map((key) => `${key}=${params.get(key)}`);
  return `${scheme}://${servers.map(formatAddress).join(",")}${path}${scope.length > 0 ? "?" : ""}${scope.join("&")}`;
}
