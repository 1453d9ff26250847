import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { freePort } from "../harness/free-port.js";
import { bytes, collect, consume } from "../triple/probe.js";
import { dubboJsClient, exercise } from "./clients/node.js";
import { EXERCISED, provideProbe } from "./probe-provider.js";

/** A provider behind nginx, at nginx's defaults unless `settings` says otherwise. */
async function behindNginx(settings = "") {
  const { port, seen } = await provideProbe();
  const httpPort = await freePort([1]);
  const grpcPort = httpPort + 1;
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-nginx-"));
  // Under root, its workers run as another user.
  chmodSync(folder, 0o755);
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; pid nginx.pid; events {}
    http {
      access_log off; ${temporary.join(" ")} ${settings}
      server { listen 127.0.0.1:${httpPort}; location / { proxy_pass http://127.0.0.1:${port}; } }
      server { listen 127.0.0.1:${grpcPort} http2; location / { grpc_pass grpc://127.0.0.1:${port}; } }
    }`,
  );
  const env = { PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const nginx = spawn("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "error.log"], { env, stdio: "inherit" });
  await once(nginx, "spawn");
  const exited = once(nginx, "exit");
  onTestFinished(async () => {
    nginx.kill();
    await exited;
    rmSync(folder, { recursive: true });
  });
  const baseUrl = `http://127.0.0.1:${httpPort}`;
  await eventually(async () => expect((await fetch(`${baseUrl}/interop.Probe/Empty`)).status).toBe(200));
  return { baseUrl, seen, probe: consume(Probe, grpcPort) };
}

test("Triple passes with its headers, trailers, statuses, streams and cancellations", async () => {
  const { probe, seen } = await behindNginx();
  const heard = [];
  const listeners = { onHeaders: (headers) => heard.push(headers), onTrailers: (trailers) => heard.push(trailers) };
  await probe.unary({ payload: bytes(300_000) }, { attachments: { echo: "back" }, compression: "gzip", ...listeners });
  expect(heard).toMatchObject([{ "served-by": "dubbo-ts" }, { echo: "back" }]);
  await expect(probe.unary({ status: 5, statusMessage: "无" })).rejects.toMatchObject({ peerMessage: "无" });
  expect(await collect(probe.chat([{ answerSizes: [1, 200_000] }, { answerSizes: [3] }]))).toHaveLength(3);
  for await (const _ of probe.download({ answerSizes: [1], hang: true })) break;
  await eventually(() => expect(seen.cancellations).toBe(1));
});

test("no call and no stream is lost when nginx sends GOAWAY, with no retries allowed", async () => {
  const { probe } = await behindNginx("keepalive_requests 50;");
  const kinds = [
    async () => (await probe.unary({ payload: bytes(2) })).receivedBytes,
    async () => (await collect(probe.download({ answerSizes: [1, 1] }))).length,
    async () => (await probe.upload([{ payload: bytes(1) }, { payload: bytes(1) }])).receivedBytes,
    async () => (await collect(probe.chat([{ answerSizes: [1] }, { answerSizes: [1] }]))).length,
  ];
  const caller = async (call) => {
    for (let round = 0; round < 50; round++) expect(await call()).toBe(2);
  };
  await Promise.all([...kinds, ...kinds, ...kinds].map(caller));
});

test("a server-sent event arrives while its stream is open", async () => {
  const { baseUrl } = await behindNginx();
  const { body } = await fetch(`${baseUrl}/interop.Probe/Download?answerSizes=3&hang=true`);
  const events = body.pipeThrough(new TextDecoderStream()).getReader();
  expect((await events.read()).value).toBe('data:{"payload":"AAAA"}\n\n');
  await events.cancel();
});

test.each(["createDubboTransport", "createGrpcWebTransport"])("%s calls and streams", async (transport) => {
  const { baseUrl } = await behindNginx();
  expect(await exercise(dubboJsClient("web", transport, { baseUrl }))).toEqual(EXERCISED);
});
