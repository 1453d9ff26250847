/** Vitest runs this before each test file: a test that prints a stack trace fails, so one in the output means a fault. */
import { format, stripVTControlCharacters } from "node:util";
import { afterAll, afterEach } from "vitest";
import { hasStackTrace } from "./stack-traces.js";

const printed: string[] = [];

function watch<T>(target: T, method: keyof T, textOf: (...args: unknown[]) => string): void {
  const print = target[method] as (...args: unknown[]) => unknown;
  target[method] = ((...args: unknown[]) => {
    const text = stripVTControlCharacters(textOf(...args));
    if (hasStackTrace(text)) printed.push(text);
    return print.apply(target, args);
  }) as T[keyof T];
}

function check(): void {
  const [first] = printed.splice(0);
  if (first === undefined) return;
  const advice = "If the error is expected, give the app a logger, such as recorder() of test/app/fixture.ts";
  throw new Error(`A stack trace was printed. ${advice}. It begins: ${first.slice(0, 300)}`);
}

// PEER_LOG asks for all that the JVMs log.
if (!process.env.PEER_LOG) {
  for (const method of ["debug", "log", "info", "warn", "error"] as const) watch(console, method, format);
  for (const stream of [process.stdout, process.stderr]) watch(stream, "write", String);
  afterEach(check);
  afterAll(check);
}
