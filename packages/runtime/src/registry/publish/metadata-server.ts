import type { ExportedService } from "../../core/service-table.js";
import type { MetadataInfo } from "../metadata/metadata-info.js";
import { type MetadataProtocol, metadataV1, metadataV2, serveMetadata } from "../metadata/metadata-service.js";

/** A consumer may ask for a revision that has just been replaced. */
const REVISIONS_KEPT = 16;

/** Answers for the revisions that this app has announced, in any of its registries. */
export class MetadataServer {
  readonly #application: string;
  readonly #export: (service: ExportedService) => void;
  readonly #announced = new Map<object, readonly MetadataInfo[]>();
  #v1 = false;
  #v2: Promise<void> | undefined;

  constructor(application: string, exportService: (service: ExportedService) => void) {
    this.#application = application;
    this.#export = exportService;
  }

  /** Serves the versions that an instance with these protocols offers. */
  async serve(protocols: readonly string[]): Promise<void> {
    if (!this.#v1) this.#serve(metadataV1());
    this.#v1 = true;
    if (protocols.includes("tri")) this.#v2 ??= metadataV2().then((protocol) => this.#serve(protocol));
    await this.#v2;
  }

  add(announcer: object, info: MetadataInfo): void {
    const earlier = (this.#announced.get(announcer) ?? []).filter(({ revision }) => revision !== info.revision);
    this.#announced.set(announcer, [...earlier, info].slice(-REVISIONS_KEPT));
  }

  #serve(protocol: MetadataProtocol): void {
    const find = (revision: string): MetadataInfo | undefined =>
      [...this.#announced.values()].flat().find((info) => info.revision === revision);
    this.#export(serveMetadata(protocol, this.#application, find));
  }
}
