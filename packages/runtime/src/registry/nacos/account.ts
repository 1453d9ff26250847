import { messageOf } from "../../core/rpc-error.js";
import type { HttpApi } from "./http-api.js";
import { Refusal } from "./session.js";
import type { Signer } from "./signature.js";

const FORBIDDEN = 403;
/** The part of a token's life after which it is renewed. */
const USEFUL_LIFE = 0.8;
/** A login costs the server a password hash, so refusals cause at most one in this time. */
const MIN_LOGIN_GAP_MS = 1000;
const MAX_QUOTE_LENGTH = 300;
/**
 * Nacos 3 answers a wrong password with status 500: nothing handles its `AccessException`, whose message is null
 * [UserControllerV3]. A fault of the server, such as a database without a leader, has a message of its own.
 */
const UNHANDLED_ACCESS_EXCEPTION = /\bNo message available$/;

export function isForbidden(error: unknown): error is Refusal {
  return error instanceof Refusal && error.code === FORBIDDEN;
}

/**
 * Keeps a user logged in. As in Java, a failed login matters only once the server refuses a request,
 * since one that has login switched off may know no users.
 */
export class Account {
  readonly signer: Signer | undefined;
  readonly #api: Pick<HttpApi, "login">;
  readonly #username: string;
  readonly #password: string;
  readonly #namespace: string;
  #token: string | undefined;
  #failure: string | undefined;
  #undecided = false;
  #loggingIn: Promise<void> | undefined;
  #triedAt = Number.NEGATIVE_INFINITY;
  #renewAt = 0;

  constructor(api: Pick<HttpApi, "login">, params: ReadonlyMap<string, string>, signer: Signer | undefined) {
    this.signer = signer;
    this.#api = api;
    this.#username = params.get("username") ?? "";
    this.#password = params.get("password") ?? "";
    this.#namespace = params.get("namespace") || "public";
  }

  /** Whether the last login failed without a verdict on the credentials, so that another may succeed. */
  get undecided(): boolean {
    return this.#undecided;
  }

  /** Undefined if there is no user, or if no login has succeeded. */
  async token(): Promise<string | undefined> {
    if (this.#username !== "" && performance.now() >= this.#renewAt) {
      this.#loggingIn ??= this.#login().finally(() => {
        this.#loggingIn = undefined;
      });
      await this.#loggingIn;
    }
    return this.#token;
  }

  /** Makes a request, and repeats it once if a new login may help. A refusal says why, and holds no secret. */
  async authorize<T>(request: (token: string | undefined) => Promise<T>): Promise<T> {
    const token = await this.token();
    try {
      return await request(token).catch(async (error: unknown) => {
        if (!isForbidden(error)) throw error;
        if (performance.now() - this.#triedAt > MIN_LOGIN_GAP_MS) this.#renewAt = 0;
        const renewed = await this.token();
        if (renewed === token) throw error;
        return request(renewed);
      });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const quote = this.#quote(error, token);
      throw new Refusal(error.code, isForbidden(error) ? this.#whyForbidden(quote) : quote);
    }
  }

  async #login(): Promise<void> {
    this.#failure = undefined;
    this.#undecided = false;
    let lifeMs = Number.POSITIVE_INFINITY;
    try {
      const token = await this.#api.login(this.#username, this.#password);
      this.#token = token.text;
      if (token.lifeMs > 0) lifeMs = token.lifeMs;
    } catch (error) {
      const quote = this.#quote(error, this.#token);
      const verdict = verdictOf(error, quote);
      this.#failure = verdict ?? quote;
      this.#undecided = verdict === undefined;
    }
    this.#triedAt = performance.now();
    this.#renewAt = this.#triedAt + lifeMs * USEFUL_LIFE;
  }

  #whyForbidden(quote: string): string {
    const user = JSON.stringify(this.#username);
    if (this.#username === "" && this.signer !== undefined) {
      return `the server refuses the accessKey: check it, the secretKey, its permissions and this machine's clock: ${quote}`;
    }
    if (this.#username === "") return "the server asks for a login: give the registry a username and a password";
    if (this.#failure !== undefined) return `cannot log in as ${user}: ${this.#failure}`;
    const spellings = this.#namespace === "public" ? ' (on Nacos 2, grant both "public:*:*" and ":*:*")' : "";
    return `the user ${user} lacks a permission in the namespace ${JSON.stringify(this.#namespace)}${spellings}: ${quote}`;
  }

  /** A server or a proxy may repeat what it was sent. */
  #quote(error: unknown, token: string | undefined): string {
    const encoded = new URLSearchParams([["", this.#password]]).toString().slice(1);
    let text = this.signer?.mask(messageOf(error)) ?? messageOf(error);
    for (const secret of [token, this.#token, this.#password, encoded])
      if (secret) text = text.replaceAll(secret, "***");
    return text.slice(0, MAX_QUOTE_LENGTH).replaceAll(/\s+/g, " ");
  }
}

function verdictOf(error: unknown, quote: string): string | undefined {
  const status = error instanceof Refusal ? error.code : undefined;
  if (status === 401 || status === FORBIDDEN) return "wrong username or password";
  if (status !== 500 || !UNHANDLED_ACCESS_EXCEPTION.test(messageOf(error))) return undefined;
  return `wrong username or password, or a fault in the server (${quote})`;
}
