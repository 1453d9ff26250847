import { once } from "node:events";
import { createServer as createHttpServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createServer, type Socket } from "node:net";
import type { QosOptions } from "../../app/options/app-options.js";
import type { AppStatus } from "../../app/status.js";
import { messageOf, RpcError } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { type Reply, runCommand } from "./commands.js";

const DEFAULT_PORT = 22222;
const MAX_CONNECTIONS = 64;
const MAX_INPUT_LENGTH = 2048;
const IDLE_MS = 60_000;
const PROMPT = "dubbo>";

/** Opens the QoS port, which speaks HTTP (`GET /ready`) and a line protocol. Returns the function that closes it. */
export async function startQos(look: () => AppStatus, options: QosOptions): Promise<() => Promise<void>> {
  const { host = "127.0.0.1", port = DEFAULT_PORT, acceptForeignIp = false } = options;
  const trusts = ({ remoteAddress = "" }: Socket): boolean =>
    acceptForeignIp || /^(?:::1$|(?:::ffff:)?127\.)/.test(remoteAddress);
  const run = (words: readonly string[], trusted: boolean): Promise<Reply> =>
    runCommand(look(), words, trusted).catch((error: unknown) => ({ status: 500, text: messageOf(error) }));

  async function answerRequest(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [path = "", query = ""] = (request.url ?? "").split("?");
    let form = "";
    for await (const chunk of request) if (form.length < MAX_INPUT_LENGTH) form += chunk;
    const words = [path.split("/")[1] ?? "", ...new URLSearchParams(`${query}&${form}`).values()];
    // A web page can make the operator's own browser call loopback.
    const fromPage = request.headers.origin !== undefined || (request.headers["sec-fetch-site"] ?? "none") !== "none";
    const { status, text } = await run(words, trusts(request.socket) && !fromPage);
    const headers = { "content-type": "text/plain; charset=utf-8", "x-content-type-options": "nosniff" };
    response.writeHead(status, { ...headers, connection: "close" }).end(text);
  }

  async function answerLines(socket: Socket): Promise<void> {
    let input = "";
    for await (const chunk of socket.setEncoding("utf8").iterator({ destroyOnReturn: false })) {
      const lines = (input + chunk).split("\n");
      input = lines.pop() ?? "";
      for (const line of [...lines, ...(input.length > MAX_INPUT_LENGTH ? ["quit"] : [])]) {
        const words = line.slice(0, MAX_INPUT_LENGTH).trim().split(/\s+/);
        if (words[0] === "quit") return void socket.end("BYE!\r\n");
        const text = words[0] === "" ? "" : `${(await run(words, trusts(socket))).text}\n`;
        await new Promise((resolve) => socket.write(text.replaceAll("\n", "\r\n") + PROMPT, resolve));
      }
    }
    socket.end();
  }

  const http = createHttpServer((request, response) =>
    answerRequest(request, response).catch(() => response.destroy()),
  );
  const sockets = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const destroy = (): void => void socket.destroy();
    sockets.add(socket);
    socket
      .once("close", () => sockets.delete(socket))
      .on("error", destroy)
      .setTimeout(IDLE_MS, destroy);
    socket.once("end", () => socket.bytesRead === 0 && destroy());
    socket.once("data", (first: Buffer) => {
      socket.pause().unshift(first);
      // Commands are in lower case, and HTTP's methods in upper case.
      if (!/^[A-Z]/.test(first.toString("latin1", 0, 1))) return void answerLines(socket).catch(destroy);
      http.emit("connection", socket);
      socket.resume();
    });
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen({ host, port }), "listening").catch((cause: unknown) => {
    throw new RpcError("unavailable", `QoS cannot listen on ${formatAddress({ host, port })}: ${messageOf(cause)}`, {
      cause,
    });
  });
  // A failed accept concerns one probe, which will be repeated.
  server.on("error", () => {});
  return async () => {
    const closed = new Promise((resolve) => server.close(resolve));
    for (const socket of sockets) socket.destroy();
    await closed;
  };
}
