import { once } from "node:events";
import { type ClientRequest, request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { isIP, type Socket } from "node:net";
import { unescape as percentDecoded } from "node:querystring";
import { connect } from "node:tls";
import { wildcardPattern } from "../model/selection.js";
import { basicAuthorization } from "./repository.js";
import type { HttpProxy } from "./settings.js";

const SILENCE_MS = 30_000;
const MAX_REDIRECTS = 10;
const MAX_BYTES = 2 ** 30;

export interface Reply {
  readonly status: number;
  /** Empty unless the status is 200. */
  readonly body: Buffer;
  /** Of the server that refused, which a redirect may have led to. */
  readonly origin?: string;
}

/** Follows redirects. `login`, or else the one in the URL, goes only to the origin of `url`. */
export async function httpGet(url: URL, login: Record<string, string>, proxies: readonly HttpProxy[]): Promise<Reply> {
  const authorization = loginOf(url);
  const secrets = { ...login, ...(authorization && { authorization }) };
  for (let target = url, count = 0; count <= MAX_REDIRECTS; count++) {
    const headers = {
      host: target.host,
      "user-agent": "dubbo-ts-codegen",
      ...(target.origin === url.origin && secrets),
    };
    const usable = proxiesFor(target, proxies);
    // As in Maven, a proxy for HTTP serves HTTPS too, unless there is one for that.
    const proxy = usable.find((p) => `${p.protocol}:` === target.protocol) ?? usable.find((p) => p.protocol === "http");
    const response = await send(target, headers, proxy).catch((error) => {
      const unspoken = usable.find(({ protocol }) => !/^https?$/.test(protocol));
      const route = proxy
        ? `through the proxy ${proxy.host}:${proxy.port}`
        : unspoken && `without the proxy ${unspoken.host}:${unspoken.port}, as ${unspoken.protocol} is not supported`;
      if (route) error.message = `${error.message || error.code} (${route})`;
      throw error;
    });
    const {
      statusCode: status = 0,
      headers: { location },
    } = response;
    if (status === 200) return { status, body: await readBody(response) };
    response.destroy();
    if (status < 300 || status > 399 || location === undefined)
      return { status, body: Buffer.alloc(0), origin: target.origin };
    const { protocol } = target;
    target = new URL(location, target);
    if (!/^https?:$/.test(target.protocol)) throw new Error(`it redirects to a ${target.protocol} URL`);
    if (protocol === "https:" && target.protocol !== "https:") throw new Error("it redirects from HTTPS to HTTP");
  }
  throw new Error("it redirects without end");
}

async function send(url: URL, headers: Record<string, string>, proxy: HttpProxy | undefined): Promise<IncomingMessage> {
  const isSecure = url.protocol === "https:";
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const direct = { host, port: url.port, path: url.pathname + url.search, headers, timeout: SILENCE_MS };
  if (proxy === undefined) return (await answer((isSecure ? httpsRequest : httpRequest)(direct), "response"))[0];
  const login = proxy.authorization === undefined ? {} : { "proxy-authorization": proxy.authorization };
  const via = { host: proxy.host, port: proxy.port, timeout: SILENCE_MS };
  if (!isSecure) {
    const request = httpRequest({ ...via, path: url.origin + direct.path, headers: { ...headers, ...login } });
    return (await answer(request, "response"))[0];
  }
  const path = `${url.hostname}:${url.port || 443}`;
  const tunnel = httpRequest({ ...via, method: "CONNECT", path, headers: { host: path, ...login }, agent: false });
  const [opened, socket] = await answer(tunnel, "connect");
  if (opened.statusCode !== 200) {
    socket.destroy();
    if (opened.statusCode === 407) return opened;
    throw new Error(`the tunnel was refused with HTTP ${opened.statusCode}`);
  }
  const createConnection = (): Socket => connect({ socket, host, ...(!isIP(host) && { servername: host }) });
  return (await answer(httpsRequest({ ...direct, createConnection }), "response"))[0];
}

function answer(request: ClientRequest, event: string): Promise<[IncomingMessage, Socket]> {
  request.on("timeout", () => request.destroy(new Error(`it was silent for ${SILENCE_MS / 1000} s`)));
  // An error after the headers also ends the body's stream, where it is seen.
  request.on("error", () => {});
  return once(request.end(), event) as Promise<[IncomingMessage, Socket]>;
}

async function readBody(response: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Error("the file is larger than 1 GiB");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function proxiesFor(url: URL, proxies: readonly HttpProxy[]): HttpProxy[] {
  return (proxies.length > 0 ? proxies : environmentProxy(url)).filter(
    ({ nonProxyHosts }) => !nonProxyHosts.some((host) => wildcardPattern(host.toLowerCase()).test(url.hostname)),
  );
}

/** Someone without Maven has no `settings.xml`, but has told npm of the proxy. */
function environmentProxy({ protocol }: URL): HttpProxy[] {
  const variable = (name: string): string => process.env[name] || process.env[name.toUpperCase()] || "";
  const text = variable(`${protocol.slice(0, -1)}_proxy`).replace(/^(?!\w+:\/\/)(?=.)/, "http://");
  if (!/^(?:http|socks\w*):\/\//.test(text) || !URL.canParse(text)) return [];
  const url = new URL(text);
  const domains = variable("no_proxy").match(/[^\s,]+/g) ?? [];
  const nonProxyHosts = ["localhost", "127.*", "[::1]", ...domains.flatMap((d) => [d, `*.${d.replace(/^\*?\./, "")}`])];
  const [host, port] = [url.hostname, Number(url.port || 80)];
  return [{ protocol: url.protocol.slice(0, -1), host, port, authorization: loginOf(url), nonProxyHosts }];
}

function loginOf({ username, password }: URL): string | undefined {
  return username === "" ? undefined : basicAuthorization(percentDecoded(username), percentDecoded(password));
}
