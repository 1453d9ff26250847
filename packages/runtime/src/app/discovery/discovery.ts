import type { Logger } from "../../core/logger.js";
import type { Endpoint, Target } from "../../core/protocol.js";
import type { ExportedService } from "../../core/service-table.js";
import type { Directory } from "../../directory/directory.js";
import type { Reference } from "../../directory/reference.js";
import { zonedDirectory } from "../../directory/zoned-directory.js";
import { splitNames } from "../../registry/mapping.js";
import { createMemoryRegistry } from "../../registry/memory-registry.js";
import { dictatedAddress, reachableHost } from "../../registry/publish/advertised-address.js";
import { MetadataServer } from "../../registry/publish/metadata-server.js";
import { consumerUrl } from "../../registry/publish/own-urls.js";
import type { Publication } from "../../registry/publish/publication.js";
import { Publisher } from "../../registry/publish/publisher.js";
import type { Server } from "../../registry/registry-address.js";
import type { AppOptions } from "../options/app-options.js";
import { readConfigCenter, readMetadataReport, standIn } from "./center-settings.js";
import type { DiscoveryOptions, PublishOptions, SubscribeOptions } from "./options.js";
import { RegistrySession } from "./registry-session.js";
import { readRegistries } from "./registry-settings.js";

type Options = DiscoveryOptions & Pick<AppOptions, "server" | "limits">;

/** What discovery needs from its app. */
interface DiscoveryEnvironment {
  readonly application: string;
  readonly logger: Logger;
  /** Reaches another instance's metadata service, over `dubbo` or `tri`. */
  refer(target: Target): Endpoint;
  /** Adds one of our metadata services to the service table, without the user's filters. */
  serve(exported: ExportedService): void;
}

const names = (value: string | readonly string[] | undefined): string[] => splitNames(value?.toString());

/** An app's registries. It throws for a bad option, and connects to a registry only when it first needs to. */
export class Discovery {
  readonly publisher = new Publisher();
  readonly #options: Options;
  readonly #environment: DiscoveryEnvironment;
  readonly #sessions: ReadonlyMap<string, RegistrySession>;
  readonly #dictated: ReturnType<typeof dictatedAddress>;
  /** The directories without a first list, and the registries that may yet give it. */
  readonly #unanswered = new Map<Directory, readonly RegistrySession[]>();
  #lastTimestamp = 0;

  constructor(options: Options, environment: DiscoveryEnvironment) {
    const { application, logger, refer } = environment;
    const registries = readRegistries(options, application);
    const [metadataReport, configCenter] = [readMetadataReport(options), readConfigCenter(options)];
    this.#options = options;
    this.#environment = environment;
    this.#sessions = new Map(
      Array.from(registries, ([name, settings]) => {
        const metadata = metadataReport?.server ?? standIn("useAsMetadataCenter", settings, registries.values());
        const rules = configCenter?.server ?? standIn("useAsConfigCenter", settings, registries.values());
        if (metadata === undefined && options.metadataType === "remote") {
          throw new TypeError(
            'createApp: metadataType "remote" needs a metadataReport, or a registry that serves as one',
          );
        }
        // Where no server fills a role, an empty one that nobody else can see does.
        const centers = { metadata: metadata ?? createMemoryRegistry(), rules: rules ?? createMemoryRegistry() };
        return [name, new RegistrySession(settings, { centers, metadataReport, logger, refer })];
      }),
    );
    this.#dictated = dictatedAddress(options.advertise, process.env);
  }

  /** Starts looking at once, and registers the consumer. The caller closes the directory. */
  subscribe(reference: Reference, options: SubscribeOptions): Directory {
    const { interfaceName } = reference;
    const mode = options.subscribeMode ?? "all";
    const sessions = this.#choose(interfaceName, options.registry).filter((session) => session.settings.subscribe);
    // Two references to one service must not share a URL, or closing one would unregister both.
    this.#lastTimestamp = Math.max(Date.now(), this.#lastTimestamp + 1);
    const self = { application: this.#environment.application, timestamp: this.#lastTimestamp };
    const { server } = this.#options;
    const consumer = consumerUrl(reference, this.#dictated.host ?? reachableHost(server ? server.host : ""), self);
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

  /** Resolves when every directory so far has its first list, or its registries have failed to give one. */
  async subscribed(): Promise<void> {
    await Promise.all(
      [...this.#unanswered].flatMap(([{ ready }, sessions]) => sessions.map((session) => session.awaitList(ready))),
    );
  }

  /** Services can be published once the server is bound. */
  start(bound: Server): void {
    const { application, serve } = this.#environment;
    const address = { host: this.#dictated.host ?? reachableHost(bound.host), port: this.#dictated.port ?? bound.port };
    const { server, limits } = this.#options;
    const tls = (server || undefined)?.tls !== undefined;
    const self = { application, timestamp: Date.now(), payloadBytes: limits?.payloadBytes, tls };
    const metadataServer = this.#options.metadataType === "remote" ? undefined : new MetadataServer(application, serve);
    for (const session of this.#sessions.values()) session.start({ self, address, metadataServer });
  }

  /** Tells `publisher` where a service belongs. */
  publish(publication: Publication, { registry, register = true }: PublishOptions): void {
    const chosen = this.#choose(publication.interfaceName, registry);
    const announcers = chosen.flatMap(({ settings, announcer }) => (register && settings.register && announcer) || []);
    this.publisher.add(publication, announcers);
  }

  /** Leaves nothing registered or open, in bounded time. It never rejects. */
  async close(): Promise<void> {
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
}
