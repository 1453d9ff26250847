import { createServer } from "node:net";
import { expect, test } from "vitest";

test.each([[0], [{ port: 0, host: "0.0.0.0" }], [{ port: 20880, host: "127.0.0.1" }]])(
  "no test listens on %j",
  (where) => {
    expect(() => createServer().listen(where)).toThrow("only on a free port of loopback");
  },
);
