import { isIPv6 } from "node:net";
import type { Logger } from "../../core/logger.js";
import type { ServiceUrl } from "../../core/service-url.js";
import type { Directory } from "../directory.js";
import type { Reference } from "../reference.js";
import { ResolvedProviders } from "../resolved-providers.js";
import { ApiServer } from "./api-server.js";
import { selectEndpoints, type Wanted } from "./endpoints.js";
import type { KubernetesOptions } from "./options.js";
import { SliceWatch } from "./slice-watch.js";

const LABEL = "[a-z0-9](?:[a-z0-9-]*[a-z0-9])?";
const SERVICE = new RegExp(`^(${LABEL})(?:\\.(${LABEL})(?:\\.svc(?:\\..*)?)?)?$`);

/** An app's directories of Kubernetes Services. Those of one Service share a watch. */
export class KubernetesDirectories {
  readonly #api: ApiServer;
  readonly #logger: Logger;
  readonly #watches = new Map<string, SliceWatch>();

  constructor(options: KubernetesOptions, logger: Logger) {
    this.#api = new ApiServer(options);
    this.#logger = logger;
  }

  /** `url` has the providers' protocol, without the `+kubernetes`. */
  open(url: ServiceUrl, reference: Reference): Directory {
    const [, name, written] = SERVICE.exec(url.host.toLowerCase()) ?? [];
    if (name === undefined) throw new TypeError(`${url.host} names no Kubernetes Service: write name.namespace`);
    const wanted = this.#wanted(url);
    const namespace = written ?? this.#api.namespace;
    const key = `${name}.${namespace}`;
    const watch = this.#watches.get(key) ?? new SliceWatch(this.#api, { namespace, name }, this.#logger);
    this.#watches.set(key, watch);

    const resolved = new ResolvedProviders(reference);
    let lack = "the API server has not answered yet";
    const update = (): void => {
      const selection = selectEndpoints([...watch.slices.values()], wanted);
      lack = selection.lack;
      resolved.update(selection.addresses.map((address) => ({ ...url, ...address, serverName: url.host })));
    };
    watch.listeners.add(update);
    if (watch.answered) update();
    return {
      get providers() {
        return resolved.providers;
      },
      ready: watch.ready,
      explain: () => `the Kubernetes Service ${key}: ${watch.failure ?? lack}`,
      close: () => {
        if (!watch.listeners.delete(update)) return;
        resolved.close();
        if (watch.listeners.size > 0) return;
        watch.close();
        this.#watches.delete(key);
      },
    };
  }

  #wanted({ host, port, protocol, params }: ServiceUrl): Wanted {
    const portName = params.get("portName");
    if (port !== 0 && portName !== undefined) throw new TypeError(`${host}: give a port or a portName, not both`);
    return { port, portName, protocol, family: isIPv6(this.#api.server.host) ? "IPv6" : "IPv4" };
  }
}
