import { setMaxListeners } from "node:events";
import type { ConnectionOptions } from "node:tls";
import { Redis } from "ioredis";
import { KeyedQueue } from "../../async/keyed-queue.js";
import { messageOf } from "../../core/rpc-error.js";
import { isError } from "../../v8/realms.js";
import { Denial } from "../denial.js";
import type { Unwatch } from "../registry.js";
import type { Server } from "../registry-address.js";

export interface SessionOptions {
  readonly server: Server;
  readonly tls: ConnectionOptions | undefined;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly database: number;
  /** The pace at which the server is probed. Two probes without an answer end the session. */
  readonly probeMs: number;
}

export type Command = readonly [name: string, ...args: string[]];

/** The server's answer that it will not do what was asked. */
class Refusal extends Error {}

const MAX_RACES = 50;
const SCAN_PAGE = "1000";
/** The server has become a replica, or is part of a cluster: no later command would fare better. */
const WRONG_SERVER = /^(?:READONLY|MASTERDOWN|MOVED|CLUSTERDOWN)\b/;

/**
 * Two sockets to one server, since one that has subscribed takes no other command. The library's own recovery is
 * off: a message may be missed while a socket is away, so every failure ends the Session.
 */
export class Session {
  readonly #options: SessionOptions;
  readonly #commands: Redis;
  readonly #messages: Redis;
  readonly #listeners = new Map<string, Set<(message: string) => void>>();
  readonly #transactions = new KeyedQueue();
  readonly #ending = new AbortController();
  #prober: NodeJS.Timeout | undefined;

  constructor(options: SessionOptions) {
    this.#options = options;
    this.#commands = this.#createClient();
    this.#messages = this.#createClient();
    this.#messages.on("message", (channel: string, message: string) => {
      for (const listener of [...(this.#listeners.get(channel) ?? [])]) listener(message);
    });
    // Every watch listens to it.
    setMaxListeners(0, this.signal);
  }

  /** Aborts when the session ends, with the cause as its reason. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  /** Connects, logs in and selects the database. */
  async open(): Promise<void> {
    const { database, probeMs } = this.#options;
    for (const client of [this.#commands, this.#messages]) {
      await client.connect().catch((error: unknown) => {
        throw this.signal.reason ?? error;
      });
      await this.#logIn(client);
    }
    if (database !== 0) {
      await this.call("SELECT", String(database)).catch((error: unknown) => {
        throw error instanceof Refusal
          ? new Denial(`the database ${database} cannot be used: ${error.message}`)
          : error;
      });
    }
    this.signal.throwIfAborted();
    // Probes are counted, and not time, so that a stall of our own event loop is not held against the server.
    let unanswered = 0;
    this.#prober = setInterval(async () => {
      if (++unanswered > 2) return this.end(new Error("the server stopped answering"));
      await Promise.allSettled([this.#commands.ping(), this.#messages.ping()]);
      unanswered = 0;
    }, probeMs);
  }

  call<T>(...command: Command): Promise<T> {
    return this.#send(this.#commands, command);
  }

  /** The keys that match a pattern. Unlike `KEYS`, it does not hold the server up. */
  async scan(pattern: string): Promise<string[]> {
    const found = new Set<string>();
    let cursor = "0";
    do {
      const [next, keys] = await this.call<[string, string[]]>("SCAN", cursor, "MATCH", pattern, "COUNT", SCAN_PAGE);
      for (const key of keys) found.add(key);
      cursor = next;
    } while (cursor !== "0");
    return [...found];
  }

  /**
   * Runs the commands that `decide` gives, if `key` has not changed since it began to read; else it asks again.
   * Resolves to whether it gave any. Scripts would be shorter, but hosted servers often forbid them.
   */
  transact(key: string, decide: () => Promise<readonly Command[]>): Promise<boolean> {
    return this.#transactions.take("", async () => {
      for (let race = 0; race < MAX_RACES; race++) {
        const [, commands] = await Promise.all([this.call("WATCH", key), decide()]);
        if (commands.length === 0) return this.call("UNWATCH").then(() => false);
        // Sent in one go, so that no other command of ours falls into the transaction.
        const all: Command[] = [["MULTI"], ...commands, ["EXEC"]];
        const outcomes = (await Promise.all(all.map((command) => this.call<unknown[] | null>(...command)))).at(-1);
        const failure = outcomes?.find((outcome) => isError(outcome));
        if (failure !== undefined) throw new Refusal(messageOf(failure));
        if (outcomes !== null) return true;
      }
      throw new Error(`other clients keep changing ${key}`);
    });
  }

  /** Resolves once no later message of the channel can be missed. */
  async subscribe(channel: string, listener: (message: string) => void): Promise<Unwatch> {
    const listeners = this.#listeners.get(channel) ?? new Set();
    this.#listeners.set(channel, listeners.add(listener));
    const unsubscribe = (): void => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.#listeners.delete(channel);
      this.#send(this.#messages, ["UNSUBSCRIBE", channel]).catch(() => {});
    };
    await this.#send(this.#messages, ["SUBSCRIBE", channel]).catch((error: unknown) => {
      unsubscribe();
      throw error;
    });
    return unsubscribe;
  }

  /** Drops both sockets. The first cause counts. */
  end(cause: unknown): void {
    if (this.signal.aborted) return;
    clearInterval(this.#prober);
    this.#ending.abort(new Error(messageOf(cause)));
    for (const client of [this.#commands, this.#messages]) {
      client.disconnect();
      client.stream?.destroy();
    }
  }

  #createClient(): Redis {
    const { server, tls } = this.#options;
    const client = new Redis({
      ...server,
      ...(tls && { tls }),
      // Servers before 6 know no other.
      protocol: 2,
      lazyConnect: true,
      retryStrategy: null,
      enableOfflineQueue: false,
      enableReadyCheck: false,
      disableClientInfo: true,
      disconnectTimeout: 0,
    });
    client.on("error", (error: NodeJS.ErrnoException) => this.end(new Error(error.message || error.code)));
    client.on("close", () => this.end(new Error("the server closed the connection")));
    return client;
  }

  /** Java wants a user's name before a password in a URL, and sends only the password. So the name may be made up. */
  async #logIn(client: Redis): Promise<void> {
    const { username, password } = this.#options;
    const logins: Command[] = password ? [["AUTH", password]] : [["PING"]];
    if (username && password) logins.unshift(["AUTH", username, password]);
    for (const login of logins) {
      try {
        return await this.#send(client, login);
      } catch (error) {
        // The server's words are not passed on: one that does not know a command quotes its arguments.
        if (!(error instanceof Refusal && (password || error.message.startsWith("NOAUTH")))) throw error;
      }
    }
    throw new Denial(password ? "the server refused the credentials" : "the server demands a password");
  }

  /** The library's errors carry the command's arguments, so none of them gets out. */
  async #send<T>(client: Redis, [name, ...args]: Command): Promise<T> {
    this.signal.throwIfAborted();
    try {
      return (await client.call(name.toLowerCase(), ...args)) as T;
    } catch (error) {
      const message = messageOf(error).replace(/, with args beginning with.*/s, "");
      if (WRONG_SERVER.test(message)) this.end(new Error(`the server is no standalone master: ${message}`));
      throw this.signal.reason ?? new (isError(error) && error.name === "ReplyError" ? Refusal : Error)(message);
    }
  }
}
