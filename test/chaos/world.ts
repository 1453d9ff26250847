import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type App, createApp } from "@dubbo-ts/runtime";
import { openRegistry } from "../../packages/runtime/src/app/discovery/open-registry.js";
import { parseRegistryAddress } from "../../packages/runtime/src/registry/registry-address.js";
import { compileSuite, type Ensemble, eventually, startZooKeeperEnsemble } from "../harness/index.js";
import { Ledger } from "./ledger.js";
import { Load } from "./load.js";
import { HEARTBEAT_MS, Member, RegistryAccess } from "./member.js";
import { SILENT } from "./work.js";

export const PROVIDERS = ["node-1", "node-2", "java"];

/** The ensemble, the providers, and the consumer, which runs in this process. */
export class World {
  readonly ledger = new Ledger();
  readonly consumerRegistry = new RegistryAccess();
  readonly #folder = mkdtempSync(join(tmpdir(), "dubbo-ts-chaos-"));
  readonly journal = join(this.#folder, "journal");
  readonly members = PROVIDERS.map((name) => new Member(name, this.journal));
  ensemble: Ensemble;
  load: Load;
  #consumer: App | undefined;

  /** Call `close` even if this fails. */
  async start(random: () => number): Promise<void> {
    await compileSuite("chaos", "3.3");
    this.ensemble = await startZooKeeperEnsemble();
    for (const joined of await Promise.allSettled(this.members.map((member) => member.join(this.ensemble)))) {
      if (joined.status === "rejected") throw joined.reason;
    }
    await this.consumerRegistry.connect(this.ensemble);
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
    const registry = openRegistry(parseRegistryAddress(this.ensemble.url));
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
    await this.ensemble?.close();
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
