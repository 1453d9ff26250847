import { readFileSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { messageOf } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { exchange, type HttpRequest, readText } from "../../registry/http.js";
import type { Server } from "../../registry/registry-address.js";
import { isObject, type JsonObject, parseJson } from "../../text/json-values.js";
import type { KubernetesOptions } from "./options.js";

const SERVICE_ACCOUNT = "/var/run/secrets/kubernetes.io/serviceaccount";
const MAX_ANSWER_BYTES = 64 * 1024 * 1024;
const MAX_QUOTE_LENGTH = 400;
const ADVICE: ReadonlyMap<unknown, string> = new Map([
  [401, " (it does not accept the service account's token)"],
  [403, " (give the service account a Role that may list and watch endpointslices)"],
]);

/** A `Status` that tells of a failure, as an answer or as an event of a watch. */
export class StatusError extends Error {
  readonly code: unknown;

  constructor(code: unknown, said: unknown, token: string | undefined) {
    const text = typeof said === "string" ? said : "";
    const quote = (token ? text.replaceAll(token, "***") : text).slice(0, MAX_QUOTE_LENGTH).replaceAll(/\s+/g, " ");
    super(`status ${Number(code)}${quote && `: ${quote}`}${ADVICE.get(code) ?? ""}`);
    this.code = code;
  }
}

type Limits = Pick<HttpRequest, "timeoutMs" | "signal" | "background">;

interface WatchListener {
  opened(): void;
  event(type: unknown, object: JsonObject): void;
}

/** Reads from a cluster's API server as the pod's service account. */
export class ApiServer {
  readonly server: Server;
  readonly #secure: boolean;
  readonly #prefix: string;
  readonly #options: KubernetesOptions;

  constructor(options: KubernetesOptions) {
    const text = options.server ?? ownCluster();
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (url === undefined || !/^https?:$/.test(url.protocol) || url.username + url.password + url.search !== "") {
      throw new TypeError("kubernetes.server must look like https://host:6443");
    }
    this.#secure = url.protocol === "https:";
    if (!this.#secure && (options.tokenFile ?? options.caFile) !== undefined) {
      throw new TypeError("kubernetes.tokenFile and caFile need a server with https://");
    }
    this.server = { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port) || (this.#secure ? 443 : 80) };
    this.#prefix = url.pathname.replace(/\/$/, "");
    this.#options = options;
  }

  get namespace(): string {
    const advice = "write the Service as name.namespace";
    return this.#options.namespace ?? read(`${SERVICE_ACCOUNT}/namespace`, "the pod's namespace", advice);
  }

  get(path: string, limits: Limits): Promise<unknown> {
    return this.#request(path, limits, async (response) => parseJson(await readText(response, MAX_ANSWER_BYTES)));
  }

  /** Resolves when the server ends the watch. An `ERROR` event rejects. */
  watch(path: string, limits: Limits, listener: WatchListener): Promise<void> {
    return this.#request(path, limits, async (response, token) => {
      listener.opened();
      let rest = "";
      for await (const chunk of response.setEncoding("utf8") as AsyncIterable<string>) {
        const lines = chunk.split("\n");
        lines[0] = rest + lines[0];
        rest = lines.pop() as string;
        if (rest.length > MAX_ANSWER_BYTES) throw new Error(`an event is longer than ${MAX_ANSWER_BYTES} bytes`);
        for (const line of lines.filter((text) => text.trim() !== "")) {
          const event = parseJson(line);
          if (!isObject(event) || !isObject(event.object)) throw new Error("an event of the watch cannot be read");
          if (event.type === "ERROR") throw new StatusError(event.object.code, event.object.message, token);
          listener.event(event.type, event.object);
        }
      }
    });
  }

  /** The kubelet replaces the token before it expires, so the files are read anew each time. */
  async #request<T>(
    path: string,
    limits: Limits,
    use: (response: IncomingMessage, token: string | undefined) => Promise<T>,
  ): Promise<T> {
    const { tokenFile = `${SERVICE_ACCOUNT}/token`, caFile = `${SERVICE_ACCOUNT}/ca.crt` } = this.#options;
    const advice = (option: string): string => `mount the service account, or set kubernetes.${option}`;
    const token = this.#secure ? read(tokenFile, "the token", advice("tokenFile")) : undefined;
    const tls = this.#secure ? { ca: read(caFile, "the cluster's authority", advice("caFile")) } : undefined;
    const headers = { accept: "application/json", ...(token && { authorization: `Bearer ${token}` }) };
    return exchange({ ...limits, server: this.server, tls, path: this.#prefix + path, headers }, async (response) => {
      if (response.statusCode === 200) return use(response, token);
      const text = await readText(response, MAX_ANSWER_BYTES);
      const status = parseJson(text);
      throw new StatusError(response.statusCode, isObject(status) ? status.message : text, token);
    });
  }

  explain(error: unknown): string {
    return `the API server ${formatAddress(this.server)} failed: ${messageOf(error)}`;
  }
}

function ownCluster(): string {
  const { KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port } = process.env;
  if (!host) throw new TypeError("this is no pod, since KUBERNETES_SERVICE_HOST is not set: give kubernetes.server");
  return `https://${formatAddress({ host, port: Number(port) || 443 })}`;
}

/** The error leaves the path out, which may be a token that was given in its place. */
function read(path: string, what: string, advice: string): string {
  try {
    return readFileSync(path, "utf8").trim();
  } catch (error) {
    throw new Error(`cannot read ${what} (${(error as NodeJS.ErrnoException).code}): ${advice}`);
  }
}
