import { Probe } from "../gen/triple/index.js";
import { probeImplementation, serve } from "../triple/probe.js";

const FAILURE = { code: 5, message: "无 1+1 = 100%" };

/** What `exercise` of clients/probe.js must see. */
export const EXERCISED = {
  unary: [3000, 2000],
  header: "dubbo-ts",
  trailer: "back",
  unaryFailure: FAILURE,
  streamed: [1, 70_000, 3],
  beforeFailure: true,
  streamFailure: FAILURE,
  live: 7,
};

/** Provides Probe until the test ends. Its unary method also sends a header. */
export async function provideProbe(options = {}) {
  const { implementation, seen } = probeImplementation();
  const unary = (ask, context) => {
    context.sendHeaders({ "served-by": "dubbo-ts" });
    return implementation.unary(ask, context);
  };
  const { port } = await serve([[Probe, { ...implementation, unary }]], options);
  return { port, seen, baseUrl: `http://127.0.0.1:${port}` };
}
