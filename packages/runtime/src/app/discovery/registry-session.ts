import { finishesWithin } from "../../async/timers.js";
import type { Logger } from "../../core/logger.js";
import type { Endpoint, Target } from "../../core/protocol.js";
import { groupOf, versionOf } from "../../core/url-params.js";
import { Applications } from "../../directory/applications.js";
import type { Directory } from "../../directory/directory.js";
import { RegistryDirectory, STRAGGLER_MS, type Subscription } from "../../directory/registry-directory.js";
import type { RegistryAccess } from "../../directory/revisions.js";
import { CacheFile } from "../../registry/cache-file.js";
import { type Centers, linkRoles } from "../../registry/link.js";
import { MetadataClient } from "../../registry/metadata/metadata-service.js";
import { announceConsumer } from "../../registry/publish/announce-consumer.js";
import { Announcer, type AnnouncerOptions } from "../../registry/publish/announcer.js";
import { Watches } from "../../registry/watches.js";
import type { CenterSettings } from "./center-settings.js";
import type { RegistrySettings } from "./registry-settings.js";

interface SessionOptions {
  readonly centers: Centers;
  /** Set if `centers.metadata` comes from the option of that name. */
  readonly metadataReport: CenterSettings | undefined;
  readonly logger: Logger;
  refer(target: Target): Endpoint;
}

/** Puts together what an app does in one registry. */
export class RegistrySession {
  readonly settings: RegistrySettings;
  /** Set by `start`. */
  announcer: Announcer | undefined;
  readonly #access: RegistryAccess;
  readonly #metadataReport: CenterSettings | undefined;
  readonly #applications: Applications;
  readonly #directories = new Set<Directory>();

  constructor(settings: RegistrySettings, { centers, metadataReport, logger, refer }: SessionOptions) {
    const { registry, file } = settings;
    this.settings = settings;
    this.#metadataReport = metadataReport;
    const cache = file === undefined ? undefined : new CacheFile(file, registry.name, logger);
    const watches = new Watches(linkRoles(registry, logger, centers), cache);
    this.#access = { watches, metadata: new MetadataClient(refer), logger };
    this.#applications = new Applications(this.#access);
  }

  subscribe(query: Omit<Subscription, "emptyProtection" | "onClose">): Directory {
    const { consumer, mode } = query;
    const { path: interfaceName, params } = consumer;
    const application = params.get("application") ?? "";
    const scope = { interfaceName, group: groupOf(params), version: versionOf(params), application };
    const { links } = this.#access.watches;
    const level = mode === "instance" ? mode : "all";
    const withdraw = this.settings.register ? announceConsumer(links, scope, consumer, level) : undefined;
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
    // Without the mapping there may still be a list, from the interface level or from the cache file.
    const unmapped = links.metadata.denial.then(() => finishesWithin(ready, 2 * STRAGGLER_MS));
    const ends = [ready, hopeless, ...((links.metadata as unknown) === links.addresses ? [] : [unmapped])];
    await finishesWithin(Promise.race(ends), this.settings.timeoutMs);
  }

  /** Registration can begin once the app's address is known. */
  start(options: Pick<AnnouncerOptions, "self" | "address" | "metadataServer">): void {
    const { registerMode: mode, check } = this.settings;
    const timeoutMs = Math.max(this.settings.timeoutMs, this.#metadataReport?.timeoutMs ?? 0);
    const checkMapping = this.#metadataReport?.check ?? true;
    this.announcer = new Announcer({ ...options, access: this.#access, mode, timeoutMs, check, checkMapping });
  }

  async close(): Promise<void> {
    this.announcer?.close();
    // Closing the connection first removes every member at once.
    const closed = this.#access.watches.close();
    for (const directory of this.#directories) directory.close();
    await closed;
  }
}
