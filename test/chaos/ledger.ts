import { readFileSync } from "node:fs";

export const CHECKS = {
  settled: "every call settles exactly once, within its deadline",
  addressed: "no reply reaches the wrong caller",
  once: "a call with retries: 0 never runs twice",
  graceful: "graceful restarts and registry faults fail no call",
  directory: "the directory is right again after each fault",
};

export type Check = keyof typeof CHECKS;

const DEADLINE_SLACK_MS = 100;
const TICK_MS = 25;

export interface Order {
  readonly delayMs: number;
  readonly padding: string;
  readonly retries: number;
  readonly timeoutMs: number;
  readonly deadlineMs: number;
  readonly mayFail: boolean;
}

/** Gives each call an id, makes it, and keeps what went against a check. */
export class Ledger {
  readonly violations: { check: Check; detail: string }[] = [];
  calls = 0;
  failures = 0;
  /** Names the present fault in violations. */
  during = "start";
  readonly #unrepeatable = new Map<string, string>();

  violate(check: Check, detail: string, during = this.during) {
    const violation = { check, detail: `${during}: ${detail}` };
    this.violations.push(violation);
    return violation;
  }

  /** Resolves soon after the deadline at the latest, with the name of the provider if one answered. */
  async call(client, { delayMs, padding, retries, timeoutMs, deadlineMs, mayFail }: Order) {
    const id = String(++this.calls);
    if (retries === 0) this.#unrepeatable.set(id, this.during);
    // A promise cannot show a second outcome, but this callback can.
    let replies = 0;
    const onAttachments = () => ++replies === 2 && this.violate("settled", `call ${id} was answered twice`);
    const options = { retries, timeoutMs, deadline: Date.now() + deadlineMs, onAttachments };
    const settling = Promise.allSettled([client.run(id, delayMs, padding, options)]);
    const outcome = await within(deadlineMs, settling);
    if (outcome === undefined) {
      const violation = this.violate("settled", `call ${id} outlived its deadline of ${deadlineMs} ms`);
      void settling.then(([{ reason = "an answer" }]) => {
        violation.detail += `, and ended ${Date.now() - options.deadline} ms late with ${reason}`;
      });
      return;
    }
    const [{ status, value, reason }] = outcome;
    if (status === "rejected") {
      this.failures++;
      if (!mayFail) this.violate("graceful", `call ${id} failed: ${reason}`);
      return;
    }
    const [provider] = String(value).split(" ", 1);
    if (value === `${provider} ${id} ${padding}`) return provider;
    this.violate("addressed", `call ${id} got "${String(value).slice(0, 40)}"`);
  }

  /** Reads what the providers ran, and returns how many of those calls had `retries: 0`. */
  audit(journal: string): number {
    const ranAt = new Map<string, string>();
    for (const line of readFileSync(journal, "utf8").split("\n")) {
      const [id, provider] = line.split(" ");
      const during = this.#unrepeatable.get(id);
      if (during === undefined) continue;
      if (ranAt.has(id)) this.violate("once", `call ${id} ran at ${ranAt.get(id)} and at ${provider}`, during);
      ranAt.set(id, provider);
    }
    return ranAt.size;
  }
}

/** Counts ticks and not time, so that a stall of the machine is not held against a call. */
function within<T>(deadlineMs: number, outcome: Promise<T>): Promise<T | undefined> {
  let ticksLeft = Math.ceil((deadlineMs + DEADLINE_SLACK_MS) / TICK_MS);
  let ticker: NodeJS.Timeout;
  const overdue = new Promise<undefined>((resolve) => {
    ticker = setInterval(() => --ticksLeft === 0 && resolve(undefined), TICK_MS);
  });
  return Promise.race([outcome, overdue]).finally(() => clearInterval(ticker));
}
