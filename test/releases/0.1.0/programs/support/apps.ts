import type { GreeterServer } from "../../gen/main/index.js";

export const server = { host: "127.0.0.1", port: 0 };
export const advertise = { host: "127.0.0.1" };
/** Long enough for a busy machine. */
export const consumer = { timeoutMs: 30_000 };

export function greeter(self: string): GreeterServer {
  return { greet: (name) => `${self} greets ${name}`, next: (id) => id + 1n, names: () => [self] };
}

export async function* streamOf<T>(...items: T[]): AsyncIterable<T> {
  yield* items;
}

export async function collect<T>(stream: AsyncIterable<T>): Promise<T[]> {
  const items: T[] = [];
  for await (const item of stream) items.push(item);
  return items;
}

/** Repeats a check until it passes. */
export async function eventually(check: () => unknown): Promise<void> {
  for (const deadline = Date.now() + 30_000; ; await new Promise((resolve) => setTimeout(resolve, 20))) {
    try {
      return void (await check());
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
