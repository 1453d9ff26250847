import { hessian2 } from "../codecs/hessian/serialization.js";
import type { Serialization } from "../codecs/serialization.js";

/** Copies values within the process, for local calls and for the results of generic ones. */
export const IN_PROCESS_SERIALIZATION: Serialization = hessian2;

/** What an app speaks over dubbo and Triple's wrapper. The first is used where no peer has chosen. */
export const SERIALIZATIONS: readonly Serialization[] = [hessian2];
