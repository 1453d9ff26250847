import { messageOf } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { isPort } from "../../text/json-values.js";
import { Denial } from "../denial.js";
import { fetchText } from "../http.js";
import { type RegistryAddress, readServer, type Server } from "../registry-address.js";
import { contextPathOf, directoryPath } from "./http-api.js";

const DEFAULT_PORT = 8080;
const TIMEOUT_MS = 3000;
const MAX_ANSWER_BYTES = 1024 * 1024;

/** Asks the address server that `endpoint` names for a cluster's members, as Java does [EndpointServerListProvider]. */
export async function listServers(address: RegistryAddress, signal: AbortSignal): Promise<Server[]> {
  const { params } = address;
  const named = readServer(params.get("endpoint") ?? "");
  const port = named?.port || Number(params.get("endpointPort") || DEFAULT_PORT);
  if (named === undefined || !isPort(port)) throw new Denial("endpoint must be a host, and endpointPort a port");
  const server = { host: named.host, port };
  const folder = directoryPath(params.get("endpointContextPath") || contextPathOf(address));
  const namespace = params.get("namespace");
  const query = [namespace && `namespace=${namespace}`, params.get("endpointQueryParams")].filter(Boolean).join("&");
  const path = encodeURI(`${folder}${params.get("endpointClusterName") || "serverlist"}${query && `?${query}`}`);
  try {
    const request = { server, path, headers: { "Request-Module": "Naming" }, timeoutMs: TIMEOUT_MS, signal };
    const { status, text } = await fetchText(request, MAX_ANSWER_BYTES);
    if (status !== 200) throw new Error(`HTTP status ${status}`);
    const members = text.split("\n").flatMap((line) => (line.trim() === "" ? [] : [readServer(line)]));
    if (members.length === 0) throw new Error("it lists no server");
    if (members.includes(undefined)) throw new Error("its answer is no list of servers");
    return members as Server[];
  } catch (error) {
    throw new Error(`the address server ${formatAddress(server)} failed: ${messageOf(error)}`);
  }
}
