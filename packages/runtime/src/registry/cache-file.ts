import { randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/rpc-error.js";
import { isObject, parseJson } from "../text/json-values.js";
import { storable } from "./storable.js";

const FORMAT_VERSION = 1;
const WRITE_DELAY_MS = 500;
/** A list may belong to a service that is consumed only now and then, or to another process of the application. */
const KEEP_UNUSED_MS = 30 * 24 * 60 * 60_000;

/** `usedAt` is when the list was last watched, in Unix ms. It is undefined while it is being watched. */
type Lists = Map<string, { readonly items: readonly unknown[]; readonly usedAt?: number }>;

/**
 * The lists that a registry sent last, kept on disk for a start without it, less their passwords and secret keys.
 * Its failures are only logged.
 */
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
    return (await this.#load()).get(id)?.items;
  }

  /** Whether an earlier process has left any list. */
  async hasLists(): Promise<boolean> {
    return (await this.#load()).size > 0;
  }

  set(id: string, items: readonly unknown[]): void {
    this.#current.set(id, { items });
    this.#timer ??= setTimeout(() => this.flush(), WRITE_DELAY_MS).unref();
  }

  /** Takes a list out at the next write. */
  delete(id: string): void {
    this.#current.set(id, { items: [], usedAt: 0 });
    this.#timer ??= setTimeout(() => this.flush(), WRITE_DELAY_MS).unref();
  }

  /** Says that a list is no longer watched, so that it can expire. */
  release(id: string): void {
    const list = this.#current.get(id);
    if (list !== undefined) this.#current.set(id, { usedAt: Date.now(), ...list });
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
    const times = isObject(json.usedAt) ? json.usedAt : {};
    const lists = Object.entries(json.lists as Record<string, unknown[]>);
    return new Map(lists.map(([id, items]) => [id, { items, usedAt: Number(times[id]) || Date.now() }]));
  }

  async #write(): Promise<void> {
    const loaded = await this.#load();
    const all = new Map([...loaded, ...this.#current]);
    const now = Date.now();
    for (const [id, { usedAt = now }] of all) {
      if (now - usedAt > KEEP_UNUSED_MS) for (const lists of [all, loaded, this.#current]) lists.delete(id);
    }
    const usedAt = Object.fromEntries([...all].map(([id, { usedAt = now }]) => [id, usedAt]));
    const temporary = `${this.#path}.${randomUUID()}.tmp`;
    try {
      const stored = [...all].map(async ([id, { items }]) => [id, await storable(items)] as const);
      const lists = Object.fromEntries(await Promise.all(stored));
      await mkdir(dirname(this.#path), { recursive: true });
      const text = JSON.stringify({ version: FORMAT_VERSION, registry: this.#registry, lists, usedAt });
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
