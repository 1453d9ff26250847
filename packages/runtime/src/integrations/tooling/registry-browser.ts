import { AppContext } from "../../app/app-context.js";
import { openRegistry } from "../../app/discovery/open-registry.js";
import { deferred } from "../../async/deferred.js";
import { finishesWithin } from "../../async/timers.js";
import type { Logger } from "../../core/logger.js";
import { messageOf, RpcError } from "../../core/rpc-error.js";
import type { ServiceUrl } from "../../core/service-url.js";
import { groupOf, versionOf } from "../../core/url-params.js";
import { Applications } from "../../directory/applications.js";
import { InstanceLevel, InterfaceLevel, type Level } from "../../directory/levels.js";
import type { BrowsableConnection } from "../../registry/browsable.js";
import { RegistryLink } from "../../registry/link.js";
import { MetadataClient } from "../../registry/metadata/metadata-service.js";
import { parseRegistryAddress } from "../../registry/registry-address.js";
import { Watches } from "../../registry/watches.js";
import { withoutSecrets } from "../../secrets/secrets.js";

/** One registered provider or consumer. An empty group or version means none. */
export interface Listed {
  readonly application: string;
  readonly protocol: string;
  readonly host: string;
  readonly port: number;
  readonly group: string;
  readonly version: string;
  readonly levels: readonly ("interface" | "instance")[];
  /** Without the token, passwords and secret keys. */
  readonly params: Readonly<Record<string, string>>;
}

export interface PublishedDefinition {
  readonly application: string;
  readonly group: string;
  readonly version: string;
  /** Java's `FullServiceDefinition` as JSON, unchecked. */
  readonly text: string;
}

/** Reads a registry for the generator's commands, and writes nothing to it. Lists are sorted. */
export interface RegistryBrowser {
  /** The registry's URL, without credentials. */
  readonly name: string;
  /** Every interface that the registry knows of; some may have no provider now. */
  interfaces(): Promise<string[]>;
  /** At both levels. `problems` says why some may be missing. */
  providers(interfaceName: string): Promise<{ readonly providers: Listed[]; readonly problems: readonly string[] }>;
  consumers(interfaceName: string): Promise<Listed[]>;
  /** What providers have published, whether or not they are running. */
  definitions(interfaceName: string): Promise<PublishedDefinition[]>;
  close(): Promise<void>;
}

const TIMEOUT_MS = 10_000;
const SILENT: Logger = { debug() {}, info() {}, warn() {}, error() {} };

/** Rejects if the registry cannot be reached. */
export async function browseRegistry(url: string): Promise<RegistryBrowser> {
  const link = new RegistryLink<BrowsableConnection>(openRegistry(parseRegistryAddress(url)), SILENT);
  const { clients } = new AppContext({ name: "codegen", logger: SILENT });
  const access = {
    watches: new Watches({ addresses: link, metadata: link, rules: link }, undefined),
    metadata: new MetadataClient(clients.refer),
    logger: SILENT,
  };
  const applications = new Applications(access);
  const opened: Level[] = [];

  const close = async (): Promise<void> => {
    for (const level of opened) level.close();
    await access.watches.close();
    await clients.close();
  };

  const ask = async <T>(question: (connection: BrowsableConnection) => Promise<T>): Promise<T> => {
    return question(link.connected()).catch((error: unknown) => {
      throw new RpcError("unavailable", `cannot read ${link.name}: ${messageOf(error)}`);
    });
  };

  /** Levels stay open, so that an application's metadata is fetched once for all its interfaces. */
  const settle = async (open: (onChange: () => void) => Level): Promise<Level> => {
    const answered = deferred<void>();
    const level: Level = open(() => queueMicrotask(() => level.pending || answered.resolve()));
    opened.push(level);
    const inTime = await finishesWithin(answered.promise, TIMEOUT_MS);
    if (!inTime && level.problems.length === 0) throw new RpcError("unavailable", link.explain());
    return level;
  };
  const under = (interfaceName: string, category: "providers" | "consumers"): Promise<Level> =>
    settle((onChange) => new InterfaceLevel(access, { interfaceName, category, group: "*", version: "*" }, onChange));

  await Promise.race([link.finish("connect", async () => {}), link.outage]);
  if (link.connection === undefined) {
    await close();
    throw new RpcError("unavailable", link.explain());
  }
  return {
    name: link.name,
    interfaces: () => ask(async (connection) => (await connection.listInterfaces()).sort()),
    async providers(interfaceName) {
      const [byInterface, byInstance] = await Promise.all([
        under(interfaceName, "providers"),
        settle(
          (onChange) => new InstanceLevel(access.watches, applications, { interfaceName, providedBy: [] }, onChange),
        ),
      ]);
      return { providers: list(byInterface.urls, byInstance.urls), problems: byInstance.problems };
    },
    consumers: async (interfaceName) => list((await under(interfaceName, "consumers")).urls, []),
    definitions: (interfaceName) =>
      ask(async (connection) => {
        const reads = (await connection.listDefinitions(interfaceName)).map(async (key) => {
          const { application, group, version } = key;
          const text = await connection.read(key);
          return text === undefined ? [] : { application, group, version, text };
        });
        const order = ({ application, group, version }: PublishedDefinition): string =>
          [application, group, version].join();
        return (await Promise.all(reads)).flat().sort((a, b) => order(a).localeCompare(order(b), "en"));
      }),
    close,
  };
}

function list(byInterface: readonly ServiceUrl[], byInstance: readonly ServiceUrl[]): Listed[] {
  const listed = new Map<string, Listed>();
  for (const [level, urls] of [["interface", byInterface] as const, ["instance", byInstance] as const]) {
    for (const { protocol, host, port, params: all } of urls) {
      const { token: _, ...params } = Object.fromEntries(withoutSecrets(all));
      const one = { application: params.application ?? "", group: groupOf(all), version: versionOf(all), host, port };
      // Consumers have no port, so only the process tells two on one host apart.
      const key = [...Object.values(one), protocol, port === 0 ? params.pid : ""].join();
      const known = listed.get(key) ?? { ...one, protocol, params, levels: [] };
      listed.set(key, { ...known, levels: [...new Set([...known.levels, level])] });
    }
  }
  return [...listed].sort(([a], [b]) => a.localeCompare(b, "en")).map(([, one]) => one);
}
