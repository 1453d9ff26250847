import { KeyedQueue } from "../../async/keyed-queue.js";
import type { JsonObject } from "../../text/json-values.js";
import type { Account } from "./account.js";
import type { Session } from "./session.js";

/** A session whose requests carry the user's token or signature. */
export interface Channel extends Pick<Session, "handlers" | "signal" | "end"> {
  ask(type: string, request: object): Promise<JsonObject>;
  /** Opens a further connection to the same server. When one of the two ends, so does the other. */
  another(): Promise<Channel>;
}

/** An app starts with several requests for each service. They wait here, since at the server they would time out. */
const REQUESTS_AT_ONCE = 16;

export function openChannel(session: Session, account: Account): Channel {
  const queue = new KeyedQueue();
  let requests = 0;
  return {
    signal: session.signal,
    handlers: session.handlers,
    end: (cause) => session.end(cause),
    another: async () => openChannel(await session.another(), account),
    ask: (type, request) =>
      queue.take(String(requests++ % REQUESTS_AT_ONCE), () =>
        account.authorize((accessToken) =>
          session.ask(type, request, {
            ...account.signer?.request(type, request),
            ...(accessToken && { accessToken }),
          }),
        ),
      ),
  };
}
