import { messageOf, RpcError } from "../../core/rpc-error.js";
import type { ServiceUrl } from "../../core/service-url.js";
import { groupOf, versionOf } from "../../core/url-params.js";
import { InstanceLevel, InterfaceLevel, type Level } from "../../directory/levels.js";
import type { BrowsableConnection } from "../../registry/browsable.js";
import { withoutSecrets } from "../../secrets/secrets.js";
import { type BrowsableLink, type CenterUrls, ToolAccess } from "./tool-access.js";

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

/** Rejects if the registry or a center cannot be reached. */
export async function browseRegistry(url: string, centers: CenterUrls = {}): Promise<RegistryBrowser> {
  const access = new ToolAccess(url, centers);
  const { applications, links } = access;
  const servers = [...new Set([links.addresses, links.metadata])];

  const ask = async <T>(link: BrowsableLink, question: (connection: BrowsableConnection) => Promise<T>): Promise<T> => {
    return question(link.connected()).catch((error: unknown) => {
      throw new RpcError("unavailable", `cannot read ${link.name}: ${messageOf(error)}`);
    });
  };

  const settle = async (open: (onChange: () => void) => Level): Promise<Level> => {
    const level = await access.settle(open);
    if (level.pending && level.problems.length === 0) throw new RpcError("unavailable", links.addresses.explain());
    return level;
  };
  const under = (interfaceName: string, category: "providers" | "consumers"): Promise<Level> =>
    settle((onChange) => new InterfaceLevel(access, { interfaceName, category, group: "*", version: "*" }, onChange));

  await Promise.all(servers.map((link) => link.attempted()));
  const missing = servers.find((link) => link.connection === undefined);
  if (missing !== undefined) {
    await access.close();
    throw new RpcError("unavailable", missing.explain());
  }
  return {
    name: links.addresses.name,
    async interfaces() {
      const lists = await Promise.all(servers.map((link) => ask(link, (connection) => connection.listInterfaces())));
      return [...new Set(lists.flat())].sort();
    },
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
      ask(links.metadata, async (connection) => {
        const reads = (await connection.listDefinitions(interfaceName)).map(async (key) => {
          const { application, group, version } = key;
          const text = await connection.read(key);
          return text === undefined ? [] : { application, group, version, text };
        });
        const order = ({ application, group, version }: PublishedDefinition): string =>
          [application, group, version].join();
        return (await Promise.all(reads)).flat().sort((a, b) => order(a).localeCompare(order(b), "en"));
      }),
    close: () => access.close(),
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
