import { once } from "node:events";
import { connect } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { makeCertificates } from "../harness/certificates.js";
import { serve } from "./fixture.js";

const post = (text: string, more = "") => {
  const body = JSON.stringify([text]);
  const head = `POST /test.Notes/say HTTP/1.1\r\nhost: a\r\ncontent-type: application/json\r\n${more}`;
  return `${head}content-length: ${body.length}\r\n\r\n${body}`;
};

test("a request of several TLS records may arrive while the last reply is still leaving", async () => {
  const { ca, server, remove } = await makeCertificates();
  onTestFinished(remove);
  const say = (text) => (text === "much" ? "x".repeat(8_000_000) : `${text.length} characters`);
  const { port } = await serve({ say }, { server: { tls: { cert: server.cert, key: server.key } } });
  const dial = () => connect({ host: "127.0.0.1", port, ca: ca.cert });
  const rest = async (socket) => Buffer.concat(await socket.toArray()).toString();

  const socket = dial();
  socket.write(post("much"));
  await once(socket, "readable");
  await new Promise((resolve) => socket.write(post("y".repeat(40_000), "connection: close\r\n"), resolve));
  // By the end of a call on another connection, the server has looked at this one.
  const other = dial();
  other.write(post("", "connection: close\r\n"));
  await rest(other);
  expect((await rest(socket)).slice(-18)).toBe('"40000 characters"');
});
