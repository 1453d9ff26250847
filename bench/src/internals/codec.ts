import { hessian2 } from "../../../packages/runtime/src/codecs/hessian/serialization.js";
import { roundTrips } from "./round-trips.js";

export const measure = roundTrips(hessian2);
