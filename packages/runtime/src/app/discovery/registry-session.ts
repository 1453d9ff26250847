import { finishesWithin } from "../../async/timers.js";
import { RpcError } from "../../core/rpc-error.js";
import { formatServiceUrl } from "../../core/service-url.js";
import { groupOf, versionOf } from "../../core/url-params.js";
import { Applications } from "../../directory/applications.js";
import type { Directory } from "../../directory/directory.js";
import { RegistryDirectory, type Subscription } from "../../directory/registry-directory.js";
import type { RegistryAccess } from "../../directory/revisions.js";
import { CacheFile } from "../../registry/cache-file.js";
import { entryId, memberId } from "../../registry/keys.js";
import { RegistryLink } from "../../registry/link.js";
import { MetadataClient } from "../../registry/metadata/metadata-service.js";
import { Announcer, type AnnouncerOptions } from "../../registry/publish/announcer.js";
import { Watches } from "../../registry/watches.js";
import type { DiscoveryEnvironment, Publication } from "./contract.js";
import type { RegistrySettings } from "./registry-settings.js";

/** Everything that an app does in one registry. */
export class RegistrySession {
  readonly settings: RegistrySettings;
  readonly #application: string;
  readonly #link: RegistryLink;
  readonly #access: RegistryAccess;
  readonly #applications: Applications;
  readonly #directories = new Set<Directory>();
  #announcer: Announcer | undefined;

  constructor(settings: RegistrySettings, environment: DiscoveryEnvironment) {
    const { application, logger } = environment;
    const { registry, file } = settings;
    this.settings = settings;
    this.#application = application;
    this.#link = new RegistryLink(registry, logger);
    const cache = file === undefined ? undefined : new CacheFile(file, registry.name, logger);
    const metadata = new MetadataClient((target) => environment.refer(target));
    this.#access = { watches: new Watches(this.#link, cache), metadata, logger };
    this.#applications = new Applications(this.#access);
  }

  subscribe(query: Omit<Subscription, "emptyProtection" | "onClose">): Directory {
    const withdraw = this.settings.register ? this.#announceConsumer(query) : undefined;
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
    const { cache } = this.#access.watches;
    const hopeless = this.#link.denial.then(async () => (await cache?.hasLists()) && ready);
    await finishesWithin(Promise.race([ready, hopeless]), this.settings.timeoutMs);
  }

  /** Registration can begin once the app's address is known. */
  start(options: Omit<AnnouncerOptions, "access" | "mode">): void {
    this.#announcer = new Announcer({ ...options, access: this.#access, mode: this.settings.registerMode });
  }

  /**
   * Rejects if the registry does not have the change in time, though it is still made later. Unless
   * `patient`, it does not wait for a registry that is known to be down; it never waits for one that denies the app.
   */
  async setOnline(publications: readonly Publication[], online: boolean, patient: boolean): Promise<void> {
    if (this.#announcer === undefined || publications.length === 0) return;
    let changed = false;
    const change = this.#announcer.setOnline(publications, online).then(() => {
      changed = true;
    });
    const failure = patient ? this.#link.denial : this.#link.outage;
    await finishesWithin(Promise.race([change, failure]), this.settings.timeoutMs);
    if (changed) return;
    const names = [...new Set(publications.map(({ interfaceName }) => interfaceName))].join(", ");
    throw new RpcError("unavailable", `cannot ${online ? "register" : "unregister"} ${names}: ${this.#link.explain()}`);
  }

  async close(): Promise<void> {
    this.#announcer?.close();
    // Closing the connection first removes every member at once.
    const closed = this.#access.watches.close();
    for (const directory of this.#directories) directory.close();
    await closed;
  }

  /** As in Java, a consumer is listed at interface level only, and described at both. */
  #announceConsumer({ consumer, mode }: Pick<Subscription, "consumer" | "mode">): (() => void) | undefined {
    const { path: interfaceName, params } = consumer;
    const service = { interfaceName, group: groupOf(params), version: versionOf(params) };
    const key = { kind: "definition", ...service, side: "consumer", application: this.#application } as const;
    void this.#link.keep(entryId(key), (to) => to.write(key, JSON.stringify(Object.fromEntries(params))));
    if (mode === "instance") return undefined;
    const list = { ...service, category: "consumers" } as const;
    const member = { kind: "url", list, url: formatServiceUrl(consumer) } as const;
    void this.#link.keep(memberId(member), (to) => to.register(member));
    return () => void this.#link.finish(memberId(member), (from) => from.unregister(member));
  }
}
