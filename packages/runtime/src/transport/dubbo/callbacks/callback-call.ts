import type { Serialization } from "../../../codecs/serialization.js";
import type { Invocation, Result } from "../../../core/invoker.js";
import type { ClientEnvironment } from "../../../core/protocol.js";
import { abortError, type RpcError, toRpcError } from "../../../core/rpc-error.js";
import type { SubchannelEndpoint } from "../../connection/endpoint.js";
import type { Timeouts } from "../../connection/timeouts.js";
import { OutgoingCall } from "../client/call.js";
import type { Route } from "../client/codec.js";
import type { ClientConnection } from "../client/connection.js";
import { type Argument, argumentOf } from "./argument.js";
import { CallbackServer } from "./callback-server.js";
import { idKey, releasedError, type Setting } from "./settings.js";

export interface CallbackClient {
  readonly environment: ClientEnvironment;
  readonly serializations: readonly Serialization[];
  readonly timeouts: Timeouts<OutgoingCall>;
}

/** Makes a call that passes objects for the provider to call, or takes them back. Throws if an argument is amiss. */
export function callWithCallbacks(
  invocation: Invocation,
  route: Route,
  client: CallbackClient,
  endpoint: SubchannelEndpoint<ClientConnection>,
): Promise<Result> {
  const { signal } = invocation.options;
  if (signal?.aborted) throw abortError(signal);
  const call = new CallbackCall(invocation, route, client, endpoint);
  endpoint.send(call);
  return call.result;
}

class CallbackCall extends OutgoingCall {
  readonly #client: CallbackClient;
  readonly #arguments: readonly Argument[];
  readonly #setting: Setting;

  constructor(given: Invocation, route: Route, client: CallbackClient, endpoint: SubchannelEndpoint<ClientConnection>) {
    const setting: Setting = (key) => endpoint.target.setting?.(key);
    const found = given.args.map((value, index) => argumentOf(route.method, index, value, setting));
    const attachments = { ...given.attachments };
    for (const [index, argument] of found.entries()) if (argument) attachments[idKey(index)] = argument.id;
    const args = given.args.map((value, index) => (found[index] ? null : value));
    super({ ...given, args, attachments }, route, client.timeouts, endpoint);
    this.#client = client;
    this.#arguments = found.filter((argument) => argument !== undefined);
    this.#setting = setting;
  }

  override join(connection: ClientConnection): void {
    const { environment, serializations } = this.#client;
    connection.callbacks ??= new CallbackServer(connection.channel, environment, serializations);
    const server = connection.callbacks as CallbackServer;
    const added: Argument[] = [];
    this.result.catch(({ code }: RpcError) => {
      // A call that its caller gave up may still be running.
      if (code === "deadline_exceeded" || code === "canceled") return;
      for (const { listener, id } of added) server.remove(listener, id);
    });
    try {
      for (const argument of this.#arguments) {
        const { listener, object, id, releases } = argument;
        if (releases) server.remove(listener, id, releasedError());
        else if (server.add(listener, id, object, this.#setting)) added.push(argument);
      }
    } catch (error) {
      this.fail(toRpcError(error, "internal"));
    }
    super.join(connection);
  }
}
