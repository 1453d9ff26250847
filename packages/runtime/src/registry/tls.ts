import { readFile } from "node:fs/promises";
import { type ConnectionOptions, createSecureContext } from "node:tls";
import { messageOf } from "../core/rpc-error.js";
import { Denial } from "./denial.js";
import type { RegistryAddress } from "./registry-address.js";

/** Node.js's option for each parameter that names a PEM file. */
const FILES: ReadonlyMap<string, string> = new Map([
  ["tls.caFile", "ca"],
  ["tls.certFile", "cert"],
  ["tls.keyFile", "key"],
]);
/** Java's system properties, which must not pass for switching TLS on. While they are off, Java ignores the rest. */
const JAVA_SWITCHES: readonly string[] = ["nacos.remote.client.rpc.tls.enable", "zookeeper.client.secure"];
const JAVA_SETTINGS = /^(?:nacos\.remote\.client\.rpc\.tls\.|zookeeper\.ssl\.)/;

/**
 * How to secure a connection to the registry, or undefined for plain TCP. Files are read at each call, so a renewed
 * certificate is used from the next connection on. `more` names the other `tls.` parameters that the caller reads.
 */
export async function tlsOf(
  { params, tls }: RegistryAddress,
  more: readonly string[] = [],
): Promise<ConnectionOptions | undefined> {
  const known = [...FILES.keys(), ...more];
  const keys = [...params.keys()];
  const given = keys.filter((key) => key.startsWith("tls."));
  const fromUrl = flagOf(params, "tls");
  const secure = tls ?? fromUrl ?? given.length > 0;
  const unknown =
    given.find((key) => !known.includes(key)) ??
    JAVA_SWITCHES.find((key) => params.get(key)?.toLowerCase() === "true") ??
    (secure ? keys.find((key) => JAVA_SETTINGS.test(key)) : undefined);
  if (unknown !== undefined) throw new Denial(`the parameter ${unknown} is unknown: use tls, ${known.join(", ")}`);
  if (!secure) return undefined;

  const options: Record<string, unknown> = {};
  for (const [key, option] of FILES) {
    const path = params.get(key);
    if (path === undefined) continue;
    // The cause's message would quote the value, which may be a key that was given in place of its path.
    options[option] = await readFile(path).catch(({ code }: NodeJS.ErrnoException) => {
      throw new Denial(`the file that ${key} names cannot be read: ${code}`);
    });
  }
  if (typeof tls === "object") Object.assign(options, tls);
  if ((options.cert === undefined) !== (options.key === undefined)) {
    throw new Denial("TLS needs a client's certificate and its key together");
  }
  try {
    createSecureContext(options);
  } catch (error) {
    // Node.js quotes a value of the wrong type.
    throw new Denial(`the TLS settings cannot be used: ${messageOf(error).replace(/\. Received .*/s, "")}`);
  }
  return options;
}

export function flagOf(params: ReadonlyMap<string, string>, key: string): boolean | undefined {
  const value = params.get(key);
  if (value === undefined) return undefined;
  if (value !== "true" && value !== "false") throw new Denial(`the parameter ${key} must be true or false`);
  return value === "true";
}
