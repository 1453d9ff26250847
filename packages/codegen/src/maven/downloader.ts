import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Reply } from "./http.js";
import { describeRepository, type Policy, type Repository } from "./repository.js";
import type { Settings } from "./settings.js";

const PARALLEL_DOWNLOADS = 6;
/** Every repository has the first, so it is asked for first. */
const CHECKSUMS = ["sha1", "sha512", "sha256", "md5"];

export interface Listener {
  warn(message: string): void;
  onDownload?: ((path: string) => void) | undefined;
}

/** Why a repository could not say whether it has a file. The message follows the repository's name. */
export class TransferError extends Error {}

/** Gets files from remote repositories, a few at a time, and checks them. */
export class Downloader {
  readonly #settings: Settings;
  readonly #listener: Listener;
  /** By URL. One that is down would cost a timeout for each file. */
  readonly #unreachable = new Map<string, TransferError>();
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  constructor(settings: Settings, listener: Listener) {
    this.#settings = settings;
    this.#listener = listener;
  }

  /** Undefined if the repository has no such file. */
  async get(repository: Repository, path: string, { checksumPolicy }: Policy): Promise<Buffer | undefined> {
    if (this.#running++ >= PARALLEL_DOWNLOADS) await new Promise<void>((resume) => this.#waiting.push(resume));
    try {
      this.#listener.onDownload?.(path);
      const body = await this.#read(repository, path);
      const wrong = body && checksumPolicy !== "ignore" && (await this.#wrongChecksum(repository, path, body));
      if (!wrong) return body;
      const reason = `sent a file that does not match its ${wrong} checksum`;
      if (checksumPolicy !== "warn") throw new TransferError(reason);
      this.#listener.warn(`${describeRepository(repository)} ${reason}: ${path}`);
      return body;
    } finally {
      this.#running--;
      this.#waiting.shift()?.();
    }
  }

  async #wrongChecksum(repository: Repository, path: string, body: Buffer): Promise<string | undefined> {
    for (const algorithm of CHECKSUMS) {
      const published = await this.#read(repository, `${path}.${algorithm}`);
      if (published === undefined) continue;
      // Some tools write the file's name before or after the digest.
      const digest = createHash(algorithm).update(body).digest("hex");
      return published.toString("latin1").toLowerCase().includes(digest) ? undefined : algorithm;
    }
    return undefined;
  }

  async #read(repository: Repository, path: string): Promise<Buffer | undefined> {
    if (repository.blocked) throw new TransferError("is blocked by a mirror in settings.xml");
    if (!/^(?:https?|file):/i.test(repository.url) || !URL.canParse(repository.url)) {
      throw new TransferError("is not an http, https or file URL");
    }
    const url = new URL(repository.url);
    url.pathname = `${url.pathname.replace(/\/+$/, "")}/${path}`;
    const headers = this.#settings.headers(repository.id);
    const { status, body } = await this.#request(repository, url, headers);
    if (status === 200) return body;
    if (status === 404 || status === 410) return undefined;
    if (status === 407) throw new TransferError("is behind a proxy that refused the login (HTTP 407)");
    if (status !== 401 && status !== 403) throw new TransferError(`answered HTTP ${status}`);
    if (url.username !== "" || Object.keys(headers).length > 0)
      throw new TransferError(`refused the login (HTTP ${status})`);
    const remedy = repository.id === "" ? "write it as ID::URL, with a <server> of that id" : "it has no <server>";
    throw new TransferError(`wants a login (HTTP ${status}); ${remedy} in settings.xml`);
  }

  async #request(repository: Repository, url: URL, headers: Record<string, string>): Promise<Reply> {
    const known = this.#unreachable.get(repository.url);
    if (known !== undefined) throw known;
    try {
      if (url.protocol === "file:") {
        const file = fileURLToPath(url);
        return existsSync(file) ? { status: 200, body: readFileSync(file) } : { status: 404, body: Buffer.alloc(0) };
      }
      const { httpGet } = await import("./http.js");
      const attempt = (): Promise<Reply> => httpGet(url, headers, this.#settings.proxies);
      // A server may close an idle connection just as it is used again.
      return await attempt().catch((error) => (error.code === "ECONNRESET" ? attempt() : Promise.reject(error)));
    } catch (cause) {
      const { message, code } = cause as NodeJS.ErrnoException;
      const error = new TransferError(`could not be read: ${message || code}`);
      this.#unreachable.set(repository.url, error);
      throw error;
    }
  }
}
