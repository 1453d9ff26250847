import { messageOf } from "../../core/rpc-error.js";
import type { Service } from "../../core/service.js";
import type { Directory } from "../../directory/directory.js";
import type { Reference } from "../../directory/reference.js";
import { zonedDirectory } from "../../directory/zoned-directory.js";
import { splitNames } from "../../registry/mapping.js";
import { dictatedAddress, reachableHost } from "../../registry/publish/advertised-address.js";
import { MetadataServer } from "../../registry/publish/metadata-server.js";
import { consumerUrl } from "../../registry/publish/own-urls.js";
import type { AppOptions } from "../options/app-options.js";
import type { Address, Discovery, DiscoveryEnvironment, Publication } from "./contract.js";
import type { DiscoveryOptions, PublishOptions, SubscribeOptions } from "./options.js";
import { RegistrySession } from "./registry-session.js";
import { readRegistries } from "./registry-settings.js";

type Options = DiscoveryOptions & Pick<AppOptions, "server" | "limits">;

/** It throws for a bad option, and connects to a registry only when it first needs to. */
export function createDiscovery(options: Options, environment: DiscoveryEnvironment): Discovery {
  return new AppDiscovery(options, environment);
}

interface Provided {
  readonly publication: Publication;
  readonly sessions: readonly RegistrySession[];
  delayMs: number;
  online: boolean;
  timer?: NodeJS.Timeout;
}

const names = (value: string | readonly string[] | undefined): string[] => splitNames(value?.toString());

class AppDiscovery implements Discovery {
  readonly #environment: DiscoveryEnvironment;
  readonly #sessions: ReadonlyMap<string, RegistrySession>;
  readonly #dictated: ReturnType<typeof dictatedAddress>;
  readonly #serverHost: string | undefined;
  readonly #payloadBytes: number | undefined;
  readonly #metadataServer: MetadataServer | undefined;
  readonly #provided: Provided[] = [];
  /** The directories without a first list, and the registries that may yet give it. */
  readonly #unanswered = new Map<Directory, readonly RegistrySession[]>();
  /** Whether a service that is published now goes online by itself. */
  #automatic: boolean;
  #started = false;
  #lastTimestamp = 0;

  constructor(options: Options, environment: DiscoveryEnvironment) {
    const registries = [...readRegistries(options, environment.application)];
    this.#environment = environment;
    this.#sessions = new Map(registries.map(([name, settings]) => [name, new RegistrySession(settings, environment)]));
    this.#dictated = dictatedAddress(options.advertise, process.env);
    this.#serverHost = options.server ? options.server.host : undefined;
    this.#payloadBytes = options.limits?.payloadBytes;
    this.#metadataServer = options.metadataType === "remote" ? undefined : new MetadataServer(environment);
    this.#automatic = options.manualRegister !== true;
  }

  subscribe(reference: Reference, options: SubscribeOptions): Directory {
    const { interfaceName } = reference;
    const mode = options.subscribeMode ?? "all";
    const sessions = this.#choose(interfaceName, options.registry).filter((session) => session.settings.subscribe);
    // Two references to one service must not share a URL, or closing one would unregister both.
    this.#lastTimestamp = Math.max(Date.now(), this.#lastTimestamp + 1);
    const self = { application: this.#environment.application, timestamp: this.#lastTimestamp };
    const consumer = consumerUrl(reference, this.#dictated.host ?? reachableHost(this.#serverHost), self);
    const zones = sessions.map((session) => {
      const { preferred, zone, weight } = session.settings;
      const directory = session.subscribe({ reference, consumer, mode, providedBy: names(options.providedBy) });
      return { directory, preferred, zone, weight };
    });
    const [first, second] = zones;
    if (first === undefined) throw new TypeError(`${interfaceName} needs a url, or a registry to subscribe to`);
    const directory = second === undefined ? first.directory : zonedDirectory(zones);
    this.#unanswered.set(directory, sessions);
    void directory.ready.then(() => this.#unanswered.delete(directory));
    return directory;
  }

  publish(publication: Publication, options: PublishOptions): void {
    const chosen = this.#choose(publication.interfaceName, options.registry);
    const provided: Provided = {
      publication,
      sessions: options.register === false ? [] : chosen.filter((session) => session.settings.register),
      delayMs: options.delayMs ?? 0,
      online: this.#automatic,
    };
    this.#provided.push(provided);
    if (this.#started) void this.#launch([provided], false);
  }

  async subscribed(): Promise<void> {
    await Promise.all(
      [...this.#unanswered].flatMap(([{ ready }, sessions]) => sessions.map((session) => session.awaitList(ready))),
    );
  }

  async start(bound: Address): Promise<void> {
    const address = { host: this.#dictated.host ?? reachableHost(bound.host), port: this.#dictated.port ?? bound.port };
    const self = {
      application: this.#environment.application,
      timestamp: Date.now(),
      payloadBytes: this.#payloadBytes,
    };
    for (const session of this.#sessions.values())
      session.start({ self, address, metadataServer: this.#metadataServer });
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
    await Promise.all([...this.#sessions.values()].map((session) => session.close()));
  }

  #choose(interfaceName: string, registry: SubscribeOptions["registry"]): RegistrySession[] {
    if (registry === undefined) return [...this.#sessions.values()].filter((session) => session.settings.default);
    return names(registry).map((name) => {
      const session = this.#sessions.get(name);
      if (session !== undefined) return session;
      // A URL given by mistake may hold a password.
      const given = name.includes("://") ? "a URL" : JSON.stringify(name);
      throw new TypeError(
        `${interfaceName}: registry must be one of ${[...this.#sessions.keys()].join(", ")}, got ${given}`,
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
    await this.#inEachSite(due, (session, publications) => {
      const strict = checked && session.settings.check;
      return session.setOnline(publications, true, strict).catch((error: unknown) => {
        if (strict) throw error;
        this.#environment.logger.warn(
          { registry: session.settings.registry.name },
          `${messageOf(error)}; trying again`,
        );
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
    await this.#inEachSite(chosen, (session, publications) => session.setOnline(publications, online, online));
  }

  /** A failure in one registry does not cut the wait for the others short. */
  async #inEachSite(
    services: readonly Provided[],
    act: (session: RegistrySession, publications: readonly Publication[]) => Promise<void>,
  ): Promise<void> {
    const outcomes = await Promise.allSettled(
      [...this.#sessions.values()].map((session) => {
        const here = services
          .filter(({ sessions }) => sessions.includes(session))
          .map(({ publication }) => publication);
        return act(session, here);
      }),
    );
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }
}
