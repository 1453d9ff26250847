import { AsyncLocalStorage } from "node:async_hooks";
import type { Attachments, Invoker } from "../core/invoker.js";
import { checkOptions, flag, listOf, text } from "../core/option-rule.js";
import { invokeInScope } from "./call-end.js";
import type { Filter } from "./filter.js";

export interface PropagationOptions {
  /** Passes on `dubbo.tag` and `dubbo.force.tag`. Default true. */
  readonly tag?: boolean | undefined;
  /** Other attachments to pass on, by name. */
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
  return (next, { side }) => (side === "provider" ? capture(next, storage, keys, deadline) : inherit(next, storage));
}

function capture(next: Invoker, storage: AsyncLocalStorage<Inherited>, keys: string[], deadline: boolean): Invoker {
  return {
    invoke(invocation) {
      const received = keys.flatMap((key) => {
        // Triple and plain HTTP lower the case of names.
        const name = [key, key.toLowerCase()].find((spelling) => Object.hasOwn(invocation.attachments, spelling));
        return name === undefined ? [] : [[key, invocation.attachments[name]]];
      });
      const inherited: Inherited = {
        attachments: Object.fromEntries(received),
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
