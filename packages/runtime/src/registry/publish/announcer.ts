import { deferred } from "../../async/deferred.js";
import { finishesWithin } from "../../async/timers.js";
import type { Logger } from "../../core/logger.js";
import { messageOf, RpcError } from "../../core/rpc-error.js";
import { formatServiceUrl, type ServiceUrl } from "../../core/service-url.js";
import type { Params } from "../../core/url-params.js";
import { applyOverrides } from "../../rules/override.js";
import { OverrideRules } from "../../rules/override-rules.js";
import { withoutSecrets } from "../../secrets/secrets.js";
import { entryId, memberId } from "../keys.js";
import { addMapping, watchOwnMapping } from "../mapping.js";
import { describeInstance } from "../metadata/instance.js";
import { describeApplication } from "../metadata/metadata-info.js";
import { serviceDefinition } from "../metadata/service-definition.js";
import type { DiscoveryMode, Member, Unwatch } from "../registry.js";
import type { Server } from "../registry-address.js";
import type { AddressStore, MetadataStore } from "../roles.js";
import type { Watches } from "../watches.js";
import type { MetadataServer } from "./metadata-server.js";
import { fitsInUrl, providerUrl, type Self } from "./own-urls.js";
import type { Publication } from "./publication.js";

export interface AnnouncerOptions {
  readonly access: { readonly watches: Watches; readonly logger: Logger };
  readonly mode: DiscoveryMode;
  /** How long a change waits for the registry. */
  readonly timeoutMs: number;
  /** Whether the app fails to start if it cannot register. */
  readonly check: boolean;
  /** False if a service counts as registered while the metadata center lacks its mapping. */
  readonly checkMapping?: boolean;
  readonly self: Self;
  readonly address: Server;
  /** Undefined if metadata is stored in the registry. */
  readonly metadataServer: MetadataServer | undefined;
}

interface Offer {
  readonly rules: OverrideRules;
  /** Ends the wait for the rules. */
  answered(): void;
  /** Resolves when the service may be registered. */
  readonly prepared: Promise<unknown>;
  isPrepared: boolean;
  online: boolean;
}

/** One thing that the registry should hold. */
interface Item {
  /** It is put again when this changes. */
  readonly content: string;
  /** Resolves when the registry has it. */
  put(id: string): Promise<void>;
  /** Set for what is unregistered when it is no longer wanted; entries stay. */
  readonly member?: Member;
  /** Whether consumers can do without it. */
  readonly optional?: boolean;
  /** Begins once it has been put, and lasts while the item is wanted. */
  readonly watch?: () => Unwatch;
}

/** How long a service waits for its rules, so that one that is disabled does not come up enabled. */
const RULES_MS = 2000;

/** Keeps one registry in step with the services that are online, and with their override rules. */
export class Announcer {
  readonly #options: AnnouncerOptions;
  readonly #offers = new Map<Publication, Offer>();
  #kept = new Map<string, Item>();
  readonly #watches = new Map<string, Unwatch>();
  readonly #unfinished = new Set<Promise<void>>();
  #closed = false;

  constructor(options: AnnouncerOptions) {
    this.#options = options;
  }

  /** Puts services online. A failure is only logged, unless it comes `atStart` of an app that has to `check`. */
  async launch(publications: readonly Publication[], atStart: boolean): Promise<void> {
    const { access, check } = this.#options;
    const strict = atStart && check;
    await this.setOnline(publications, true, strict).catch((error: unknown) => {
      if (strict) throw error;
      access.logger.warn({ registry: access.watches.links.addresses.name }, `${messageOf(error)}; trying again`);
    });
  }

