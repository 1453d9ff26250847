import { getServers, Resolver } from "node:dns/promises";
import { readFileSync } from "node:fs";
import { isIPv6 } from "node:net";

const QUERY_TIMEOUT_MS = 1000;

export interface DnsOptions {
  /** Such as `10.96.0.10` or `127.0.0.1:5353`. Default: the system's. */
  readonly servers?: readonly string[] | undefined;
  /** The domains to try a name in. Default: the `search` line of `/etc/resolv.conf`. */
  readonly search?: readonly string[] | undefined;
}

export interface DnsRecord {
  readonly host: string;
  /** Known from an SRV record only, as is `weight`. */
  readonly port?: number;
  readonly weight?: number;
  readonly ttlMs: number;
}

/** Asks DNS itself, because the system's resolver tells neither TTLs nor ports. A name without records gives none. */
export class Lookup {
  readonly #resolver = new Resolver({ timeout: QUERY_TIMEOUT_MS, tries: 2 });
  readonly #search: readonly string[];

  constructor({ servers = getServers(), search = systemSearch() }: DnsOptions) {
    this.#resolver.setServers([...servers]);
    this.#search = search;
  }

  /** A and AAAA records. `previous` shows which family must not go missing because its query failed. */
  addresses(name: string, previous: readonly DnsRecord[]): Promise<DnsRecord[]> {
    return this.#searching(name, (full) => this.#addressesOf(full, previous));
  }

  /** The addresses of the SRV records with the best priority. Node.js gives no TTL for those, so the addresses' stand. */
  services(name: string, previous: readonly DnsRecord[]): Promise<DnsRecord[]> {
    return this.#searching(name, async (full) => {
      const records = await orNone(this.#resolver.resolveSrv(full));
      const best = Math.min(...records.map(({ priority }) => priority));
      const targets = records.filter(({ priority, name }) => priority === best && name !== "" && name !== ".");
      const found = targets.map(async ({ name, port, weight }) =>
        (await this.#addressesOf(name, previous)).map((record) => ({ ...record, port, weight })),
      );
      return (await Promise.all(found)).flat();
    });
  }

  close(): void {
    this.#resolver.cancel();
  }

  async #searching(name: string, query: (full: string) => Promise<DnsRecord[]>): Promise<DnsRecord[]> {
    const names = name.endsWith(".") ? [name] : [...this.#search.map((domain) => `${name}.${domain}`), name];
    let failure: unknown;
    for (const full of names) {
      // Like the system's resolver, go on past a domain whose server is broken.
      const records = await query(full).catch((error: NodeJS.ErrnoException) => {
        if (error.code !== "ESERVFAIL" && error.code !== "EREFUSED") throw error;
        failure ??= error;
        return [];
      });
      if (records.length > 0) return records;
    }
    if (failure !== undefined) throw failure;
    return [];
  }

  async #addressesOf(name: string, previous: readonly DnsRecord[]): Promise<DnsRecord[]> {
    const answers = await Promise.allSettled([
      orNone(this.#resolver.resolve4(name, { ttl: true })),
      orNone(this.#resolver.resolve6(name, { ttl: true })),
    ]);
    const found = answers.flatMap((answer) => (answer.status === "fulfilled" ? answer.value : []));
    for (const [index, answer] of answers.entries()) {
      const needed = found.length === 0 || previous.some(({ host }) => isIPv6(host) === (index === 1));
      if (answer.status === "rejected" && needed) throw answer.reason;
    }
    return found.map(({ address, ttl }) => ({ host: address, ttlMs: ttl * 1000 }));
  }
}

function orNone<T>(query: Promise<T[]>): Promise<T[]> {
  return query.catch((error: NodeJS.ErrnoException) => {
    if (error.code === "ENODATA" || error.code === "ENOTFOUND") return [];
    throw error;
  });
}

function systemSearch(): string[] {
  try {
    const lines = [...readFileSync("/etc/resolv.conf", "utf8").matchAll(/^(?:search|domain)\s+(.*)/gm)];
    return lines.at(-1)?.[1]?.match(/[\w-][\w.-]*/g) ?? [];
  } catch {
    return [];
  }
}
