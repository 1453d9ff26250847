import type { Invocation, Result } from "../core/invoker.js";
import type { Endpoint } from "../core/protocol.js";
import type { Method } from "../core/service.js";
import type { ProviderTarget, Reference } from "../directory/reference.js";
import type { FilterSite } from "../filters/filter.js";
import type { AttemptFilters } from "../filters/settings/consumer-filters.js";
import type { Setting } from "../filters/settings/keys.js";
import { SettingInvoker, type SettingInvokerOptions, type Wrap } from "../filters/settings/setting-invoker.js";

const KEYS = ["auth", "validation", "actives"];

/** Puts each of a consumer's endpoints inside the filters that rules, the consumer or the provider's URL ask for. */
export function filteredEndpoints(refer: Reference["refer"], site: FilterSite): Reference["refer"] {
  let filters: Promise<AttemptFilters> | undefined;
  const load = (): Promise<AttemptFilters> => {
    filters ??= import("../filters/settings/consumer-filters.js").then(({ attemptFilters }) => attemptFilters(site));
    return filters;
  };
  return (target) => new FilteredEndpoint(refer(target), target, load);
}

class FilteredEndpoint implements Endpoint, SettingInvokerOptions {
  readonly keys = KEYS;
  readonly #endpoint: Endpoint;
  readonly #target: ProviderTarget;
  readonly #loadFilters: () => Promise<AttemptFilters>;
  #filtered: SettingInvoker | undefined;
  #retirement: AbortController | undefined;

  constructor(endpoint: Endpoint, target: ProviderTarget, loadFilters: () => Promise<AttemptFilters>) {
    this.#endpoint = endpoint;
    this.#target = target;
    this.#loadFilters = loadFilters;
  }

  get available(): boolean {
    return this.#endpoint.available;
  }

  invoke(invocation: Invocation): Promise<Result> {
    this.#filtered ??= new SettingInvoker(this.#endpoint, this);
    return this.#filtered.invoke(invocation);
  }

  connect(): Promise<void> {
    return this.#endpoint.connect();
  }

  close(): void {
    this.#endpoint.close();
    this.#retirement?.abort();
  }

  settingOf(method: Method): Setting {
    return (key) => this.#target.settings(method).get(key);
  }

  async load(): Promise<Wrap> {
    this.#retirement = new AbortController();
    return (await this.#loadFilters())(this.#target, this.#retirement.signal);
  }
}
