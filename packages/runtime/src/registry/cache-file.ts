import { randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/rpc-error.js";
import { isObject, parseJson } from "./json-values.js";

const FORMAT_VERSION = 1;
const WRITE_DELAY_MS = 500;

type Lists = Map<string, readonly unknown[]>;

/** The lists that a registry sent last, kept on disk for a start without it. Its failures are only logged. */
export class CacheFile {
  readonly #path: string;
  readonly #registry: string;
  readonly #logger: Logger;
  readonly #current: Lists = new Map();
  #loaded: Promise<Lists> | undefined;
  #writing: Promise<void> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  constructor(path: string, registry: string, logger: Logger) {
    this.#path = path;
    this.#registry = registry;
    this.#logger = logger;
  }

  /** The list as an earlier process left it. Its items are unchecked. */
  async get(id: string): Promise<readonly unknown[] | undefined> {
    return (await this.#load()).get(id);
  }

  set(id: string, list: readonly unknown[]): void {
    this.#current.set(id, list);
    this.#timer ??= setTimeout(() => this.flush(), WRITE_DELAY_MS).unref();
  }

  /** Resolves when every `set` so far is on disk. */
  flush(): Promise<void> {
    if (this.#timer !== undefined) this.#writing = this.#writing.then(() => this.#write());
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return this.#writing;
  }

  #load(): Promise<Lists> {
    this.#loaded ??= this.#read().catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "ENOENT") this.#warn(`ignoring the registry cache ${this.#path}`, error);
      return new Map();
    });
    return this.#loaded;
  }

  async #read(): Promise<Lists> {
    const json = parseJson(await readFile(this.#path, "utf8"));
    if (!isObject(json)) throw new Error("it is damaged");
    if (json.version !== FORMAT_VERSION) throw new Error(`its version is not ${FORMAT_VERSION}`);
    if (json.registry !== this.#registry) throw new Error("it is that of another registry");
    if (!isObject(json.lists) || !Object.values(json.lists).every(Array.isArray)) throw new Error("it is damaged");
    return new Map(Object.entries(json.lists as Record<string, unknown[]>));
  }

  async #write(): Promise<void> {
    const lists = Object.fromEntries([...(await this.#load()), ...this.#current]);
    const temporary = `${this.#path}.${randomUUID()}.tmp`;
    try {
      await mkdir(dirname(this.#path), { recursive: true });
      const text = JSON.stringify({ version: FORMAT_VERSION, registry: this.#registry, lists });
      // Providers' URLs may hold tokens.
      await writeFile(temporary, text, { mode: 0o600, flush: true });
      await rename(temporary, this.#path);
    } catch (error) {
      this.#warn(`cannot write the registry cache ${this.#path}`, error);
      await rm(temporary, { force: true }).catch(() => {});
    }
  }

  #warn(what: string, error: unknown): void {
    this.#logger.warn({ registry: this.#registry }, `${what}: ${messageOf(error)}`);
  }
}
