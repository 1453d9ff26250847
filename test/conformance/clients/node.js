import { createPromiseClient } from "@apachedubbo/dubbo";
import * as node from "@apachedubbo/dubbo-node";
import * as web from "@apachedubbo/dubbo-web";
import { Probe } from "./probe.js";

export { exercise } from "./probe.js";

/** A client of dubbo-js 3. `gzip` asks it to compress every request. */
export function dubboJsClient(library, transport, { gzip, ...options }, serviceOptions) {
  const compression = gzip && { sendCompression: node.compressionGzip, compressMinBytes: 0 };
  return createPromiseClient(Probe, { node, web }[library][transport]({ ...options, ...compression }), serviceOptions);
}
