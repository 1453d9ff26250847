import { backoffMs } from "../../async/timers.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/rpc-error.js";
import type { ServiceUrl } from "../../core/service-url.js";
import type { Directory, Provider } from "../directory.js";
import type { Reference } from "../reference.js";
import { ResolvedProviders } from "../resolved-providers.js";
import { type DnsOptions, type DnsRecord, Lookup } from "./lookup.js";

/** Bounds on how long an answer is trusted, whatever its TTL. */
const MIN_TTL_MS = 1000;
const MAX_TTL_MS = 300_000;
const MAX_RETRY_MS = 10_000;
const TICK_MS = 250;

/** The providers behind one DNS name, such as that of a headless Kubernetes Service. */
export class DnsDirectory implements Directory {
  providers: readonly Provider[] | undefined;
  readonly ready: Promise<void>;
  readonly #url: ServiceUrl;
  readonly #resolved: ResolvedProviders;
  readonly #logger: Logger;
  readonly #lookup: Lookup;
  readonly #timer: NodeJS.Timeout;
  #records: readonly DnsRecord[] = [];
  #trouble = "DNS has not answered yet";
  #expiresAt = Number.POSITIVE_INFINITY;
  /** The earliest time at which an unreachable provider brings the next look-up forward. */
  #retryAt = Number.POSITIVE_INFINITY;
  #retries = 0;
  #closed = false;

  /** `url` has the providers' protocol, without the `+dns`. */
  constructor(url: ServiceUrl, reference: Reference, options: DnsOptions, logger: Logger) {
    this.#url = url;
    this.#resolved = new ResolvedProviders(reference);
    this.#logger = logger;
    this.#lookup = new Lookup(options);
    this.#timer = setInterval(() => this.#tick(), TICK_MS).unref();
    this.ready = this.#refresh();
  }

  explain(): string {
    return `${this.#url.host}: ${this.#trouble}`;
  }

  close(): void {
    this.#closed = true;
    clearInterval(this.#timer);
    this.#lookup.close();
    this.#resolved.close();
  }

  #tick(): void {
    const now = performance.now();
    const unreachable = this.providers?.some(({ available }) => !available);
    if (!unreachable && this.#trouble === "" && this.#retries > 0) [this.#retries, this.#retryAt] = [0, now];
    if (now >= this.#expiresAt || (unreachable && now >= this.#retryAt)) void this.#refresh();
  }

  async #refresh(): Promise<void> {
    this.#expiresAt = this.#retryAt = Number.POSITIVE_INFINITY;
    this.#trouble = await this.#query().then(
      (records) => (records.length === 0 ? "DNS has no address for this name" : this.#apply(records)),
      (error: unknown) => `DNS failed: ${messageOf(error)}`,
    );
    if (this.#closed) return;
    this.providers ??= [];
    const now = performance.now();
    const ttlMs = Math.max(MIN_TTL_MS, Math.min(MAX_TTL_MS, ...this.#records.map((record) => record.ttlMs)));
    this.#retryAt = now + backoffMs(this.#retries++, MIN_TTL_MS, MAX_RETRY_MS);
    this.#expiresAt = this.#trouble === "" ? now + ttlMs : this.#retryAt;
    if (this.#trouble !== "" && this.providers.length > 0) {
      this.#logger.warn({ cause: this.explain() }, "keeping the last addresses from DNS");
    }
  }

  /** Without a port, SRV records may name one: those of the name itself, or of `_tri._tcp.<name>`. */
  async #query(): Promise<DnsRecord[]> {
    const { protocol, host, port } = this.#url;
    if (host.startsWith("_")) return this.#lookup.services(host, this.#records);
    const services = port === 0 ? await this.#lookup.services(`_${protocol}._tcp.${host}`, this.#records) : [];
    return services.length > 0 ? services : this.#lookup.addresses(host, this.#records);
  }

  /** Returns the empty text that stands for no trouble. */
  #apply(records: readonly DnsRecord[]): string {
    if (this.#closed) return "";
    const serverName = this.#url.host.replace(/^(?:_[^.]*\.)+|\.$/g, "");
    // Kubernetes gives all records the same weight, which changes with their number.
    const weighted = records.some(({ weight }) => weight !== records[0]?.weight);
    this.#resolved.update(
      records.map(({ host, port = this.#url.port, weight }) => {
        const params = weighted ? new Map(this.#url.params).set("weight", `${weight}`) : this.#url.params;
        return { ...this.#url, host, port, params, serverName };
      }),
    );
    this.providers = this.#resolved.providers;
    this.#records = records;
    return "";
  }
}
