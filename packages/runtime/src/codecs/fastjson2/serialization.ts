import type { Format } from "../serialization.js";
import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";

/** JSONB, fastjson2's binary format. */
export const jsonb: Format = {
  createEncoder: (limits) => new Encoder(limits),
  createDecoder: (limits) => new Decoder(limits),
};
