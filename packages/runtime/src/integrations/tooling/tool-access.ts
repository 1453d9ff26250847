import { AppContext } from "../../app/app-context.js";
import { readConfigCenter, readMetadataReport } from "../../app/discovery/center-settings.js";
import { type BuiltInRegistry, openRegistry } from "../../app/discovery/open-registry.js";
import { deferred } from "../../async/deferred.js";
import { finishesWithin } from "../../async/timers.js";
import type { Logger } from "../../core/logger.js";
import type { Endpoint, Target } from "../../core/protocol.js";
import { Applications } from "../../directory/applications.js";
import type { Level } from "../../directory/levels.js";
import type { RegistryAccess } from "../../directory/revisions.js";
import type { BrowsableConnection } from "../../registry/browsable.js";
import { RegistryLink } from "../../registry/link.js";
import { MetadataClient } from "../../registry/metadata/metadata-service.js";
import { parseRegistryAddress } from "../../registry/registry-address.js";
import { Watches } from "../../registry/watches.js";

/** The URLs of the centers, where they are not the registry itself. */
export interface CenterUrls {
  readonly metadataReport?: string | undefined;
  readonly configCenter?: string | undefined;
}

export type BrowsableLink = RegistryLink<BrowsableConnection>;

export const SILENT: Logger = { debug() {}, info() {}, warn() {}, error() {} };
const TIMEOUT_MS = 10_000;

/** What a consumer has of a registry, less all that writes: no registration, no definition and no cache file. */
export class ToolAccess implements RegistryAccess {
  readonly links: Readonly<Record<"addresses" | "metadata" | "rules", BrowsableLink>>;
  readonly watches: Watches;
  readonly metadata: MetadataClient;
  readonly logger: Logger;
  readonly applications: Applications = new Applications(this);
  readonly refer: (target: Target) => Endpoint;
  readonly #context = new AppContext({ name: "codegen", logger: SILENT });
  readonly #opened: { close(): void }[] = [];

  /** Throws for a URL that cannot be read, and connects to nothing. */
  constructor(url: string, centers: CenterUrls, logger: Logger = SILENT) {
    const addresses = new RegistryLink<BrowsableConnection>(openRegistry(parseRegistryAddress(url)), SILENT);
    const linkTo = (server: unknown): BrowsableLink =>
      server === undefined ? addresses : new RegistryLink<BrowsableConnection>(server as BuiltInRegistry, SILENT);
    const [metadata, rules] = [readMetadataReport(centers), readConfigCenter(centers)];
    this.links = { addresses, metadata: linkTo(metadata?.server), rules: linkTo(rules?.server) };
    this.watches = new Watches(this.links, undefined);
    this.refer = this.#context.clients.refer;
    this.metadata = new MetadataClient(this.refer);
    this.logger = logger;
  }

  /** Closes `part` with the rest. */
  own<T extends { close(): void }>(part: T): T {
    this.#opened.push(part);
    return part;
  }

  /**
   * Gives a level once it has answered, or still pending if it does not in time. Levels stay open, so that an
   * application's metadata is fetched once for all its interfaces.
   */
  async settle<T extends Level>(open: (onChange: () => void) => T): Promise<T> {
    const answered = deferred<void>();
    const level: T = this.own(open(() => queueMicrotask(() => level.pending || answered.resolve())));
    await finishesWithin(answered.promise, TIMEOUT_MS);
    return level;
  }

  async close(): Promise<void> {
    for (const part of this.#opened) part.close();
    await this.watches.close();
    await this.#context.clients.close();
  }
}
