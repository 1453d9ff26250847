import type { Service } from "../core/service.js";
import { formatServiceKey } from "../core/service-table.js";
import type { Publication } from "../registry/publish/publication.js";
import type { Address } from "../transport/connection/subchannel.js";
import type { Discovery } from "./discovery/discovery.js";
import type { PublishOptions } from "./discovery/options.js";
import type { ProviderStatus } from "./status.js";

/** What a registry needs to know of a provided service. */
export interface Announcement {
  readonly publication: Publication;
  readonly options: PublishOptions;
}

interface Entry extends Announcement {
  online: boolean;
  /** Set until the service's `delayMs` has passed. */
  delay?: NodeJS.Timeout | undefined;
}

/** The provided services, and which of them are online. Without a registry that still decides QoS's `ready`. */
export class Announcements {
  readonly #entries: Entry[] = [];
  /** Whether a service that is added now goes online by itself. */
  #automatic: boolean;
  #discovery: Discovery | undefined;

  constructor(manualRegister: boolean) {
    this.#automatic = !manualRegister;
  }

  /** A service is online if it is meant to be registered now, whatever its registries' state. */
  get services(): readonly ProviderStatus[] {
    return this.#entries.map(({ publication, online, delay }) => ({
      key: formatServiceKey({ ...publication, name: publication.interfaceName }),
      online: online && delay === undefined,
      setOnline: (wanted) => this.setOnline(wanted, publication),
    }));
  }

  add(announcement: Announcement): void {
    const entry = { ...announcement, online: this.#automatic };
    this.#discovery?.publish(entry.publication, entry.options);
    this.#entries.push(entry);
    if (this.#discovery !== undefined) void this.#launch([entry], false);
  }

  /** Registers the services so far, and each later one as it is added. */
  async start(discovery: Discovery, address: Address): Promise<void> {
    this.#discovery = discovery;
    discovery.start(address);
    for (const { publication, options } of this.#entries) discovery.publish(publication, options);
    await this.#launch(this.#entries, true);
  }

  /** For one service, in one or all of its groups and versions, or else for all services. */
  async setOnline(online: boolean, chosen?: Service | Publication): Promise<void> {
    const entries = this.#entries.filter(({ publication }) =>
      [undefined, publication, publication.service].includes(chosen),
    );
    if (chosen !== undefined && entries.length === 0) throw new TypeError("this app does not provide that service");
    if (chosen === undefined && this.#discovery !== undefined) this.#automatic = online;
    for (const entry of entries) {
      clearTimeout(entry.delay);
      Object.assign(entry, { online, delay: undefined });
    }
    const publications = entries.map(({ publication }) => publication);
    await this.#discovery?.publisher.setOnline(publications, online);
  }

  async #launch(entries: readonly Entry[], atStart: boolean): Promise<void> {
    const due: Publication[] = [];
    for (const entry of entries.filter(({ online }) => online)) {
      const afterDelay = (): void => {
        entry.delay = undefined;
        void this.#discovery?.publisher.launch([entry.publication], false);
      };
      if (entry.options.delayMs) entry.delay = setTimeout(afterDelay, entry.options.delayMs).unref();
      else due.push(entry.publication);
    }
    await this.#discovery?.publisher.launch(due, atStart);
  }
}
