import type { LogFields, Logger } from "../core/logger.js";
import { messageOf } from "../core/rpc-error.js";
import { isError } from "../v8/realms.js";

const WINDOW_MS = 10_000;
const LINES_PER_MESSAGE = 3;
/** Bounds the counters even if every message differs. */
const MESSAGES_PER_WINDOW = 200;

/** Prints warnings and errors, one line each. A message that repeats is counted instead of printed. */
export function createDefaultLogger(application: string, print: (line: string) => void = console.error): Logger {
  const counts = new Map<string, number>();
  let windowEnds = 0;
  const emit = (level: string, text: string): void =>
    print(escapeControls(`dubbo-ts ${level} [${application}] ${text}`));
  const startWindow = (): void => {
    for (const [message, count] of counts) {
      if (count > LINES_PER_MESSAGE) emit("warn", `${count - LINES_PER_MESSAGE} more times: ${message}`);
    }
    counts.clear();
    windowEnds = performance.now() + WINDOW_MS;
  };
  const log = (level: string, fields: LogFields, message: string): void => {
    if (performance.now() >= windowEnds) startWindow();
    const key = counts.size < MESSAGES_PER_WINDOW || counts.has(message) ? message : "other messages";
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    if (count <= LINES_PER_MESSAGE) emit(level, [message, ...formatFields(fields)].join(" "));
  };
  return {
    debug() {},
    info() {},
    warn: (fields, message) => log("warn", fields, message),
    error: (fields, message) => log("error", fields, message),
  };
}

function formatFields(fields: LogFields): string[] {
  return Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${JSON.stringify((isError(value) && value.stack) || messageOf(value))}`);
}

/** A peer's text must not start a line of its own, or steer the terminal. */
function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
