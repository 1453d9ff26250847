import type { ConnectionOptions } from "node:tls";
import { messageOf } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { MAX_JAVA_INT } from "../../schema/jdk-types.js";
import { isObject, type JsonObject, parseJson } from "../../text/json-values.js";
import { fetchText } from "../http.js";
import type { RegistryAddress, Server } from "../registry-address.js";
import type { ConfigName, ServiceName } from "./layout.js";
import { Refusal } from "./session.js";
import type { Signer } from "./signature.js";

export interface Token {
  readonly text: string;
  readonly lifeMs: number;
}

export interface Namespace {
  readonly id: string;
  readonly name: string;
}

export interface HttpTarget {
  readonly server: Server;
  readonly tls: ConnectionOptions | undefined;
  readonly contextPath: string;
  readonly signer: Signer | undefined;
  readonly signal: AbortSignal;
}

interface Call {
  /** Nacos 3's path, then Nacos 2's. Each may have a query. */
  readonly paths: readonly string[];
  readonly form?: Record<string, string>;
  readonly token?: string | undefined;
  readonly headers?: Record<string, string> | undefined;
  readonly timeoutMs?: number;
  /** Matches the refusal that means that there is nothing to list. */
  readonly empty?: RegExp;
}

const TIMEOUT_MS = 10_000;
const GLANCE_MS = 2000;
const MAX_ANSWER_BYTES = 32 * 1024 * 1024;
const NO_SUCH_API = new Set([404, 410, 501]);
/** Nacos 2 sends the text of each configuration that it finds. */
const PAGE_SIZE = 100;
const MAX_PAGES = 1000;

/** The few things that a server does not offer over gRPC. */
export class HttpApi {
  readonly #target: HttpTarget;

  constructor(target: HttpTarget) {
    this.#target = target;
  }

  /** What a server before 3.0 says its version is, if it says so quickly. */
  async version(): Promise<string | undefined> {
    const state = await this.#call({ paths: ["v1/console/server/state"], timeoutMs: GLANCE_MS }).catch(() => undefined);
    return /^\d[\w.-]{0,30}$/.exec(String(state?.version))?.[0];
  }

  async login(username: string, password: string): Promise<Token> {
    const paths = ["v3/auth/user/login", "v1/auth/users/login"];
    const { accessToken, tokenTtl } = await this.#call({ paths, form: { username, password } });
    if (typeof accessToken !== "string") throw new Error("the answer holds no token");
    return { text: accessToken, lifeMs: 1000 * Number(tokenTtl) };
  }

  /** Nacos 3 tells only its administrators. */
  async namespaces(token: string | undefined): Promise<Namespace[]> {
    const { data } = await this.#call({ paths: ["v3/admin/core/namespace/list", "v1/console/namespaces"], token });
    if (!Array.isArray(data)) throw new Error("the answer holds no namespaces");
    return data.filter(isObject).map((one) => ({ id: String(one.namespace), name: String(one.namespaceShowName) }));
  }

  /** The data ids that match one in which `*` stands for any text. */
  async search({ tenant, group, dataId }: ConfigName, token: string | undefined): Promise<string[]> {
    const found: string[] = [];
    for (let pageNo = 1; pageNo <= MAX_PAGES; pageNo++) {
      const query = { search: "blur", dataId, pageNo: String(pageNo), pageSize: String(PAGE_SIZE) };
      const paths = [
        `v3/admin/cs/config/list?${new URLSearchParams({ ...query, groupName: group, namespaceId: tenant })}`,
        `v1/cs/configs?${new URLSearchParams({ ...query, group, tenant })}`,
      ];
      const answer = await this.#call({ paths, token, headers: this.#target.signer?.config(tenant, group) });
      const { pageItems } = isObject(answer.data) ? answer.data : answer;
      const items = Array.isArray(pageItems) ? pageItems.filter(isObject) : [];
      found.push(...items.slice(0, PAGE_SIZE).map((item) => String(item.dataId)));
      if (items.length < PAGE_SIZE) return found;
    }
    throw new Error(`more than ${found.length} configurations match ${dataId}`);
  }

  /** The hosts of a service in the cluster that Dubbo registers in, also those that are offline. */
  async hosts(
    namespace: string,
    { groupName, serviceName }: ServiceName,
    token: string | undefined,
  ): Promise<unknown[]> {
    const signature = this.#target.signer?.naming(groupName, serviceName);
    const scope = { namespaceId: namespace || "public", clusterName: "DEFAULT", ...signature };
    const onePage = { serviceName: `${groupName}@@${serviceName}`, pageNo: "1", pageSize: String(MAX_JAVA_INT) };
    const paths = [
      `v3/admin/ns/instance/list?${new URLSearchParams({ ...scope, groupName, serviceName })}`,
      `v1/ns/catalog/instances?${new URLSearchParams({ ...scope, ...onePage })}`,
    ];
    const { data, list = data } = await this.#call({ paths, token, empty: /(cluster|service) \S+ is not found/i });
    return Array.isArray(list) ? list : [];
  }

  async #call(call: Call): Promise<JsonObject> {
    for (const path of call.paths) {
      const { status, text } = await this.#send(path, call);
      if (status !== 200 && call.empty?.test(text)) return {};
      if (NO_SUCH_API.has(status)) continue;
      const json = parseJson(text);
      if (status === 200 && isObject(json)) return json;
      const said = isObject(json) ? [json.data, json.message].find((part) => typeof part === "string") : text;
      throw new Refusal(status, `HTTP status ${status}${said ? `: ${said}` : ""}`);
    }
    const { server, contextPath } = this.#target;
    throw new Error(`${formatAddress(server)} has no such API under the contextPath ${contextPath}`);
  }

  /** Passwords and tokens stay out of the URL, which servers log. */
  #send(path: string, call: Call): Promise<{ status: number; text: string }> {
    const { form, token, timeoutMs = TIMEOUT_MS } = call;
    const { server, tls, contextPath, signal } = this.#target;
    const headers = {
      ...call.headers,
      ...(form !== undefined && { "content-type": "application/x-www-form-urlencoded;charset=UTF-8" }),
      // Servers before 2.1 read only the second.
      ...(token !== undefined && { accessToken: token, authorization: `Bearer ${token}` }),
    };
    const body = form && new URLSearchParams(form).toString();
    const request = { server, tls, path: encodeURI(contextPath) + path, headers, body, timeoutMs, signal };
    return fetchText(request, MAX_ANSWER_BYTES).catch((error: NodeJS.ErrnoException) => {
      const isPlain = /wrong version number|packet length too long/.test(error.message);
      const cause = isPlain
        ? "it does not speak TLS: if only the gRPC port does, add tls.http=false"
        : messageOf(error);
      throw new Error(`HTTP to ${formatAddress(server)} failed: ${cause}`);
    });
  }
}

export function contextPathOf({ params, path }: RegistryAddress): string {
  return directoryPath(params.get("contextPath") ?? (path || "nacos"));
}

/** With one slash at each end. */
export function directoryPath(path: string): string {
  return `/${path}/`.replaceAll(/\/+/g, "/");
}
