import type { JsonObject } from "../json-values.js";
import type { Session } from "./session.js";

/** A session whose requests carry the user's token. */
export interface Channel extends Pick<Session, "handlers" | "signal" | "end"> {
  ask(type: string, request: object): Promise<JsonObject>;
}
