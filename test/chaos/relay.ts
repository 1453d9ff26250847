import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";

export type Direction = "requests" | "replies";

/** Both protocols' frames are longer than this, so a chunk that lacks this much ends inside one. */
const WITHHELD_BYTES = 5;

interface Wire {
  readonly near: Socket;
  readonly far: Socket;
  /** What happens to the next chunk that travels in `direction`. */
  damage?: { readonly direction: Direction; readonly close: boolean };
  dead?: boolean;
}

/** The network between a client and one server on loopback. */
export class Relay {
  readonly port: number;
  readonly target: number;
  readonly #wires = new Set<Wire>();
  readonly #server = createServer({ noDelay: true }, (near) => this.#join(near));

  constructor(port: number, target: number) {
    this.port = port;
    this.target = target;
  }

  /** The connections that clients still hold, though they have been marked for damage. */
  get damaged(): number {
    return [...this.#wires].filter(({ damage, near }) => damage !== undefined && !near.destroyed).length;
  }

  async open(): Promise<void> {
    await once(this.#server.listen(this.port, "127.0.0.1"), "listening");
  }

  /** Refuses new connections, as a port does whose process has ended. */
  refuse(): void {
    this.#server.close();
  }

  close(): void {
    this.refuse();
    for (const { near, far } of this.#wires) {
      near.destroy();
      far.destroy();
    }
  }

  /** Breaks each present connection inside a frame. Unless it is closed, neither end hears anything more from it. */
  damage(direction: Direction, close: boolean): void {
    for (const wire of this.#wires) wire.damage ??= { direction, close };
  }

  #join(near: Socket): void {
    const wire: Wire = { near, far: connect({ host: "127.0.0.1", port: this.target, noDelay: true }) };
    this.#wires.add(wire);
    this.#carry(wire, "requests", near, wire.far);
    this.#carry(wire, "replies", wire.far, near);
  }

  #carry(wire: Wire, direction: Direction, from: Socket, to: Socket): void {
    from.on("error", () => {});
    from.on("data", (chunk) => {
      if (wire.dead) return;
      if (wire.damage?.direction !== direction) return void to.write(chunk);
      wire.dead = true;
      to.write(chunk.subarray(0, -WITHHELD_BYTES));
      if (!wire.damage.close) return;
      to.destroySoon();
      from.resetAndDestroy();
    });
    from.on("close", () => {
      if (!wire.dead) to.destroySoon();
      if (to.destroyed) this.#wires.delete(wire);
    });
  }
}
