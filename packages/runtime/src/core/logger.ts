export type LogFields = Readonly<Record<string, unknown>>;

/** Where the runtime reports what no caller is waiting to hear. A pino logger fits as it is. */
export interface Logger {
  debug(fields: LogFields, message: string): void;
  info(fields: LogFields, message: string): void;
  warn(fields: LogFields, message: string): void;
  error(fields: LogFields, message: string): void;
}
