import type { ServiceUrl } from "../core/service-url.js";
import { urlListParser } from "../core/url-list.js";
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

export class InterfaceLevel implements Level {
  urls: readonly ServiceUrl[] = [];
  switchedOff: readonly string[] = [];
  pending = true;
  readonly problems = [];
  readonly close: Unwatch;

  constructor(access: RegistryAccess, list: UrlListKey, onChange: () => void) {
    const parse = urlListParser(list, access.logger);
    this.close = access.watches.urls(list, (texts) => {
      const urls = parse(texts);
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

const MAPPINGS = ["mapping", "olderMapping"] as const;

/** The URLs of an interface in the metadata of the applications that provide it. */
export class InstanceLevel implements Level {
  urls: readonly ServiceUrl[] = [];
  readonly #interfaceName: string;
  readonly #applications: Applications;
  readonly #onChange: () => void;
  readonly #watched = new Map<string, ReturnType<Applications["watch"]>>();
  readonly #urls = new WeakMap<DescribedInstance, readonly ServiceUrl[]>();
  readonly #unwatchMappings: Unwatch[] = [];
  /** The kinds of mapping that have yet to answer. */
  readonly #unanswered = new Set<string>();

  constructor(watches: Watches, applications: Applications, query: InstanceQuery, onChange: () => void) {
    this.#interfaceName = query.interfaceName;
    this.#applications = applications;
    this.#onChange = onChange;
    if (query.providedBy.length > 0) {
      this.#follow(query.providedBy);
      return;
    }
    for (const kind of MAPPINGS) this.#unanswered.add(kind);
    for (const kind of MAPPINGS) {
      const receive = (names: readonly string[]): void => {
        this.#unanswered.delete(kind);
        this.#follow(names);
      };
      this.#unwatchMappings.push(watches[kind](query.interfaceName, receive));
    }
  }

  /** The names of those that provide the interface. */
  get applications(): string[] {
    return [...this.#watched.keys()];
  }

  get pending(): boolean {
    return this.#unanswered.size > 0 || [...this.#watched.values()].some(({ application }) => application.pending);
  }

  get switchedOff(): readonly string[] {
    return [...this.#watched.values()].flatMap(({ application }) => application.switchedOff);
  }

  get problems(): readonly string[] {
    return [...this.#watched.values()].flatMap(({ application }) => application.problem ?? []);
  }

  close(): void {
    for (const unwatch of this.#unwatchMappings) unwatch();
    for (const { unwatch } of this.#watched.values()) unwatch();
  }

  /**
   * An application that leaves the mapping stays watched: a server may have lost it, or a rival's write, and Java's
   * providers would not write it again. Its metadata says whether it still provides the interface.
   */
  #follow(names: readonly string[]): void {
    for (const name of names) {
      if (!this.#watched.has(name)) this.#watched.set(name, this.#applications.watch(name, this.#collect));
    }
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
