import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { InFlight } from "../../async/in-flight.js";
import { finishesWithin } from "../../async/timers.js";
import type { Serialization } from "../../codecs/serialization.js";
import { Serializers } from "../../codecs/serializers.js";
import { OpenSockets } from "../connection/open-sockets.js";
import type { ServerEnvironment, ServerProtocol } from "../serving.js";
import { type Host, ServerConnection } from "./server/connection.js";
import { ReplyWriter } from "./server/reply-writer.js";

/** How long consumers may go on sending after the readonly event. Later calls are refused. */
const GRACE_MS = 2000;
/** Java acts on the event in another thread than the one that confirms it, so wait for a lull too. */
const LULL_MS = 100;
/** Java fails a call whose connection closes before the caller's thread has taken up the reply. */
const UPTAKE_MS = 500;

export function createDubboServer(
  environment: ServerEnvironment,
  serializations: readonly Serialization[],
): ServerProtocol {
  return new DubboServer(environment, serializations);
}

class DubboServer implements ServerProtocol, Host {
  readonly environment: ServerEnvironment;
  readonly serializers: Serializers;
  readonly replies: ReplyWriter;
  readonly #connections = new OpenSockets<ServerConnection>();
  readonly #running = new InFlight();
  #state: "serving" | "draining" | "refusing" = "serving";
  #admitted = 0;
  #takenUpAt = 0;

  constructor(environment: ServerEnvironment, serializations: readonly Serialization[]) {
    this.environment = environment;
    this.serializers = new Serializers(serializations, environment.limits);
    this.replies = new ReplyWriter(this.serializers.default.serialization);
  }

  accept(socket: Socket): void {
    const connection = new ServerConnection(socket, this);
    this.#connections.add(socket, connection);
    if (this.#state !== "serving") void connection.sendReadonly();
  }

  admit(): boolean {
    if (this.#state === "refusing") return false;
    this.#admitted++;
    this.#running.enter();
    return true;
  }

  release(): void {
    if (this.#state !== "serving") this.#takenUpAt = performance.now() + UPTAKE_MS;
    this.#running.leave();
  }

  async drain(): Promise<void> {
    this.#state = "draining";
    const graceEnds = performance.now() + GRACE_MS;
    await finishesWithin(
      this.#connections.each((connection) => connection.sendReadonly()),
      GRACE_MS,
    );
    for (let seen = -1; seen !== this.#admitted && this.#connections.size > 0 && performance.now() < graceEnds; ) {
      seen = this.#admitted;
      await sleep(LULL_MS);
    }
    this.#state = "refusing";
    await this.#running.idle();
    await this.#connections.each(({ channel }) => channel.delivered());
    const uptakeMs = this.#takenUpAt - performance.now();
    if (uptakeMs > 0 && this.#connections.size > 0) await sleep(uptakeMs);
  }

  async close(): Promise<void> {
    this.#state = "refusing";
    await this.#connections.close(({ channel }) => {
      channel.end();
      return true;
    });
  }
}
