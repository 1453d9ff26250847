import { messageOf } from "../core/rpc-error.js";
import { parseServiceUrl, type ServiceUrl } from "../core/service-url.js";
import { urlsOf } from "../registry/metadata/instance.js";
import type { Unwatch, UrlListKey } from "../registry/registry.js";
import { SWITCHED_OFF } from "../registry/switched-off.js";
import type { Watches } from "../registry/watches.js";
import type { Applications, DescribedInstance } from "./applications.js";
import { placeOf } from "./eligibility.js";
import type { RegistryAccess } from "./revisions.js";

/** The URLs that one level of discovery has for a service. Its `onChange` may be called during construction. */
export interface Level {
  /** An unchanged URL stays the same object. */
  readonly urls: readonly ServiceUrl[];
  /** What an operator has switched off, and `urls` lacks: whole addresses, or places as `placeOf` gives them. */
  readonly switchedOff: readonly string[];
  /** Whether a first answer is still to come. */
  readonly pending: boolean;
  /** Why URLs may be missing, as clauses. */
  readonly problems: readonly string[];
  close(): void;
}

/** Watches the URLs under an interface. Each is parsed once, and one that cannot be is left out with a warning. */
function watchUrls(
  { watches, logger }: RegistryAccess,
  list: UrlListKey,
  listener: (urls: readonly ServiceUrl[]) => void,
): Unwatch {
  let parsed = new Map<string, ServiceUrl | null>();
  const parse = (text: string): ServiceUrl | null => {
    try {
      return parseServiceUrl(text);
    } catch (error) {
      logger.warn({ service: list.interfaceName }, `ignoring one of the ${list.category}: ${messageOf(error)}`);
      return null;
    }
  };
  return watches.urls(list, (texts) => {
    const next = new Map<string, ServiceUrl | null>();
    for (const text of texts) {
      const known = parsed.get(text);
      next.set(text, known === undefined ? parse(text) : known);
    }
    parsed = next;
    listener([...next.values()].filter((url) => url !== null));
  });
}

/** The rules under an interface, less the copies that Dubbo Admin makes of newer rules for 2.6 [RegistryDirectory]. */
export function watchRuleUrls(
  access: RegistryAccess,
  list: UrlListKey,
  listener: (urls: readonly ServiceUrl[]) => void,
): Unwatch {
  return watchUrls(access, list, (urls) => listener(urls.filter((url) => !url.params.get("compatible_config"))));
}

export class InterfaceLevel implements Level {
  urls: readonly ServiceUrl[] = [];
  switchedOff: readonly string[] = [];
  pending = true;
  readonly problems = [];
  readonly close: Unwatch;

  constructor(access: RegistryAccess, list: UrlListKey, onChange: () => void) {
    this.close = watchUrls(access, list, (urls) => {
      this.urls = urls.filter(({ params }) => !params.has(SWITCHED_OFF));
      this.switchedOff = urls.filter(({ params }) => params.has(SWITCHED_OFF)).map(placeOf);
      this.pending = false;
      onChange();
    });
  }
}

export interface InstanceQuery {
  readonly interfaceName: string;
  /** Empty to follow the registry's mapping. */
  readonly providedBy: readonly string[];
}

/** The URLs of an interface in the metadata of the applications that provide it. */
export class InstanceLevel implements Level {
  urls: readonly ServiceUrl[] = [];
  readonly #interfaceName: string;
  readonly #applications: Applications;
  readonly #onChange: () => void;
  readonly #watched = new Map<string, ReturnType<Applications["watch"]>>();
  readonly #urls = new WeakMap<DescribedInstance, readonly ServiceUrl[]>();
  readonly #unwatchMapping: Unwatch | undefined;
  #mapped = false;

  constructor(watches: Watches, applications: Applications, query: InstanceQuery, onChange: () => void) {
    this.#interfaceName = query.interfaceName;
    this.#applications = applications;
    this.#onChange = onChange;
    if (query.providedBy.length > 0) this.#follow(query.providedBy);
    else this.#unwatchMapping = watches.mapping(query.interfaceName, (names) => this.#follow(names));
  }

  get pending(): boolean {
    return !this.#mapped || [...this.#watched.values()].some(({ application }) => application.pending);
  }

  get switchedOff(): readonly string[] {
    return [...this.#watched.values()].flatMap(({ application }) => application.switchedOff);
  }

  get problems(): readonly string[] {
    return [...this.#watched.values()].flatMap(({ application }) => application.problem ?? []);
  }

  close(): void {
    this.#unwatchMapping?.();
    for (const { unwatch } of this.#watched.values()) unwatch();
  }

  /** As in Java, a mapping that is deleted changes nothing: its providers would not write it again. */
  #follow(names: readonly string[]): void {
    for (const [name, { unwatch }] of this.#watched) {
      if (names.length === 0 || names.includes(name)) continue;
      unwatch();
      this.#watched.delete(name);
    }
    for (const name of names) {
      if (!this.#watched.has(name)) this.#watched.set(name, this.#applications.watch(name, this.#collect));
    }
    this.#mapped = true;
    this.#collect();
  }

  readonly #collect = (): void => {
    const all: ServiceUrl[] = [];
    for (const { application } of this.#watched.values()) {
      for (const described of application.instances) {
        let urls = this.#urls.get(described);
        if (urls === undefined) {
          urls = urlsOf(described.instance, described.info, this.#interfaceName);
          this.#urls.set(described, urls);
        }
        for (const url of urls) all.push(url);
      }
    }
    this.urls = all;
    this.#onChange();
  };
}
