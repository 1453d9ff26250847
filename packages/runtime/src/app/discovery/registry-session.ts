import { finishesWithin } from "../../async/timers.js";
import type { Logger } from "../../core/logger.js";
import type { Endpoint, Target } from "../../core/protocol.js";
import { groupOf, versionOf } from "../../core/url-params.js";
import { Applications } from "../../directory/applications.js";
import type { Directory } from "../../directory/directory.js";
import { RegistryDirectory, type Subscription } from "../../directory/registry-directory.js";
import type { RegistryAccess } from "../../directory/revisions.js";
import { CacheFile } from "../../registry/cache-file.js";
import { linkAllRoles } from "../../registry/link.js";
import { MetadataClient } from "../../registry/metadata/metadata-service.js";
import { announceConsumer } from "../../registry/publish/announce-consumer.js";
import { Announcer, type AnnouncerOptions } from "../../registry/publish/announcer.js";
import { Watches } from "../../registry/watches.js";
import type { RegistrySettings } from "./registry-settings.js";

/** Puts together what an app does in one registry. */
export class RegistrySession {
  readonly settings: RegistrySettings;
  /** Set by `start`. */
  announcer: Announcer | undefined;
  readonly #access: RegistryAccess;
  readonly #applications: Applications;
  readonly #directories = new Set<Directory>();

  constructor(settings: RegistrySettings, refer: (target: Target) => Endpoint, logger: Logger) {
    const { registry, file } = settings;
    this.settings = settings;
    const cache = file === undefined ? undefined : new CacheFile(file, registry.name, logger);
    const watches = new Watches(linkAllRoles(registry, logger), cache);
    this.#access = { watches, metadata: new MetadataClient(refer), logger };
    this.#applications = new Applications(this.#access);
  }

  subscribe(query: Omit<Subscription, "emptyProtection" | "onClose">): Directory {
    const { consumer, mode } = query;
    const { path: interfaceName, params } = consumer;
    const application = params.get("application") ?? "";
    const scope = { interfaceName, group: groupOf(params), version: versionOf(params), application };
    const { links } = this.#access.watches;
    const withdraw = this.settings.register ? announceConsumer(links, scope, consumer, mode) : undefined;
    const directory = new RegistryDirectory(this.#access, this.#applications, {
      ...query,
      emptyProtection: this.settings.emptyProtection,
      onClose: () => {
        this.#directories.delete(directory);
        withdraw?.();
      },
    });
    this.#directories.add(directory);
    return directory;
  }

  /** Waits for a first list, for as long as this registry or its cache file may give one. */
  async awaitList(ready: Promise<void>): Promise<void> {
    const { cache, links } = this.#access.watches;
    const hopeless = links.addresses.denial.then(async () => (await cache?.hasLists()) && ready);
    await finishesWithin(Promise.race([ready, hopeless]), this.settings.timeoutMs);
  }

  /** Registration can begin once the app's address is known. */
  start(options: Pick<AnnouncerOptions, "self" | "address" | "metadataServer">): void {
    const { registerMode: mode, timeoutMs, check } = this.settings;
    this.announcer = new Announcer({ ...options, access: this.#access, mode, timeoutMs, check });
  }

  async close(): Promise<void> {
    this.announcer?.close();
    // Closing the connection first removes every member at once.
    const closed = this.#access.watches.close();
    for (const directory of this.#directories) directory.close();
    await closed;
  }
}
