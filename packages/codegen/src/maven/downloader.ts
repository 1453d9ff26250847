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

/** Object stores answer so for a file that they lack, too. */
class ForbiddenError extends TransferError {}

/** Gets files from remote repositories, a few at a time, and checks them. */
export class Downloader {
  readonly #settings: Settings;
  /** The places that the user has given an id. */
  readonly #trusted: readonly Pick<Repository, "id" | "url">[];
  readonly #listener: Listener;
  /** By URL. One that is down would cost a timeout for each file. */
  readonly #unreachable = new Map<string, TransferError>();
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  /** `named` are those of `--repository`. */
  constructor(settings: Settings, named: readonly Repository[], listener: Listener) {
    this.#settings = settings;
    this.#trusted = [...named, ...settings.mirrors, ...settings.repositories];
    this.#listener = listener;
  }

  /** Undefined if the repository has no such file. */
  async get(repository: Repository, path: string, { checksumPolicy }: Policy): Promise<Buffer | undefined> {
    if (this.#running++ >= PARALLEL_DOWNLOADS) await new Promise<void>((resume) => this.#waiting.push(resume));
    try {
      this.#listener.onDownload?.(path);
      const body = await this.#read(repository, path);
      if (body === undefined) return undefined;
      // A single sign-on answers every request with its page, and that must not stay in the cache.
      if (isPage(body)) throw new TransferError("sent a web page instead of the file");
      const isVerified =
        checksumPolicy !== "ignore" &&
        (await this.#verify(repository, path, body).catch((error) => {
          if (checksumPolicy !== "warn" || !(error instanceof TransferError)) throw error;
          this.#listener.warn(`${describeRepository(repository)} ${error.message}: ${path}`);
          return false;
        }));
      if (isVerified) return body;
      if (checksumPolicy === "fail")
        throw new TransferError("has no checksum for it, and its <checksumPolicy> is fail");
      if (!seemsWhole(path, body)) throw new TransferError("sent a file that is cut short, or of another kind");
      return body;
    } finally {
      this.#running--;
      this.#waiting.shift()?.();
    }
  }

  /** False if no checksum is published. */
  async #verify(repository: Repository, path: string, body: Buffer): Promise<boolean> {
    for (const algorithm of CHECKSUMS) {
      const published = await this.#read(repository, `${path}.${algorithm}`).catch((error) =>
        error instanceof ForbiddenError ? undefined : Promise.reject(error),
      );
      if (published === undefined || isPage(published)) continue;
      // Some tools write the file's name before or after the digest.
      const digest = createHash(algorithm).update(body).digest("hex");
      if (published.toString("latin1").toLowerCase().includes(digest)) return true;
      throw new TransferError(`sent a file that does not match its ${algorithm} checksum`);
    }
    return false;
  }

  async #read(repository: Repository, path: string): Promise<Buffer | undefined> {
    if (repository.blocked) throw new TransferError("is blocked by a mirror in settings.xml");
    if (!/^(?:https?|file):/i.test(repository.url) || !URL.canParse(repository.url)) {
      throw new TransferError("is not an http, https or file URL");
    }
    const url = new URL(repository.url);
    url.pathname = `${url.pathname.replace(/\/+$/, "")}/${path}`;
    // Any POM can declare a repository with the id of the team's own, and must not get its login for that.
    const homes = this.#trusted.filter(({ id }) => id === repository.id);
    const isHome =
      homes.length === 0 || homes.some((home) => URL.canParse(home.url) && new URL(home.url).origin === url.origin);
    const headers = isHome ? this.#settings.headers(repository.id) : {};
    const { status, body, origin = url.origin } = await this.#request(repository, url, headers);
    if (status === 200) return body;
    if (status === 404 || status === 410) return undefined;
    if (status === 407) throw new TransferError("is behind a proxy that refused the login (HTTP 407)");
    if (status !== 401 && status !== 403) throw new TransferError(`answered HTTP ${status}`);
    const Refusal = status === 403 ? ForbiddenError : TransferError;
    if (origin !== url.origin)
      throw new Refusal(`redirects to ${origin}, which answered HTTP ${status}; a login does not follow a redirect`);
    if (url.username !== "" || Object.keys(headers).length > 0) throw new Refusal(`refused the login (HTTP ${status})`);
    if (!isHome) throw new Refusal(`wants a login (HTTP ${status}), but that of this id is for another server`);
    const remedy = repository.id === "" ? "write it as ID::URL, with a <server> of that id" : "it has no <server>";
    throw new Refusal(`wants a login (HTTP ${status}); ${remedy} in settings.xml`);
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

function isPage(body: Buffer): boolean {
  return /^\s*<(?:!doctype )?html/i.test(body.toString("utf8", 0, 200));
}

/** Whether it ends as a file of its kind does. A release is never asked for again, so a bad one would stay. */
function seemsWhole(path: string, body: Buffer): boolean {
  if (/\.[jw]ar$/.test(path)) return body.includes("PK\x05\x06", -(2 ** 17), "latin1");
  if (!/\.(?:pom|xml)$/.test(path)) return true;
  return /<\/(?:\w+:)?(?:project|metadata)\s*>|<metadata[^<>]*\/>/.test(body.toString("latin1").replaceAll("\0", ""));
}
