import { onAbort } from "../../../async/on-abort.js";
import type { Context, Invocation, Result } from "../../../core/invoker.js";
import { toRpcError } from "../../../core/rpc-error.js";
import type { Service } from "../../../core/service.js";
import type { ExportedService } from "../../../core/service-table.js";

type Handler = (request: unknown, context: Context | undefined) => unknown;

/** A service of the server's own. It passes through no filter, so probes need no credentials. */
export function builtIn<Server>(service: Service<unknown, Server>, implementation: Server): ExportedService {
  async function invoke({ method, args, context }: Invocation): Promise<Result> {
    const handler = (implementation as Record<string, Handler>)[method.localName];
    try {
      return { value: await handler?.(args[0], context), exception: undefined, attachments: {} };
    } catch (error) {
      return { value: undefined, exception: toRpcError(error, "internal"), attachments: {} };
    }
  }
  return { name: service.name, group: "", version: "", service, invoker: { invoke } };
}

/** Resolves when one of the signals has aborted. */
export function anyAborted(...signals: readonly AbortSignal[]): Promise<void> {
  return new Promise((resolve) => {
    if (signals.some(({ aborted }) => aborted)) return resolve();
    const stops = signals.map((signal) =>
      onAbort(signal, () => {
        for (const stop of stops) stop();
        resolve();
      }),
    );
  });
}
