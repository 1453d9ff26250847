import { jsonb } from "../../../packages/runtime/src/codecs/fastjson2/serialization.js";
import { roundTrips } from "./round-trips.js";

export const measure = roundTrips(jsonb);
