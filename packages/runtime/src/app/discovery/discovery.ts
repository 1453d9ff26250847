import { messageOf } from "../../core/rpc-error.js";
import type { Service } from "../../core/service.js";
import type { Directory } from "../../directory/directory.js";
import type { Reference } from "../../directory/reference.js";
import { zonedDirectory } from "../../directory/zoned-directory.js";
import { splitNames } from "../../registry/mapping.js";
import type { AppOptions } from "../options/app-options.js";
import { dictatedAddress, reachableHost } from "./advertised-address.js";
import type { Address, Discovery, DiscoveryEnvironment, Publication } from "./contract.js";
import { MetadataServer } from "./metadata-server.js";
import type { DiscoveryOptions, PublishOptions, SubscribeOptions } from "./options.js";
import { consumerUrl } from "./own-urls.js";
import { readRegistries } from "./registry-settings.js";
import { Site } from "./site.js";

type Options = DiscoveryOptions & Pick<AppOptions, "server" | "limits">;

/** It throws for a bad option, and connects to a registry only when it first needs to. */
export function createDiscovery(options: Options, environment: DiscoveryEnvironment): Discovery {
  return new AppDiscovery(options, environment);
}

interface Provided {
  readonly publication: Publication;
  readonly sites: readonly Site[];
  delayMs: number;
  online: boolean;
  timer?: NodeJS.Timeout;
}

const names = (value: string | readonly string[] | undefined): string[] => splitNames(value?.toString());

class AppDiscovery implements Discovery {
  readonly #environment: DiscoveryEnvironment;
  readonly #sites: ReadonlyMap<string, Site>;
  readonly #dictated: ReturnType<typeof dictatedAddress>;
  readonly #serverHost: string | undefined;
  readonly #payloadBytes: number | undefined;
  readonly #metadataServer: MetadataServer | undefined;
  readonly #provided: Provided[] = [];
  /** The directories without a first list, and the registries that may yet give it. */
  readonly #unanswered = new Map<Directory, readonly Site[]>();
  /** Whether a service that is published now goes online by itself. */
  #automatic: boolean;
  #started = false;
  #lastTimestamp = 0;

  constructor(options: Options, environment: DiscoveryEnvironment) {
    const registries = [...readRegistries(options, environment.application)];
    this.#environment = environment;
    this.#sites = new Map(registries.map(([name, settings]) => [name, new Site(settings, environment)]));
    this.#dictated = dictatedAddress(options.advertise, process.env);
    this.#serverHost = options.server ? options.server.host : undefined;
    this.#payloadBytes = options.limits?.payloadBytes;
    this.#metadataServer = options.metadataType === "remote" ? undefined : new MetadataServer(environment);
    this.#automatic = options.manualRegister !== true;
  }

