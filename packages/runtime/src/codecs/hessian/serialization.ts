import type { Serialization } from "../serialization.js";
import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";

export const hessian2: Serialization = {
  id: 2,
  name: "hessian2",
  wrapperName: "hessian4",
  createEncoder: (limits) => new Encoder(limits),
  createDecoder: (limits) => new Decoder(limits),
};
