import { afterAll, beforeAll, expect, test } from "vitest";
import { type Certificates, makeCertificates } from "../harness/certificates.js";
import { run } from "../harness/run.js";
import { serve } from "../rest/fixture.js";
import { tool } from "./tools.js";

let certificates: Certificates;
beforeAll(async () => {
  certificates = await makeCertificates();
});
afterAll(() => certificates?.remove());

test.each(["plain TCP", "TLS"])("h2spec over %s", async (transport) => {
  const { cert, key } = certificates.server;
  const { port } = await serve({}, { server: { tls: transport === "TLS" ? { cert, key } : undefined } });
  const target = ["--host", "127.0.0.1", "--port", String(port), "--path", "/test.Notes/say?text=some+bytes+to+read"];
  const tls = transport === "TLS" ? ["--tls", "--insecure"] : [];
  expect(await run(tool("h2spec"), [...target, ...tls, "--timeout", "5"])).toContain("145 tests, 145 passed");
});
