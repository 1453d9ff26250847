import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { buildOnce, digestOf } from "../build-cache.js";
import { eventually } from "../eventually.js";
import { freePort } from "../free-port.js";
import { run } from "../run.js";
import { Jvm } from "./jvm.js";
import { classPathOf, JAVA_PROJECT, QUICK_START, TARGET } from "./maven.js";

/** Spring properties. */
type Settings = Readonly<Record<string, string | number | boolean>>;

/** Nacos derives these from its HTTP port: Raft, gRPC for clients, and gRPC for its cluster. */
const PORT_OFFSETS = [-1000, 1000, 1001];

const DEFAULTS: Settings = {
  "server.address": "127.0.0.1",
  "spring.main.banner-mode": "off",
  "server.error.include-message": "always",
  "server.tomcat.accesslog.enabled": false,
  "nacos.core.auth.enabled": true,
  "nacos.core.auth.system.type": "nacos",
  "nacos.core.auth.caching.enabled": false,
  "nacos.core.auth.server.identity.key": "identity",
  "nacos.naming.push.pushTaskDelay": 50,
  // Derby opens its files within this time, which by default is too short for a busy machine.
  "db.pool.config.connectionTimeout": 120_000,
};

/** A real Nacos server, standalone, with login switched on. Its administrator is `nacos`. */
export async function startNacos(): Promise<Nacos> {
  const server = new Nacos(await freePort(PORT_OFFSETS));
  try {
    await server.start();
    await server.ask("POST", "/v3/auth/user/admin", { password: server.password }, false);
    // Derby refuses one of two first writes at once, and a Java provider's mapping would stay half written for good.
    await server.ask("POST", "/v3/admin/cs/config", { dataId: "first", groupName: "harness", content: "write" });
    return server;
  } catch (error) {
    await server.close();
    throw error;
  }
}

/** Three such servers that share an embedded database. */
export async function startNacosCluster(settings: Settings = {}): Promise<Nacos[]> {
  const steps = [0, 2, 4];
  const base = await freePort([2, 4, ...steps.flatMap((step) => PORT_OFFSETS.map((offset) => step + offset))]);
  const ports = steps.map((step) => base + step);
  // The migration that goes with this mode reads the database before it has a leader, and fails the start.
  const shared = { ...newSecrets(), "nacos.config.namespace.compatible.mode": false, ...settings };
  const members = ports.map((port) => new Nacos(port, shared, ports));
  const [first] = members as [Nacos];
  try {
    await Promise.all(members.map((member) => member.start()));
    await eventually(() => first.ask("POST", "/v3/auth/user/admin", { password: first.password }, false));
    return members;
  } catch (error) {
    await Promise.all(members.map((member) => member.close()));
    throw error;
  }
}

function newSecrets(): Settings {
  return {
    "nacos.core.auth.server.identity.value": randomBytes(16).toString("hex"),
    "nacos.core.auth.plugin.nacos.token.secret.key": randomBytes(48).toString("base64"),
  };
}

export class Nacos {
  /** The HTTP port, which is the one in a registry's address. */
  readonly port: number;
  readonly address: string;
  readonly password = "pass-7c1e";
  /** With the administrator's credentials. */
  readonly url: string;
  readonly #folder = mkdtempSync(join(tmpdir(), "dubbo-ts-nacos-"));
  readonly #standalone: boolean;
  #jvm: Jvm | undefined;

  /** `members` has the HTTP ports of a whole cluster. */
  constructor(port: number, settings = newSecrets(), members: readonly number[] = []) {
    this.#standalone = members.length === 0;
    this.port = port;
    this.address = `127.0.0.1:${port}`;
    this.url = `nacos://${this.address}?username=nacos&password=${this.password}`;
    const entries = Object.entries({ ...DEFAULTS, ...settings, "nacos.server.main.port": port });
    mkdirSync(join(this.#folder, "conf"));
    const text = entries.map(([name, value]) => `${name}=${value}\n`).join("");
    writeFileSync(join(this.#folder, "conf", "application.properties"), text);
    const list = members.map((member) => `127.0.0.1:${member}\n`).join("");
    if (!this.#standalone) writeFileSync(join(this.#folder, "conf", "cluster.conf"), list);
  }

  get pid(): number | undefined {
    return this.#jvm?.process.pid;
  }

  /** Starts a stopped server again on the same ports, with its users and configurations, and waits until it serves. */
  async start(settings: Settings = {}): Promise<void> {
    const properties = {
      ...settings,
      "nacos.home": this.#folder,
      "nacos.standalone": this.#standalone,
      "nacos.core.member.lookup.type": "file",
      embeddedStorage: true,
      "nacos.server.ip": "127.0.0.1",
      "nacos.remote.grpc.listen.ip": "127.0.0.1",
      "com.alibaba.nacos.client.local.ip": "127.0.0.1",
      "spring.config.additional-location": `file:${join(this.#folder, "conf")}/`,
      "derby.system.durability": "test",
    };
    const jvm = new Jvm([
      ...QUICK_START,
      ...["-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote"],
      ...["lang", "lang.reflect", "util"].map((name) => `--add-opens=java.base/java.${name}=ALL-UNNAMED`),
      ...Object.entries(properties).map(([name, value]) => `-D${name}=${value}`),
      ...["-cp", await compileMain(), "NacosMain"],
    ]);
    this.#jvm = jvm;
    jvm.process.stdout.setEncoding("utf8").on("data", (text: string) => jvm.note(text));
    const isReady = (): boolean => jvm.log.includes("ready for clients");
    await eventually(() => isReady() || jvm.process.exitCode !== null, { timeoutMs: 200_000 }).catch(() => {});
    if (isReady()) return;
    await jvm.stop();
    throw new Error(`Nacos did not start. Its log ends:\n${jvm.logTail()}`);
  }

  /** Halts the server, as a crash would. */
  async stop(): Promise<void> {
    await this.#jvm?.stop();
  }

  /** Stops the server for good, and deletes its data. */
  async close(): Promise<void> {
    await this.stop();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** Calls the HTTP API, by default as the administrator, and gives the answer's JSON. */
  async ask(method: string, path: string, form: Record<string, string> = {}, login = true): Promise<unknown> {
    const credentials = { username: "nacos", password: this.password };
    const headers = login ? await this.ask("POST", "/v3/auth/user/login", credentials, false) : {};
    const { accessToken = "" } = headers as { accessToken?: string };
    const url = `http://${this.address}/nacos${path}?${new URLSearchParams(form)}`;
    const response = await fetch(url, { method, headers: { accessToken } });
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    return response.json();
  }
}

async function compileMain(): Promise<string> {
  // The binding that the peers log through would clash with the server's own.
  const jars = (await classPathOf("nacos")).split(delimiter).filter((jar) => !jar.includes("slf4j-simple"));
  const libraries = jars.join(delimiter);
  const folder = join(JAVA_PROJECT, "nacos");
  const source = join(folder, "NacosMain.java");
  const classes = join(TARGET, "nacos");
  await buildOnce(classes, digestOf([source]), async () => {
    await run("javac", ["-proc:none", "-cp", libraries, "-d", classes, source]);
  });
  return [classes, folder, libraries].join(delimiter);
}
