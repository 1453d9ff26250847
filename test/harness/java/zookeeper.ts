import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { text } from "node:stream/consumers";
import { buildOnce, digestOf } from "../build-cache.js";
import { eventually } from "../eventually.js";
import { freePort } from "../free-port.js";
import { run } from "../run.js";
import { Jvm } from "./jvm.js";
import { classPathOf, JAVA_PROJECT, QUICK_START, TARGET } from "./maven.js";

/** Entries of zoo.cfg. */
type Settings = Readonly<Record<string, string | number | boolean>>;

const DEFAULTS: Settings = {
  clientPortAddress: "127.0.0.1",
  "admin.enableServer": false,
  "4lw.commands.whitelist": "*",
  tickTime: 200,
  initLimit: 150,
  syncLimit: 50,
  minSessionTimeout: 400,
  maxSessionTimeout: 120_000,
  maxClientCnxns: 0,
  forceSync: "no",
  preAllocSize: 1024,
};

/** A real ZooKeeper on a free port, ready for clients. It grants sessions of 400 ms to 2 minutes. */
export async function startZooKeeper(settings: Settings = {}): Promise<ZooKeeper> {
  const server = new ZooKeeper(await freePort(), settings);
  await server.start();
  return server;
}

export interface Ensemble {
  readonly nodes: readonly ZooKeeper[];
  /** All three addresses, with commas between. */
  readonly address: string;
  /** The registry URL in Dubbo's form, with two `backup` addresses. */
  readonly url: string;
  close(): Promise<void>;
}

/** Three servers that have elected a leader. */
export async function startZooKeeperEnsemble(settings: Settings = {}): Promise<Ensemble> {
  const ids = [1, 2, 3];
  const members = { ...settings };
  for (const id of ids) members[`server.${id}`] = `127.0.0.1:${await freePort()}:${await freePort()}`;
  const nodes = await Promise.all(ids.map(async (id) => new ZooKeeper(await freePort(), members, id)));
  await Promise.all(nodes.map((node) => node.start()));
  const [first, ...backups] = nodes.map((node) => node.address);
  return {
    nodes,
    address: [first, ...backups].join(),
    url: `zookeeper://${first}?backup=${backups.join()}`,
    async close() {
      await Promise.all(nodes.map((node) => node.close()));
    },
  };
}

export class ZooKeeper {
  readonly port: number;
  readonly address: string;
  readonly url: string;
  readonly #folder = mkdtempSync(join(tmpdir(), "dubbo-ts-zookeeper-"));
  readonly #config = join(this.#folder, "zoo.cfg");
  readonly #data = join(this.#folder, "data");
  #jvm: Jvm | undefined;

  constructor(port: number, settings: Settings, id = 1) {
    this.port = port;
    this.address = `127.0.0.1:${port}`;
    this.url = `zookeeper://${this.address}`;
    const entries = Object.entries({ ...DEFAULTS, ...settings, clientPort: port, dataDir: this.#data });
    writeFileSync(this.#config, entries.map(([name, value]) => `${name}=${value}\n`).join(""));
    mkdirSync(this.#data);
    writeFileSync(join(this.#data, "myid"), String(id));
  }

  /** Starts a stopped server again on the same port, and waits until it serves. */
  async start({ keepData = true } = {}): Promise<void> {
    if (!keepData) rmSync(join(this.#data, "version-2"), { recursive: true, force: true });
    const jvm = new Jvm([...QUICK_START, "-cp", await compileMain(), "ZooKeeperMain", this.#config]);
    this.#jvm = jvm;
    try {
      await eventually(async () => (await this.ask("srvr")).includes("Mode:"), { timeoutMs: 90_000 });
    } catch (cause) {
      await jvm.stop();
      throw new Error(`ZooKeeper did not start. Its log ends:\n${jvm.logTail()}`, { cause });
    }
  }

  /** Halts the server, as a crash would, and keeps its data. */
  async stop(): Promise<void> {
    await this.#jvm?.stop();
  }

  async restart(options: { keepData?: boolean } = {}): Promise<void> {
    await this.stop();
    await this.start(options);
  }

  /** Stops the server for good, and deletes its data. */
  async close(): Promise<void> {
    await this.stop();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** Sends a four-letter command, such as "srvr", "dump" or "wchp". */
  ask(command: string): Promise<string> {
    const socket = connect(this.port, "127.0.0.1");
    socket.setTimeout(2000, () => socket.destroy(new Error(`ZooKeeper did not answer ${command}`))).write(command);
    return text(socket);
  }
}

async function compileMain(): Promise<string> {
  const libraries = await classPathOf("zookeeper");
  const source = join(JAVA_PROJECT, "zookeeper", "ZooKeeperMain.java");
  const classes = join(TARGET, "zookeeper");
  await buildOnce(classes, digestOf([source]), async () => {
    await run("javac", ["-proc:none", "-cp", libraries, "-d", classes, source]);
  });
  return classes + delimiter + libraries;
}
