import type { LogFields, Logger } from "../../core/logger.js";

/** Keeps each message with its fields, as one line. */
export function recordingLogger() {
  const logs: string[] = [];
  const record = (fields: LogFields, message: string) => void logs.push(`${message} ${JSON.stringify(fields)}`);
  const logger: Logger = { debug() {}, info() {}, warn: record, error: record };
  return { logger, logs };
}
