import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { backoffMs } from "../../async/timers.js";
import { messageOf } from "../../core/rpc-error.js";
import type { Unwatch } from "../registry.js";
import { isForbidden } from "./account.js";
import type { Channel } from "./channel.js";
import type { ConfigName } from "./layout.js";
import { Refusal } from "./session.js";
import { type Source, Topics } from "./topics.js";

const NOT_FOUND = 300;
const BEING_WRITTEN = 400;
const WRONG_TICKET = /cas publish fail/i;
/** Matches no text. An empty ticket would count as none. */
const NO_TEXT_TICKET = "0";
const DEFAULT_TENANTS: readonly string[] = ["", "public"];
/** With these pauses, the last look comes after 2 to 4 s. */
const MAX_LOOKS = 12;
const FIRST_PAUSE_MS = 20;
const MAX_PAUSE_MS = 500;

/** Nacos's configurations. */
export class Configs {
  readonly #channel: Channel;
  readonly #topics = new Topics<string | undefined>();

  constructor(channel: Channel) {
    this.#channel = channel;
    channel.handlers.set("ConfigChangeNotifyRequest", (push) => this.#topics.changed(keyOf(push), push));
  }

  async read(name: ConfigName): Promise<string | undefined> {
    if (!canExist(name)) return undefined;
    for (let look = 0; ; look++) {
      try {
        const { content } = await this.#channel.ask("ConfigQueryRequest", name);
        return (typeof content === "string" && content) || undefined;
      } catch (error) {
        const code = error instanceof Refusal ? error.code : undefined;
        if (code === NOT_FOUND) return undefined;
        if (code !== BEING_WRITTEN || look === MAX_LOOKS) throw error;
      }
      await this.#pause(look);
    }
  }

  /** A server reads from a cache that follows its database, so this waits until a change, ours or a rival's, shows. */
  async write(name: ConfigName, content: string, expected?: { readonly text: string | undefined }): Promise<boolean> {
    if (!canExist(name)) {
      const rule = "at most 256 of the letters A to Z, digits and _ - . :";
      throw new Error(`Nacos cannot store ${JSON.stringify(name.dataId)}, since a name must be ${rule}`);
    }
    const before = await this.read(name);
    if (expected !== undefined && expected.text !== before) return false;
    if (content === before) return true;
    try {
      if (expected !== undefined && before === undefined) await this.#create(name, content);
      else await this.#publish(name, content, expected && md5(before));
    } catch (error) {
      if (!(error instanceof Refusal) || isForbidden(error)) throw error;
      // A lost race has no code of its own, and is worded by the database if both were the first to write.
      const after = await this.#changeFrom(name, before);
      if (expected !== undefined && after !== before) return false;
      if (after === content) return true;
      if (expected === undefined || !WRONG_TICKET.test(messageOf(error))) throw error;
      // Nacos 3 keeps two copies of the default namespace's entries and writes them in turn [ConfigMigrateService]: once
      // they differ, only a write without a ticket gets through. Anywhere else, a rival's text has yet to reach the cache.
      if (!DEFAULT_TENANTS.includes(name.tenant)) return false;
      // First writes race most often, so a rival's gets twice the time to show.
      if (before === undefined && (await this.#changeFrom(name, before)) !== before) return false;
      await this.#publish(name, content);
    }
    await this.#changeFrom(name, before);
    return true;
  }

  async watch(name: ConfigName, listener: (text: string | undefined) => void): Promise<Unwatch> {
    if (canExist(name)) return this.#topics.watch(keyOf(name), listener, (report) => this.#follow(name, report));
    listener(undefined);
    return () => {};
  }

  /** Without a ticket, which is the hash of the text to be replaced, it writes in any case. */
  async #publish(name: ConfigName, content: string, casMd5?: string): Promise<void> {
    await this.#channel.ask("ConfigPublishRequest", { ...name, content, casMd5 });
  }

  /**
   * Writes an entry unless it exists. The database may fail between its two copies, as a new server's Derby does under
   * concurrent writes. The ticket of our own text then finishes the write, and can replace no rival's.
   */
  async #create(name: ConfigName, content: string): Promise<void> {
    try {
      await this.#publish(name, content, NO_TEXT_TICKET);
    } catch (error) {
      if (!(error instanceof Refusal) || isForbidden(error) || WRONG_TICKET.test(messageOf(error))) throw error;
      await this.#publish(name, content, md5(content));
    }
  }

  /** The server says only that there is a change: one read at a time, and another if it said so again meanwhile. */
  #follow(name: ConfigName, report: (text: string | undefined) => void): Source {
    const tell = (listen: boolean, text: string | undefined) =>
      this.#channel.ask("ConfigBatchListenRequest", { listen, configListenContexts: [{ ...name, md5: md5(text) }] });
    let active = true;
    let queued = false;
    let last: Promise<unknown> = Promise.resolve();
    const refresh = async (): Promise<void> => {
      queued = false;
      if (!active) return;
      const text = await this.read(name);
      report(text);
      const { changedConfigs } = await tell(true, text);
      if (Array.isArray(changedConfigs) && changedConfigs.length > 0) void this.#pause(1).then(changed, () => {});
    };
    const changed = (): void => {
      if (queued) return;
      queued = true;
      // A watch that has failed would stay silent, so the app must hear of it as of a lost connection.
      last = last.then(refresh).catch((error: unknown) => {
        if (active) void this.#channel.end(error);
      });
    };
    return {
      subscribe() {
        const first = last.then(refresh);
        last = first.catch(() => {});
        return first;
      },
      changed,
      async unsubscribe() {
        active = false;
        await last;
        await tell(false, undefined);
      },
    };
  }

  /** The text once it is no longer `before`, or `before` if that takes too long. */
  async #changeFrom(name: ConfigName, before: string | undefined): Promise<string | undefined> {
    for (let look = 0; look < MAX_LOOKS; look++) {
      await this.#pause(look);
      const text = await this.read(name);
      if (text !== before) return text;
    }
    return before;
  }

  #pause(look: number): Promise<void> {
    return sleep(backoffMs(look, FIRST_PAUSE_MS, MAX_PAUSE_MS), undefined, { signal: this.#channel.signal });
  }
}

/** Without the tenant: servers differ in how they spell the default one, and no name of Dubbo's is in two. */
function keyOf({ group, dataId }: { readonly group?: unknown; readonly dataId?: unknown }): string {
  return JSON.stringify([group, dataId]);
}

/** A server refuses even to look for other names, such as that of the rule for version `*`. */
function canExist({ dataId }: ConfigName): boolean {
  return /^[\w.:-]{1,256}$/.test(dataId);
}

function md5(text: string | undefined): string {
  return text === undefined ? "" : createHash("md5").update(text).digest("hex");
}
