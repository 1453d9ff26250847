import { type Invocation, NO_ATTACHMENTS, type Result } from "../core/invoker.js";
import type { Endpoint } from "../core/protocol.js";
import { serializationsIn } from "../core/serialization-names.js";
import type { Method } from "../core/service.js";
import { normalizeVersion } from "../core/service-table.js";
import { formatAddress, type ServiceUrl } from "../core/service-url.js";
import { NO_PARAMS, type Params, publishedSetting } from "../core/url-params.js";
import type { MethodSettings, Provider } from "./directory.js";
import type { Reference } from "./reference.js";
import { methodSettings, type SettingSources, serviceSetting } from "./settings.js";

/** Joins a provider's URL, the consumer's settings and what override rules say to an endpoint. */
export class ReferredProvider implements Provider {
  readonly url: ServiceUrl;
  readonly address: string;
  readonly #sources: SettingSources;
  readonly #endpoint: Endpoint;
  #settings: WeakMap<Method, MethodSettings> | undefined;

  constructor(url: ServiceUrl, reference: Reference, override: Params = NO_PARAMS) {
    this.url = url;
    this.address = formatAddress(url);
    this.#sources = { override, consumer: reference.params, provider: url.params };
    const token = serviceSetting(this.#sources, "token");
    this.#endpoint = reference.refer({
      url: url.path === "" ? { ...url, path: reference.interfaceName } : url,
      interfaceName: reference.interfaceName,
      group: selector(this.#sources, "group") ?? "",
      version: normalizeVersion(selector(this.#sources, "version")),
      attachments: token === undefined ? NO_ATTACHMENTS : { token },
      serializations: reference.service.proto ? undefined : serializationsIn(reference.params.get("serialization")),
      setting: (key) => serviceSetting(this.#sources, key),
      settings: (method) => this.settings(method),
    });
  }

  get available(): boolean {
    return this.#endpoint.available;
  }

  settings(method: Method): MethodSettings {
    this.#settings ??= new WeakMap();
    let settings = this.#settings.get(method);
    if (settings === undefined) {
      settings = methodSettings(this.#sources, method);
      this.#settings.set(method, settings);
    }
    return settings;
  }

  invoke(invocation: Invocation): Promise<Result> {
    return this.#endpoint.invoke(invocation);
  }

  connect(): Promise<void> {
    return this.#endpoint.connect();
  }

  close(): void {
    this.#endpoint.close();
  }
}

/** The provider's own value stands. A direct URL may leave it to the consumer, unless that names several. */
function selector({ consumer, provider }: SettingSources, key: "group" | "version"): string | undefined {
  const asked = consumer.get(key);
  const single = asked === "*" || asked?.includes(",") ? undefined : asked;
  return publishedSetting(provider, key) ?? single;
}
