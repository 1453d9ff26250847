import type { Result } from "../../core/invoker.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/rpc-error.js";
import { callFailure, NoProviderError, type Run } from "../call.js";
import type { Merger } from "../policies.js";
import { builtInMerger } from "./mergers.js";

/**
 * Calls every group at once, and merges their values. As in Java, a group that throws or that routing
 * has emptied is left out, and any other failure fails the call.
 */
export function mergeGroups(
  groups: readonly { readonly group: string; readonly run: Run }[],
  merger: string | Merger,
  logger: Logger,
): Run {
  return async (invocation) => {
    const outcomes = await Promise.allSettled(groups.map(({ run }) => run(invocation)));
    const answers: Result[] = [];
    let thrown: Result | undefined;
    for (const [index, outcome] of outcomes.entries()) {
      if (outcome.status === "rejected") {
        if (!(outcome.reason.cause instanceof NoProviderError)) throw outcome.reason;
      } else if (outcome.value.exception === undefined) {
        answers.push(outcome.value);
      } else {
        thrown ??= outcome.value;
        const fields = {
          service: invocation.service.name,
          method: invocation.method.name,
          group: groups[index]?.group,
        };
        logger.warn({ ...fields, reason: messageOf(outcome.value.exception) }, "a group threw, and is not merged");
      }
    }
    const [first] = answers;
    if (first === undefined) return thrown ?? Promise.reject((outcomes[0] as PromiseRejectedResult).reason);
    const values = answers.map(({ value }) => value).filter((value) => value !== null && value !== undefined);
    const attachments = Object.fromEntries(answers.flatMap((answer) => Object.entries(answer.attachments)));
    if (values.length < 2) return { value: values[0] ?? first.value, exception: undefined, attachments };
    try {
      const merge = typeof merger === "string" ? builtInMerger(merger, invocation.method) : merger;
      return { value: await merge(values as never[]), exception: undefined, attachments };
    } catch (error) {
      throw callFailure(
        invocation,
        new Error(`cannot merge the groups' results: ${messageOf(error)}`, { cause: error }),
      );
    }
  };
}
