import { setMaxListeners } from "node:events";
import { backoffMs, finishesWithin } from "../async/timers.js";
import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/rpc-error.js";
import { formatAddress } from "../core/service-url.js";
import { fromRandomStart } from "../registry/attempts.js";
import type { RegistryLink } from "../registry/link.js";
import { storesRemotely } from "../registry/metadata/instance.js";
import { type MetadataInfo, readMetadataInfo } from "../registry/metadata/metadata-info.js";
import type { MetadataClient } from "../registry/metadata/metadata-service.js";
import type { Instance } from "../registry/registry.js";
import type { Closable } from "../registry/roles.js";
import { PATIENCE_MS, type Watches } from "../registry/watches.js";
import { isObject, parseJson } from "../text/json-values.js";

/** What the directories of one registry share. */
export interface RegistryAccess {
  readonly watches: Watches;
  readonly metadata: MetadataClient;
  readonly logger: Logger;
}

interface Revision {
  readonly id: string;
  instances: readonly Instance[];
  info?: MetadataInfo;
  /** Why the last round of attempts failed. */
  problem?: string;
  rounds: number;
  /** Set between two rounds. */
  retry?: NodeJS.Timeout | undefined;
}

const MAX_FETCHES_AT_ONCE = 16;
/** Spares a fetch when the only instance of a revision restarts, or a deploy is rolled back. */
const UNUSED_REVISIONS_KEPT = 8;
const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 10_000;

/** The metadata of one application's revisions. Each is fetched once, from whichever instance answers. */
export class Revisions {
  readonly #application: string;
  readonly #cacheKey: string;
  readonly #access: RegistryAccess;
  readonly #onChange: () => void;
  readonly #revisions = new Map<string, Revision>();
  readonly #queue = new Set<Revision>();
  readonly #closed = new AbortController();
  #fetching = 0;

  constructor(application: string, access: RegistryAccess, onChange: () => void) {
    this.#application = application;
    this.#cacheKey = `metadata ${application}`;
    this.#access = access;
    this.#onChange = onChange;
    setMaxListeners(MAX_FETCHES_AT_ONCE + 1, this.#closed.signal);
  }

  /** Whether a revision's first round of attempts is still under way. */
  get pending(): boolean {
    return this.#missing().some((revision) => revision.problem === undefined);
  }

  /** Why some instances' metadata is missing, as a clause. */
  get problem(): string | undefined {
    const [first] = this.#missing();
    return first && (first.problem ?? `the metadata of ${this.#application} has not arrived yet`);
  }

  get(id: string): MetadataInfo | undefined {
    return this.#revisions.get(id)?.info;
  }

  /** Says which revisions are in use, and by whom. */
  use(instancesByRevision: ReadonlyMap<string, readonly Instance[]>): void {
    let unused = 0;
    for (const revision of [...this.#revisions.values()].reverse()) {
      if (instancesByRevision.has(revision.id)) continue;
      revision.instances = [];
      clearTimeout(revision.retry);
      if (revision.info === undefined || ++unused > UNUSED_REVISIONS_KEPT) this.#revisions.delete(revision.id);
    }
    for (const [id, instances] of instancesByRevision) {
      const known = this.#revisions.get(id);
      const revision = known ?? { id, instances: [], rounds: 0 };
      const untried = revision.retry !== undefined && instances.some((one) => !revision.instances.includes(one));
      revision.instances = instances;
      this.#revisions.set(id, revision);
      if (known === undefined || untried) this.#enqueue(revision);
    }
  }

  close(): void {
    this.#closed.abort();
    this.use(new Map());
    this.#access.watches.cache?.release(this.#cacheKey);
  }

  #missing(): Revision[] {
    return [...this.#revisions.values()].filter((revision) => revision.info === undefined);
  }

  #enqueue(revision: Revision): void {
    clearTimeout(revision.retry);
    revision.retry = undefined;
    this.#queue.add(revision);
    if (this.#fetching < MAX_FETCHES_AT_ONCE) void this.#drain();
  }

  async #drain(): Promise<void> {
    this.#fetching++;
    for (const revision of this.#queue) {
      this.#queue.delete(revision);
      await this.#round(revision);
    }
    this.#fetching--;
  }

  /** Tries each instance once, from a random one on. */
  async #round(revision: Revision): Promise<void> {
    const { id, instances } = revision;
    const { cache } = this.#access.watches;
    const wanted = (): boolean => this.#revisions.get(id) === revision;
    const missing = await this.#missingLink(instances);
    let info = missing && (await this.#recall(id));
    if (missing !== undefined && info !== undefined) this.#refreshIfGuarded(revision, info, missing);
    let problem = "";
    for (const instance of fromRandomStart(instances)) {
      if (info !== undefined || !wanted()) break;
      try {
        info = readMetadataInfo(this.#application, id, await this.#fetch(instance, id));
        if (info === undefined) throw new Error(`nothing is known of revision ${id}`);
      } catch (error) {
        problem = `the metadata of ${this.#application} at ${formatAddress(instance)} cannot be read: ${messageOf(error)}`;
      }
    }
    // A revision that was only being refreshed may have gone out of use since.
    if (!wanted() || (info === undefined && revision.instances.length === 0)) return;
    if (info === undefined) {
      if (revision.rounds === 0) this.#access.logger.warn({ application: this.#application, revision: id }, problem);
      revision.problem = problem;
      const waitMs = backoffMs(revision.rounds++, FIRST_RETRY_MS, MAX_RETRY_MS);
      revision.retry = setTimeout(() => this.#enqueue(revision), waitMs);
    } else {
      revision.info = info;
      const infos = [...this.#revisions.values()].flatMap((known) => known.info ?? []);
      cache?.set(this.#cacheKey, infos);
    }
    this.#onChange();
  }

  /** The link to a server that is out of reach, if the instances or their metadata come from it. */
  async #missingLink(instances: readonly Instance[]): Promise<RegistryLink<Closable> | undefined> {
    const { addresses, metadata } = this.#access.watches.links;
    if (addresses.connection === undefined) return addresses;
    if (metadata.connection !== undefined || !instances.some(storesRemotely)) return undefined;
    await finishesWithin(metadata.attempted(), PATIENCE_MS);
    return metadata.connection === undefined ? metadata : undefined;
  }

  /** The cache file's copy. */
  async #recall(id: string): Promise<MetadataInfo | undefined> {
    const infos = await this.#access.watches.cache?.get(this.#cacheKey);
    const cached = infos?.find((info) => isObject(info) && info.revision === id);
    return readMetadataInfo(this.#application, id, cached);
  }

  /** The cache file has none of the passwords that Java providers publish, and that their consumers may sign with. */
  #refreshIfGuarded(revision: Revision, { services }: MetadataInfo, link: RegistryLink<Closable>): void {
    if (!Object.values(services).some(({ params }) => params.auth === "true")) return;
    const id = `refresh ${this.#cacheKey} ${revision.id}`;
    void link.finish(id, async () => this.#enqueue(revision));
  }

  async #fetch(instance: Instance, revision: string): Promise<unknown> {
    const { watches, metadata } = this.#access;
    if (!storesRemotely(instance)) return metadata.ask(instance, revision, this.#closed.signal);
    const key = { kind: "metadata", application: this.#application, revision } as const;
    return parseJson(await watches.links.metadata.connected().read(key));
  }
}