  /**
   * Rejects if the registry does not have the change in time, though it is still made later. Unless
   * `patient`, it does not wait for a server that is known to be down; it never waits for one that denies the app.
   */
  async setOnline(publications: readonly Publication[], online: boolean, patient: boolean): Promise<void> {
    const { addresses, metadata } = this.#options.access.watches.links;
    const { mode, checkMapping = true, metadataServer } = this.#options;
    const describes = online && mode !== "interface" && (checkMapping || metadataServer === undefined);
    const needed = describes ? [metadata, addresses] : [addresses];
    let changed = false;
    const change = this.#change(publications, online).then(() => {
      changed = true;
    });
    const failures = needed.map((link) => (patient ? link.denial : link.outage));
    await finishesWithin(Promise.race([change, ...failures]), this.#options.timeoutMs);
    if (changed) return;
    const names = [...new Set(publications.map(({ interfaceName }) => interfaceName))].join(", ");
    const why = (needed.find((link) => link.connection === undefined) ?? addresses).explain();
    throw new RpcError("unavailable", `cannot ${online ? "register" : "unregister"} ${names}: ${why}`);
  }

  /** Resolves when the registry has the change, however long that takes. */
  async #change(publications: readonly Publication[], online: boolean): Promise<void> {
    if (this.#closed) return;
    const offers = publications.flatMap((one) => this.#offers.get(one) ?? (online ? this.#prepare(one) : []));
    for (const offer of offers) offer.online = online;
    if (online) await Promise.all(offers.map((offer) => offer.prepared));
    for (const offer of online ? offers : []) offer.isPrepared = true;
    this.#sync();
    await Promise.all(this.#unfinished);
  }

  close(): void {
    this.#closed = true;
    for (const id of this.#watches.keys()) this.#unwatch(id);
    for (const { rules, answered } of this.#offers.values()) {
      rules.close();
      answered();
    }
  }

  #prepare(publication: Publication): Offer {
    const { access, mode, self, metadataServer } = this.#options;
    const { interfaceName, group, version, protocols } = publication;
    const answered = deferred<void>();
    const rules = new OverrideRules(access, { interfaceName, group, version, application: self.application }, () => {
      const overrides = protocols.flatMap((protocol) => [...this.#override(publication, protocol, rules).override]);
      publication.onOverride?.(this, new Map(overrides));
      if (!rules.pending) answered.resolve();
      if (offer.isPrepared) this.#sync();
    });
    const prepared = Promise.all([
      finishesWithin(answered.promise, RULES_MS),
      mode === "interface" ? undefined : metadataServer?.serve(protocols),
    ]);
    const offer: Offer = { rules, answered: answered.resolve, prepared, isPrepared: false, online: false };
    this.#offers.set(publication, offer);
    return offer;
  }

  /**
   * What is new goes first, so that a URL that a rule has changed is never missing. Members leave in
   * reverse order, so that consumers do not move to another level or protocol on the way.
   */
  #sync(): void {
    if (this.#closed) return;
    const { addresses, metadata } = this.#options.access.watches.links;
    const wanted = this.#wanted();
    for (const [id, { content, put, optional, watch }] of wanted) {
      if (this.#kept.get(id)?.content === content) continue;
      const done = put(id);
      if (!optional) this.#await(done);
      if (watch !== undefined) void done.then(() => this.#watch(id, watch));
    }
    for (const [id, { member }] of [...this.#kept].reverse()) {
      if (wanted.has(id)) continue;
      this.#unwatch(id);
      metadata.drop(member === undefined ? id : `metadata of ${id}`);
      if (member !== undefined) this.#await(addresses.finish(id, (connection) => connection.unregister(member)));
    }
    this.#kept = wanted;
  }

  #watch(id: string, watch: () => Unwatch): void {
    if (!this.#closed && this.#kept.has(id) && !this.#watches.has(id)) this.#watches.set(id, watch());
  }

  #unwatch(id: string): void {
    this.#watches.get(id)?.();
    this.#watches.delete(id);
  }

  #await(done: Promise<void>): void {
    this.#unfinished.add(done);
    void done.then(() => this.#unfinished.delete(done));
  }

  #wanted(): Map<string, Item> {
    const { access, mode, self, checkMapping = true } = this.#options;
    const { application } = self;
    const { addresses, metadata } = access.watches.links;
    const items = new Map<string, Item>();
    const everyUrl: ServiceUrl[] = [];
    for (const [publication, { rules, online, isPrepared }] of this.#offers) {
      if (!online || !isPrepared) continue;
      const { service, interfaceName, group, version, protocols } = publication;
      const urls = protocols.map((protocol) => this.#url(publication, protocol, rules));
      everyUrl.push(...urls);
      const key = { kind: "definition", interfaceName, group, version, side: "provider", application } as const;
      const definition = (): string => serviceDefinition(service, interfaceName, urls[0]?.params ?? new Map());
      const define: Item["put"] = (id) => metadata.keep(id, (to) => to.write(key, definition()));
      items.set(entryId(key), { content: "", put: define, optional: true });
      for (const url of mode === "instance" ? [] : urls) {
        const list = { interfaceName, category: "providers", group, version } as const;
        const member = { kind: "url", list, url: formatServiceUrl(url) } as const;
        items.set(memberId(member), {
          content: "",
          member,
          put: (id) => addresses.keep(id, (to) => to.register(member)),
        });
      }
      if (mode === "interface") continue;
      const put: Item["put"] = (id) => metadata.keep(id, (to) => addMapping(to, interfaceName, application));
      const watch = (): Unwatch => watchOwnMapping(metadata, interfaceName, application);
      items.set(entryId({ kind: "mapping", interfaceName }), { content: "", put, watch, optional: !checkMapping });
    }
    if (mode !== "interface" && everyUrl.length > 0) items.set("instance", this.#instance(everyUrl));
    return items;
  }

  #url(publication: Publication, protocol: string, rules: OverrideRules): ServiceUrl {
    const { url, override } = this.#override(publication, protocol, rules);
    return { ...url, params: new Map([...url.params, ...[...withoutSecrets(override)].filter(fitsInUrl)]) };
  }

  /** A service's own URL, and what the rules lay over it. */
  #override(publication: Publication, protocol: string, rules: OverrideRules): { url: ServiceUrl; override: Params } {
    const { address, self } = this.#options;
    const url = providerUrl(publication, protocol, address, self);
    const override = applyOverrides(rules.current, {
      side: "provider",
      application: self.application,
      host: address.host,
      interfaceName: publication.interfaceName,
      url,
      setting: (key) => url.params.get(key),
    });
    return { url, override };
  }

  #instance(urls: readonly ServiceUrl[]): Item {
    const { access, address, self, metadataServer } = this.#options;
    const { addresses, metadata } = access.watches.links;
    const { application, timestamp } = self;
    const info = describeApplication(application, urls);
    // With rest alone, the server may have no protocol that a metadata service could be called with.
    const storage =
      metadataServer === undefined || urls.every(({ protocol }) => protocol === "rest") ? "remote" : "local";
    const member = { kind: "instance", instance: describeInstance({ info, ...address, storage, timestamp }) } as const;
    metadataServer?.add(this, info);
    const key = { kind: "metadata", application, revision: info.revision } as const;
    const store = (to: MetadataStore): Promise<unknown> => to.write(key, JSON.stringify(info));
    const apart = (metadata as unknown) !== addresses;
    // Consumers must find the metadata as soon as they see the instance.
    const register = async (to: AddressStore): Promise<void> => {
      if (storage === "remote" && !apart) await store(metadata.connected());
      await to.register(member);
    };
    const put = async (id: string): Promise<void> => {
      if (storage === "remote" && apart) {
        await metadata.keep(`metadata of ${id}`, store);
        if (this.#closed || this.#kept.get(id)?.content !== info.revision) return;
      }
      await addresses.keep(id, register);
    };
    return { content: info.revision, member, put };
  }
}
