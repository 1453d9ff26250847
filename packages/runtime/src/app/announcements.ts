import type { Service } from "../core/service.js";
import { formatServiceKey } from "../core/service-table.js";
import type { QosProvider } from "../integrations/qos/commands.js";
import type { Address } from "../transport/connection/subchannel.js";
import type { Discovery, Publication } from "./discovery/contract.js";
import type { PublishOptions } from "./discovery/options.js";

/** What a registry needs to know of a provided service. */
export interface Announcement {
  readonly publication: Publication;
  readonly options: PublishOptions;
}

/** The provided services, and which of them are online. Without a registry that still decides QoS's `ready`. */
export class Announcements {
  readonly #manual: boolean;
  readonly #entries: (Announcement & { online: boolean })[] = [];
  #discovery: Discovery | undefined;

  constructor(manualRegister: boolean) {
    this.#manual = manualRegister;
  }

  get services(): readonly QosProvider[] {
    return this.#entries.map(({ publication, online }) => ({
      key: formatServiceKey({ ...publication, name: publication.interfaceName }),
      online: this.#discovery?.isOnline(publication) ?? online,
      setOnline: (wanted) => this.setOnline(wanted, publication),
    }));
  }

  add(announcement: Announcement): void {
    this.#entries.push({ ...announcement, online: !this.#manual });
    this.#discovery?.publish(announcement.publication, announcement.options);
  }

  /** Registers the services so far, and each later one as it is added. */
  async start(discovery: Discovery, address: Address): Promise<void> {
    this.#discovery = discovery;
    for (const { publication, options } of this.#entries) discovery.publish(publication, options);
    await discovery.start(address);
  }

  /** For one service, in one or all of its groups and versions, or else for all services. */
  async setOnline(online: boolean, chosen?: Service | Publication): Promise<void> {
    const entries = this.#entries.filter(({ publication }) =>
      [undefined, publication, publication.service].includes(chosen),
    );
    if (chosen !== undefined && entries.length === 0) throw new TypeError("this app does not provide that service");
    for (const entry of entries) entry.online = online;
    await (online ? this.#discovery?.online(chosen) : this.#discovery?.offline(chosen));
  }
}
