import { AsyncLocalStorage } from "node:async_hooks";
import type { Attachments, Invoker } from "../core/invoker.js";
import type { Logger } from "../core/logger.js";
import { checkOptions, flag, listOf, text } from "../options/option-rule.js";
import { hideHopCredentials } from "../secrets/hop-credentials.js";
import { invokeInScope } from "./call-end.js";
import type { Filter } from "./filter.js";

export interface PropagationOptions {
  /** Passes on `dubbo.tag` and `dubbo.force.tag`. Default true. */
  readonly tag?: boolean | undefined;
  /** Other attachments to pass on, by name. The credentials of one hop, such as `token`, never travel on. */
  readonly attachments?: readonly string[] | undefined;
  /** Gives a call no more time than the request has left. Default true. */
  readonly deadline?: boolean | undefined;
}

interface Inherited {
  readonly attachments: Attachments;
  readonly deadline: number | undefined;
  /** A timer or a socket that a handler made keeps its context for good, and must not keep its deadline. */
  answered: boolean;
}

/**
 * Carries the tag, chosen attachments and the deadline from a request into the calls that its handler makes
 * before it has answered. One and the same filter must be on both sides, so give it to `consumer` and `provider`.
 */
export function propagation(options: PropagationOptions = {}): Filter {
  checkOptions({ tag: flag, attachments: listOf(text), deadline: flag }, options, "propagation");
  const { tag = true, attachments = [], deadline = true } = options;
  const storage = new AsyncLocalStorage<Inherited>();
  const keys = [...(tag ? ["dubbo.tag", "dubbo.force.tag"] : []), ...attachments];
  return (next, { side, logger }) =>
    side === "provider" ? capture(next, storage, selector(keys, logger), deadline) : inherit(next, storage);
}

type Select = (received: Readonly<Attachments>) => Attachments;

function selector(keys: readonly string[], logger: Logger): Select {
  const reported = new Set<string>();
  return (received) => {
    const attachments = hideHopCredentials(received);
    const selected = keys.flatMap((key) => {
      // Triple and plain HTTP lower the case of names.
      const name = [key, key.toLowerCase()].find((spelling) => Object.hasOwn(attachments, spelling));
      if (name === undefined) return [];
      if (Object.prototype.propertyIsEnumerable.call(attachments, name)) return [[key, attachments[name]]];
      if (!reported.has(key)) logger.warn({}, `propagation does not pass on ${key}: it is a credential for one hop`);
      reported.add(key);
      return [];
    });
    return Object.fromEntries(selected);
  };
}

function capture(next: Invoker, storage: AsyncLocalStorage<Inherited>, select: Select, deadline: boolean): Invoker {
  return {
    invoke(invocation) {
      const inherited: Inherited = {
        attachments: select(invocation.attachments),
        deadline: deadline ? invocation.context?.deadline : undefined,
        answered: false,
      };
      const within = <T>(work: () => T): T => storage.run(inherited, work);
      return invokeInScope(within, next, invocation, () => {
        inherited.answered = true;
      });
    },
  };
}

function inherit(next: Invoker, storage: AsyncLocalStorage<Inherited>): Invoker {
  return {
    invoke(invocation) {
      const inherited = storage.getStore();
      if (inherited === undefined || inherited.answered) return next.invoke(invocation);
      const { attachments, options } = invocation;
      const deadline = Math.min(
        options.deadline ?? Number.POSITIVE_INFINITY,
        inherited.deadline ?? Number.POSITIVE_INFINITY,
      );
      return next.invoke({
        ...invocation,
        attachments: { ...inherited.attachments, ...attachments },
        options: Number.isFinite(deadline) ? { ...options, deadline } : options,
      });
    },
  };
}
