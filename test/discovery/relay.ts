import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

/** A loopback TCP relay to `port`, standing for the network between an app and a server. */
export async function startRelay(port: number) {
  const sockets = new Set<Socket>();
  let mode: "open" | "cut" | "silent" = "open";
  let accepted = 0;
  const server = createServer((near) => {
    accepted++;
    if (mode === "cut") return void near.destroy();
    const far = connect(port, "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.setNoDelay().on("error", () => {});
      from.on("data", (chunk) => mode === "open" && to.write(chunk));
      from.on("close", () => {
        sockets.delete(from);
        if (mode !== "silent") to.destroy();
      });
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const drop = () => {
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    server.close();
    drop();
  });
  return {
    port: server.address().port as number,
    get accepted() {
      return accepted;
    },
    /** Resets the connections, and refuses new ones. */
    cut() {
      mode = "cut";
      drop();
    },
    /** Passes nothing on, not even a close. */
    silence() {
      mode = "silent";
    },
    mend() {
      mode = "open";
      drop();
    },
  };
}
