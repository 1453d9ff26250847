import { compileSuite, startZooKeeperEnsemble } from "../harness/index.js";
import { startRedis } from "../harness/redis.js";

/** Short enough to wait out, and long enough for a process on a busy machine to be heard. */
const SESSION_MS = 4000;

/** A registry's running servers. */
export interface Servers<Node extends { readonly port: number } = { readonly port: number }> {
  readonly nodes: readonly Node[];
  readonly url: string;
  /** The URL for an app that reaches the nodes at other addresses. */
  urlVia(addresses: readonly string[]): string;
  close(): Promise<void>;
}

/** The registries that a run can use. */
export const REGISTRIES = {
  zookeeper: {
    providers: ["node-1", "node-2", "java"],
    async start(): Promise<Servers> {
      await compileSuite("chaos", "3.3");
      return {
        ...(await startZooKeeperEnsemble()),
        // Java's tracker would learn the servers' real addresses, and go around the relays.
        urlVia: ([first, ...backups]) =>
          `zookeeper://${first}?backup=${backups}&session=${SESSION_MS}&zookeeper.ensemble.tracker=false`,
      };
    },
  },

  redis: {
    // Dubbo 3.3 comes without a Redis registry.
    providers: ["node-1", "node-2", "node-3"],
    async start(): Promise<Servers> {
      const server = await startRedis();
      return {
        nodes: [server],
        url: server.url,
        urlVia: ([address]) => `redis://:${server.password}@${address}?session=${SESSION_MS}`,
        close: () => server.stop(),
      };
    },
  },
};

export type RegistryKind = keyof typeof REGISTRIES;
