import { setTimeout as sleep } from "node:timers/promises";
import type { App } from "@dubbo-ts/runtime";
import { eventually } from "../harness/index.js";
import type { Ledger, Order } from "./ledger.js";
import { Work } from "./work.js";

const LANES_PER_CLIENT = 4;
const PAUSE_MS = 15;
const PATIENCE_MS = 30_000;

/** A provider that should be listed, with its port for each protocol. */
export interface Expected {
  readonly name: string;
  readonly relays: Readonly<Record<string, { readonly port: number }>>;
}

/** Steady calls through one client for each protocol and level of discovery. */
export class Load {
  readonly #ledger: Ledger;
  readonly #random: () => number;
  readonly #callers;
  readonly #pending = new Set<Promise<unknown>>();
  #lanes: Promise<void>[] = [];
  #running = false;
  #rough = false;

  constructor(app: App, ledger: Ledger, random: () => number) {
    this.#ledger = ledger;
    this.#random = random;
    this.#callers = ["dubbo", "tri"].flatMap((protocol) =>
      ["interface", "instance"].map((subscribeMode) => {
        const caller = { protocol, subscribeMode, listed: [], answered: new Set<string>() };
        // A consumer's own router comes last, and so sees the directory with every rule applied.
        const route = (providers) => {
          caller.listed = providers;
          return providers;
        };
        return Object.assign(caller, { client: app.consume(Work, { protocol, subscribeMode, routers: [{ route }] }) });
      }),
    );
  }

  start(): void {
    this.#running = true;
    this.#lanes = this.#callers.flatMap((caller) => Array.from({ length: LANES_PER_CLIENT }, () => this.#lane(caller)));
  }

  async stop(): Promise<void> {
    this.#running = false;
    await Promise.all(this.#lanes);
  }

  /** In rough times calls may fail, and have short timeouts. Resolves once the earlier calls have settled. */
  async setRough(rough: boolean): Promise<void> {
    this.#rough = rough;
    await Promise.all(this.#pending);
  }

  /** Waits until each client lists exactly these providers as reachable, and has had a new answer from each. */
  async expectDirectory(members: readonly Expected[], timeoutMs = 60_000): Promise<void> {
    for (const caller of this.#callers) caller.answered = new Set();
    const compare = () => {
      for (const { protocol, subscribeMode, listed, answered } of this.#callers) {
        const who = `the ${protocol} client at ${subscribeMode} level`;
        const seen = listed.map(({ url, available }) => `${url.port}${available ? "" : " (unreachable)"}`).sort();
        const wanted = members.map(({ relays }) => String(relays[protocol].port)).sort();
        if (String(seen) !== String(wanted)) throw new Error(`${who} lists the ports ${seen} in place of ${wanted}`);
        const silent = members.find(({ name }) => !answered.has(name));
        if (silent !== undefined) throw new Error(`${who} has no answer from ${silent.name}`);
      }
    };
    await eventually(compare, { timeoutMs }).catch(({ message }) => this.#ledger.violate("directory", message));
  }

  async #lane(caller): Promise<void> {
    while (this.#running) {
      const { answered } = caller;
      const call = this.#ledger.call(caller.client, this.#order());
      this.#pending.add(call);
      answered.add(await call);
      this.#pending.delete(call);
      await sleep(PAUSE_MS);
    }
  }

  #order(): Order {
    const below = (limit: number) => Math.floor(this.#random() * limit);
    const order = {
      delayMs: below(20),
      // Some messages span several chunks and HTTP/2 frames.
      padding: "pad".repeat(below(below(30) === 0 ? 30_000 : 30)),
      retries: 2 * below(2),
      mayFail: this.#rough,
    };
    if (!this.#rough) return { ...order, timeoutMs: PATIENCE_MS, deadlineMs: PATIENCE_MS };
    // Some replies come after their callers have given up, when other calls are waiting in their place.
    return { ...order, timeoutMs: below(10) === 0 ? 10 : 400, deadlineMs: 600 };
  }
}
