import { freePort, startPeer } from "../harness/index.js";
import type { Servers } from "./registries.js";
import { Relay } from "./relay.js";
import { startNodeProvider } from "./start-node-provider.js";

/** Short enough to wait out, and long enough for a process on a busy machine to be heard. */
export const HEARTBEAT_MS = 1300;

/** One app's own way to the registry, which can be cut without touching the others'. */
export class RegistryAccess {
  url: string;
  readonly #relays: Relay[] = [];

  async connect({ nodes, urlVia }: Servers): Promise<void> {
    for (const { port } of nodes) this.#relays.push(new Relay(await freePort(), port));
    this.url = urlVia(this.#relays.map(({ port }) => `127.0.0.1:${port}`));
    await this.mend();
  }

  cut(): void {
    for (const relay of this.#relays) relay.close();
  }

  async mend(): Promise<void> {
    for (const relay of this.#relays) await relay.open();
  }
}

/** A provider through all its restarts. It registers the ports of its relays. */
export class Member {
  readonly name: string;
  readonly registry = new RegistryAccess();
  /** By protocol. Node.js serves both on one port. */
  relays: { dubbo: Relay; tri: Relay };
  readonly #journal: string;
  #process: { pid: number; stop(signal: NodeJS.Signals): Promise<void> } | undefined;

  constructor(name: string, journal: string) {
    this.name = name;
    this.#journal = journal;
  }

  get pid(): number {
    return this.#process.pid;
  }

  get network(): Relay[] {
    return [...new Set(Object.values(this.relays ?? {}))];
  }

  async join(servers: Servers): Promise<void> {
    await this.registry.connect(servers);
    const relay = async () => new Relay(await freePort(), await freePort());
    const dubbo = await relay();
    this.relays = { dubbo, tri: this.name === "java" ? await relay() : dubbo };
    await this.start();
  }

  async start(): Promise<void> {
    for (const relay of this.network) await relay.open();
    await (this.name === "java" ? this.#startJava() : this.#startNode());
  }

  async stop(signal: NodeJS.Signals): Promise<void> {
    await this.#process?.stop(signal);
    for (const relay of this.network) relay.refuse();
  }

  async close(): Promise<void> {
    await this.stop("SIGKILL");
    for (const relay of this.network) relay.close();
    this.registry.cut();
  }

  async #startNode(): Promise<void> {
    const { port, target } = this.relays.dubbo;
    this.#process = await startNodeProvider({
      label: this.name,
      journal: this.#journal,
      registry: { address: this.registry.url, file: false, timeoutMs: 30_000 },
      registerMode: "all",
      server: { host: "127.0.0.1", port: target },
      advertise: { host: "127.0.0.1", port },
    });
  }

  async #startJava(): Promise<void> {
    const { dubbo, tri } = this.relays;
    const properties = { DUBBO_DUBBO_PORT_TO_REGISTRY: dubbo.port, TRI_DUBBO_PORT_TO_REGISTRY: tri.port };
    const peer = await startPeer({ suite: "chaos", main: "chaos.ProviderPeer", properties });
    this.#process = peer;
    await peer.call("provide", this.name, this.registry.url, dubbo.target, tri.target, this.#journal);
  }
}
