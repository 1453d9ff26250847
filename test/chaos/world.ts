import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type App, createApp } from "@dubbo-ts/runtime";
import { openRegistry } from "../../packages/runtime/src/app/discovery/open-registry.js";
import { parseRegistryAddress } from "../../packages/runtime/src/registry/registry-address.js";
// A first call waits for this to load, whatever its deadline, and here it must be compiled first.
import "../../packages/runtime/src/transport/triple/client.js";
import { eventually } from "../harness/index.js";
import { Ledger } from "./ledger.js";
import { Load } from "./load.js";
import { HEARTBEAT_MS, Member, RegistryAccess } from "./member.js";
import { REGISTRIES, type RegistryKind, type Servers } from "./registries.js";
import { SILENT } from "./work.js";

/** The registry, the providers, and the consumer, which runs in this process. */
export class World {
  readonly ledger = new Ledger();
  readonly consumerRegistry = new RegistryAccess();
  readonly #folder = mkdtempSync(join(tmpdir(), "dubbo-ts-chaos-"));
  readonly journal = join(this.#folder, "journal");
  readonly members: Member[];
  readonly #kind: RegistryKind;
  servers: Servers;
  load: Load;
  #consumer: App | undefined;

  constructor(kind: RegistryKind) {
    this.#kind = kind;
    this.members = REGISTRIES[kind].providers.map((name) => new Member(name, this.journal));
  }

  /** Call `close` even if this fails. */
  async start(random: () => number): Promise<void> {
    this.servers = await REGISTRIES[this.#kind].start();
    for (const joined of await Promise.allSettled(this.members.map((member) => member.join(this.servers)))) {
      if (joined.status === "rejected") throw joined.reason;
    }
    await this.consumerRegistry.connect(this.servers);
    const registry = { address: this.consumerRegistry.url, file: false, timeoutMs: 30_000 };
    this.#consumer = createApp({ name: "callers", registry, heartbeatMs: HEARTBEAT_MS, logger: SILENT });
    this.load = new Load(this.#consumer, this.ledger, random);
    await this.#consumer.start();
    await this.load.setRough(true);
    this.load.start();
    await this.expectAll();
  }

  expectAll(): Promise<void> {
    return this.load.expectDirectory(this.members);
  }

  expectAllBut(absent: Member): Promise<void> {
    return this.load.expectDirectory(this.members.filter((member) => member !== absent));
  }

  async setRule(name: string, rule: object): Promise<void> {
    const registry = openRegistry(parseRegistryAddress(this.servers.url));
    await eventually(async () => {
      const connection = await registry.connect({ logger: SILENT, signal: new AbortController().signal, onLost() {} });
      await connection.write({ kind: "rule", name }, JSON.stringify(rule)).finally(() => connection.close());
    });
  }

  async close(): Promise<void> {
    await this.load?.stop();
    await this.#consumer?.stop();
    this.consumerRegistry.cut();
    await Promise.all(this.members.map((member) => member.close()));
    await this.servers?.close();
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
