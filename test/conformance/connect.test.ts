/** The suite of connectrpc.com/conformance. It also fails if a case on a list of known failures passes. */
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../harness/run.js";
import { ROOT, TOOLS, tool } from "./tools.js";

const here = (...path: string[]) => join(import.meta.dirname, ...path);

// The counts keep a change of the features or of the suite from dropping cases unnoticed.
test.each([
  ["server-grpc", "server", 1206],
  ["server-web", "server", 4348],
  ["client", "client", 857],
])("%s", { timeout: 300_000 }, async (name, mode, cases) => {
  const settings = [
    "--conf",
    here("connect", `${name}.yaml`),
    "--known-failing",
    `@${here("connect", `${name}.known-failures.txt`)}`,
  ];
  const peer = [process.execPath, join(TOOLS, `connect-${mode}.js`)];
  const report = await run(
    tool("connectconformance"),
    ["--mode", mode, ...settings, "--max-servers", "2", "--", ...peer],
    {
      cwd: ROOT,
    },
  );
  expect(report).toMatch(new RegExp(`^Total cases: ${cases}\\n\\d+ passed, 0 failed$`, "m"));
});
