import type { Invoker } from "../core/invoker.js";
import { NO_PARAMS, type Params } from "../core/url-params.js";
import { methodSettings, type SettingSources, serviceSetting } from "../directory/settings.js";
import type { FilterSite } from "../filters/filter.js";
import { countFault } from "../filters/settings/check-settings.js";
import { SettingInvoker, type Wrap } from "../filters/settings/setting-invoker.js";

type Filters = typeof import("../filters/settings/provider-filters.js");

const AUTH_KEYS = new Set(["auth", "authenticator", "username", "password", ".accessKeyId", ".secretAccessKey"]);

/** A provided service's settings with the override rules laid over them, and the filters that they switch on. */
export class ProviderSettings {
  readonly #site: FilterSite;
  readonly #overrides = new Map<object, Params>();
  readonly #invokers: SettingInvoker[] = [];
  #sources: SettingSources;

  constructor(own: Params, site: FilterSite) {
    this.#site = site;
    this.#sources = { override: NO_PARAMS, consumer: NO_PARAMS, provider: own };
  }

  /** Goes outside the service's own filters, which then see no stranger's call. */
  outer(next: Invoker): Invoker {
    return this.#follow(next, ["accesslog", "auth"], ({ outerFilters }) =>
      outerFilters(this.#site, (key) => this.#sources.provider.get(key)),
    );
  }

  /** Goes inside the service's own filters, so that a call which they refuse uses up no limit. */
  inner(next: Invoker): Invoker {
    return this.#follow(next, ["executes", "tps", "validation"], ({ innerFilters }) =>
      innerFilters(this.#site, (key) => serviceSetting(this.#sources, key)),
    );
  }

  /** Replaces what the rules of one registry say. */
  override(registry: object, override: Params): void {
    this.#overrides.set(registry, new Map([...override].filter((entry) => this.#accepts(entry))));
    this.#sources = { ...this.#sources, override: new Map([...this.#overrides.values()].flatMap((each) => [...each])) };
    for (const invoker of this.#invokers) invoker.refresh();
  }

  #accepts(entry: readonly [string, string]): boolean {
    const [key] = entry;
    const changesAuth = AUTH_KEYS.has(key) || key.endsWith(".auth");
    const fault = changesAuth ? `${key} can only be set by the provider itself` : countFault([entry]);
    if (fault === undefined) return true;
    this.#site.logger.warn({ service: this.#site.key.name }, `a setting of an override rule is ignored: ${fault}`);
    return false;
  }

  #follow(next: Invoker, keys: readonly string[], choose: (filters: Filters) => Wrap): Invoker {
    const invoker = new SettingInvoker(next, {
      keys,
      settingOf: (method) => methodSettings(this.#sources, method).get,
      load: () => import("../filters/settings/provider-filters.js").then(choose),
    });
    this.#invokers.push(invoker);
    return invoker;
  }
}
