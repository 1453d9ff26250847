import type { Format } from "../serialization.js";
import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";

/** The text format of fastjson 1, which gateways send. */
export const jsonLines: Format = {
  createEncoder: (limits) => new Encoder(limits),
  createDecoder: (limits) => new Decoder(limits),
};
