import { POLL, type Pollable } from "../async/shortcuts.js";
import type { Attachments, Invocation, Invoker } from "../core/invoker.js";
import { noteOrigin } from "./failure-origin.js";

interface Opened {
  readonly responses: Pollable;
  readonly attachments: Attachments;
}

const DONE: IteratorResult<never> = { done: true, value: undefined };

/**
 * What a stub returns for a stream of responses. The call starts with the first `next()`.
 * It is no async generator, because one of those cannot be cancelled while it waits.
 */
export class ResponseStream implements AsyncIterableIterator<unknown> {
  readonly #invoker: Invoker;
  readonly #invocation: Invocation;
  #opening: Promise<Opened> | undefined;
  #opened: Opened | undefined;
  #ended = false;

  constructor(invoker: Invoker, invocation: Invocation) {
    this.#invoker = invoker;
    this.#invocation = invocation;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<unknown>> {
    if (this.#ended) return Promise.resolve(DONE);
    if (this.#opened !== undefined) return this.#pull(this.#opened);
    this.#opening ??= this.#open();
    return this.#opening.then((opened) => this.#pull(opened));
  }

  async return(): Promise<IteratorResult<unknown>> {
    this.#ended = true;
    // A failure to open has gone to the `next()` that waited for it.
    const opened = this.#opened ?? (await this.#opening?.catch(() => undefined));
    await opened?.responses.return?.();
    return DONE;
  }

  async #open(): Promise<Opened> {
    const { value, exception, attachments } = await this.#invoker.invoke(this.#invocation).catch((error: unknown) => {
      throw noteOrigin(error, "failure");
    });
    if (exception !== undefined) {
      this.#invocation.options.onAttachments?.(attachments);
      throwAnswer(exception);
    }
    this.#opened = { responses: (value as AsyncIterable<unknown>)[Symbol.asyncIterator](), attachments };
    return this.#opened;
  }

  #pull({ responses, attachments }: Opened): Promise<IteratorResult<unknown>> {
    const ready = responses[POLL]?.();
    if (ready !== undefined) return Promise.resolve(ready);
    const { onAttachments } = this.#invocation.options;
    const step = responses.next();
    if (onAttachments === undefined) return Promise.resolve(step).catch(throwAnswer);
    const end = (): void => {
      if (!this.#ended) onAttachments(attachments);
      this.#ended = true;
    };
    return step.then(
      (result) => {
        if (result.done) end();
        return result;
      },
      (error: unknown) => {
        end();
        return throwAnswer(error);
      },
    );
  }
}

function throwAnswer(error: unknown): never {
  throw noteOrigin(error, "answer");
}