  subscribe(reference: Reference, options: SubscribeOptions): Directory {
    const { interfaceName } = reference;
    const mode = options.subscribeMode ?? "all";
    const sites = this.#choose(interfaceName, options.registry).filter((site) => site.settings.subscribe);
    // Two references to one service must not share a URL, or closing one would unregister both.
    this.#lastTimestamp = Math.max(Date.now(), this.#lastTimestamp + 1);
    const self = { application: this.#environment.application, timestamp: this.#lastTimestamp };
    const consumer = consumerUrl(reference, this.#dictated.host ?? reachableHost(this.#serverHost), self);
    const zones = sites.map((site) => {
      const { preferred, zone, weight } = site.settings;
      const directory = site.subscribe({ reference, consumer, mode, providedBy: names(options.providedBy) });
      return { directory, preferred, zone, weight };
    });
    const [first, second] = zones;
    if (first === undefined) throw new TypeError(`${interfaceName} needs a url, or a registry to subscribe to`);
    const directory = second === undefined ? first.directory : zonedDirectory(zones);
    this.#unanswered.set(directory, sites);
    void directory.ready.then(() => this.#unanswered.delete(directory));
    return directory;
  }

  publish(publication: Publication, options: PublishOptions): void {
    const chosen = this.#choose(publication.interfaceName, options.registry);
    const provided: Provided = {
      publication,
      sites: options.register === false ? [] : chosen.filter((site) => site.settings.register),
      delayMs: options.delayMs ?? 0,
      online: this.#automatic,
    };
    this.#provided.push(provided);
    if (this.#started) void this.#launch([provided], false);
  }

  async subscribed(): Promise<void> {
    await Promise.all(
      [...this.#unanswered].flatMap(([{ ready }, sites]) => sites.map((site) => site.awaitList(ready))),
    );
  }

  async start(bound: Address): Promise<void> {
    const address = { host: this.#dictated.host ?? reachableHost(bound.host), port: this.#dictated.port ?? bound.port };
    const self = {
      application: this.#environment.application,
      timestamp: Date.now(),
      payloadBytes: this.#payloadBytes,
    };
    for (const site of this.#sites.values()) site.start({ self, address, metadataServer: this.#metadataServer });
    this.#started = true;
    await this.#launch(this.#provided, true);
  }

  online(which?: Service | Publication): Promise<void> {
    return this.#switch(which, true);
  }

  offline(which?: Service | Publication): Promise<void> {
    return this.#switch(which, false);
  }

  isOnline(publication: Publication): boolean {
    const provided = this.#provided.find((each) => each.publication === publication);
    return this.#started && provided?.online === true && provided.delayMs === 0;
  }

  async close(): Promise<void> {
    for (const { timer } of this.#provided) clearTimeout(timer);
    await Promise.all([...this.#sites.values()].map((site) => site.close()));
  }

  #choose(interfaceName: string, registry: SubscribeOptions["registry"]): Site[] {
    if (registry === undefined) return [...this.#sites.values()].filter((site) => site.settings.default);
    return names(registry).map((name) => {
      const site = this.#sites.get(name);
      if (site !== undefined) return site;
      // A URL given by mistake may hold a password.
      const given = name.includes("://") ? "a URL" : JSON.stringify(name);
      throw new TypeError(
        `${interfaceName}: registry must be one of ${[...this.#sites.keys()].join(", ")}, got ${given}`,
      );
    });
  }

  /** Only a `checked` launch can fail, and only for a registry with `check`. */
  async #launch(services: readonly Provided[], checked: boolean): Promise<void> {
    const wanted = services.filter((provided) => provided.online);
    for (const provided of wanted.filter(({ delayMs }) => delayMs > 0)) {
      provided.timer = setTimeout(() => {
        provided.delayMs = 0;
        void this.#launch([provided], false);
      }, provided.delayMs);
    }
    const due = wanted.filter(({ delayMs }) => delayMs === 0);
    await this.#inEachSite(due, (site, publications) => {
      const strict = checked && site.settings.check;
      return site.setOnline(publications, true, strict).catch((error: unknown) => {
        if (strict) throw error;
        this.#environment.logger.warn({ registry: site.settings.registry.name }, `${messageOf(error)}; trying again`);
      });
    });
  }

  async #switch(which: Service | Publication | undefined, online: boolean): Promise<void> {
    const chosen = this.#provided.filter(({ publication }) =>
      [undefined, publication, publication.service].includes(which),
    );
    if (which === undefined) this.#automatic = online;
    for (const provided of chosen) {
      clearTimeout(provided.timer);
      provided.delayMs = 0;
      provided.online = online;
    }
    await this.#inEachSite(chosen, (site, publications) => site.setOnline(publications, online, online));
  }

  /** A failure in one registry does not cut the wait for the others short. */
  async #inEachSite(
    services: readonly Provided[],
    act: (site: Site, publications: readonly Publication[]) => Promise<void>,
  ): Promise<void> {
    const outcomes = await Promise.allSettled(
      [...this.#sites.values()].map((site) => {
        const here = services.filter(({ sites }) => sites.includes(site)).map(({ publication }) => publication);
        return act(site, here);
      }),
    );
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }
}
