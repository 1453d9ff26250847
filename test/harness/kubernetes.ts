import { spawn } from "node:child_process";
import { generateKeyPairSync, randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { makeCertificates } from "./certificates.js";
import { eventually } from "./eventually.js";
import { freePort } from "./free-port.js";

/**
 * A real API server with RBAC, and its etcd, on loopback. Both programs must be on the PATH. No controller runs, so a
 * test writes EndpointSlices itself.
 */
export async function startKubernetes() {
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-kubernetes-"));
  const file = (name: string, content: string): string => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  const certificates = await makeCertificates();
  const [port, clients, peers] = [await freePort(), await freePort(), await freePort()];
  const [clientUrl, peerUrl] = [clients, peers].map((one) => `http://127.0.0.1:${one}`);
  const adminToken = randomBytes(16).toString("hex");
  const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const signingKey = file("accounts.key", privateKey.export({ type: "sec1", format: "pem" }).toString());
  let log = "";

  function launch(program: string, flags: Record<string, unknown>): () => Promise<unknown> {
    const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
    const child = spawn(program, args, { stdio: ["ignore", "ignore", "pipe"], env: { PATH: process.env.PATH } });
    const note = (line: unknown): void => {
      log = `${log}${line}`.slice(-4000);
    };
    child.on("error", note).stderr.on("data", note);
    const closed = new Promise((resolve) => child.on("close", resolve));
    const kill = (): void => void child.kill("SIGKILL");
    process.once("exit", kill);
    return () => {
      kill();
      return closed;
    };
  }

  /** Calls the API, by default as the administrator. */
  async function ask(method: string, path: string, body?: object, token = adminToken): Promise<string> {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    const sent = request({ host: "127.0.0.1", port, method, path, headers, ca: certificates.ca.cert, agent: false });
    return new Promise((resolve, reject) => {
      sent.on("error", reject).on("response", async (response) => {
        const answer = await text(response).catch(String);
        if (Number(response.statusCode) < 300) resolve(answer);
        else reject(new Error(`${method} ${path}: ${answer}`));
      });
      sent.end(body && JSON.stringify(body));
    });
  }

  const stopEtcd = launch("etcd", {
    "data-dir": join(folder, "etcd"),
    "listen-client-urls": clientUrl,
    "advertise-client-urls": clientUrl,
    "listen-peer-urls": peerUrl,
    "initial-advertise-peer-urls": peerUrl,
    "initial-cluster": `default=${peerUrl}`,
  });
  let stopServer = async (): Promise<unknown> => undefined;
  const cluster = {
    port,
    url: `https://127.0.0.1:${port}`,
    ca: certificates.ca,
    ask,
    /** Writes a file that is deleted with the cluster, and gives its path. */
    file,
    async start(): Promise<void> {
      stopServer = launch("kube-apiserver", {
        "bind-address": "127.0.0.1",
        "advertise-address": "127.0.0.1",
        "endpoint-reconciler-type": "none",
        "secure-port": port,
        "etcd-servers": clientUrl,
        "tls-cert-file": certificates.server.certFile,
        "tls-private-key-file": certificates.server.keyFile,
        "cert-dir": folder,
        "authorization-mode": "RBAC",
        "token-auth-file": file("users.csv", `${adminToken},admin,admin,system:masters\n`),
        "service-account-issuer": cluster.url,
        "service-account-key-file": signingKey,
        "service-account-signing-key-file": signingKey,
        "service-cluster-ip-range": "192.0.2.0/24",
      });
      await eventually(() => ask("GET", "/readyz"), { timeoutMs: 120_000 }).catch((cause) => {
        throw new Error(`kube-apiserver did not start. The log ends:\n${log}`, { cause });
      });
    },
    /** Halts the API server, as a crash would. */
    stop: () => stopServer(),
    async close(): Promise<void> {
      await Promise.all([stopServer(), stopEtcd()]);
      certificates.remove();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await cluster.start().catch(async (error) => {
    await cluster.close();
    throw error;
  });
  return cluster;
}
