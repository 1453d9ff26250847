import { delimiter } from "node:path";
import { createInterface } from "node:readline";
import { compileSuite } from "./compile.js";
import { Jvm } from "./jvm.js";
import { classPathOf, QUICK_START } from "./maven.js";
import type { DubboVersion } from "./suite.js";

export interface PeerOptions {
  /** A folder in test/java/suites, or the absolute path of a folder laid out like one. */
  readonly suite: string;
  /** The full name of the class whose public methods are the commands. */
  readonly main: string;
  /** Default: "3.3". */
  readonly version?: DubboVersion;
  /** Passed to a constructor that takes a `String[]`. */
  readonly args?: readonly string[];
  /** System properties. */
  readonly properties?: Readonly<Record<string, string | number | boolean>>;
  /** A profile in pom.xml whose libraries are added to the class path. */
  readonly libraries?: string;
  /** Replaces the flags that favour a quick start over peak speed. */
  readonly jvmFlags?: readonly string[];
}

interface Answer {
  readonly id: number;
  readonly result?: unknown;
  readonly error?: { readonly className: string; readonly message: string; readonly stack: string };
}

const DUBBO_PROPERTIES = {
  "dubbo.network.interface.ignored": ".*",
  "dubbo.application.qos-enable": false,
  "dubbo.application.qos.enable": false,
  "dubbo.application.logger": "slf4j",
  "org.slf4j.simpleLogger.defaultLogLevel": process.env.PEER_LOG ?? "warn",
};

/** Before Dubbo 3.3, Hessian reaches into the JDK, and fails on Java 17 without these. Only 3.2 has another default. */
export const JDK_OPENS = ["lang", "math", "util", "util.concurrent", "util.concurrent.atomic", "time", "io", "net"]
  .map((name) => `--add-opens=java.base/java.${name}=ALL-UNNAMED`)
  .concat("--add-opens=java.sql/java.sql=ALL-UNNAMED");

/** Compiles the suite if need be, and starts a JVM that has confirmed 127.0.0.1 as its address. */
export async function startPeer(options: PeerOptions): Promise<Peer> {
  const { suite, main, version = "3.3", args = [], properties, jvmFlags = QUICK_START } = options;
  const { classPath } = await compileSuite(suite, version);
  const libraries = options.libraries === undefined ? [] : [await classPathOf(options.libraries)];
  const jvm = new Jvm([
    ...jvmFlags,
    ...(version < "3.2" ? JDK_OPENS : []),
    ...Object.entries({ ...DUBBO_PROPERTIES, ...properties }).map(([name, value]) => `-D${name}=${value}`),
    ...["-cp", [classPath, ...libraries].join(delimiter), "dubbots.peer.Main", main, ...args],
  ]);
  const peer = new Peer(`${main} (Dubbo ${version})`, jvm);
  try {
    const host = await peer.host;
    if (host !== "127.0.0.1") throw new Error(`${main} takes ${host} for its address; peers must stay on loopback`);
    return peer;
  } catch (error) {
    await peer.stop();
    throw error;
  }
}

/** What a command threw, a failed assertion included. Its cause holds Java's stack and the peer's log. */
export class PeerError extends Error {
  override readonly name = "PeerError";
  readonly className: string;

  constructor({ className, message, stack }: NonNullable<Answer["error"]>, log: string) {
    super(`${className}: ${message}`, { cause: { message: `${stack}\nThe peer's log ends:\n${log}`, name: "Java" } });
    this.className = className;
  }
}

export class Peer {
  /** The address that Dubbo takes for its own. */
  readonly host: Promise<string>;
  readonly #jvm: Jvm;
  readonly #name: string;
  readonly #waiting = new Map<number, (answer: Answer) => void>();
  #lastId = 0;

  constructor(name: string, jvm: Jvm) {
    this.#name = name;
    this.#jvm = jvm;
    this.host = this.#answerTo(0);
    createInterface({ input: jvm.process.stdout }).on("line", (line) => {
      // The JVM itself writes warnings and thread dumps to stdout.
      if (!line.startsWith('{"id":')) return jvm.note(`${line}\n`);
      const answer: Answer = JSON.parse(line);
      this.#waiting.get(answer.id)?.(answer);
      this.#waiting.delete(answer.id);
    });
  }

  get pid(): number {
    return this.#jvm.process.pid as number;
  }

  get log(): string {
    return this.#jvm.log;
  }

  /** Calls a public method of the main class. Gson converts arguments and result; commands may overlap. */
  call<T = unknown>(command: string, ...args: unknown[]): Promise<T> {
    const id = ++this.#lastId;
    this.#jvm.process.stdin.write(`${JSON.stringify({ id, command, args })}\n`);
    return this.#answerTo(id);
  }

  /** Halts the JVM at once, as a crash would. With "SIGTERM", Dubbo unregisters and drains first. */
  stop(signal?: NodeJS.Signals): Promise<void> {
    return this.#jvm.stop(signal);
  }

  async #answerTo<T>(id: number): Promise<T> {
    const answered = new Promise<Answer>((resolve) => this.#waiting.set(id, resolve));
    const answer = await Promise.race([answered, this.#jvm.ended]);
    if (!answer) throw new Error(`${this.#name} has ended. Its log ends:\n${this.#jvm.logTail()}`);
    if (answer.error) throw new PeerError(answer.error, this.#jvm.logTail());
    return answer.result as T;
  }
}
