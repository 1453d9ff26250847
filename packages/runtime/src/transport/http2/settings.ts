import { ConnectionError, FRAME_BYTES, MAX_INT31 } from "./frame.js";

export const HEADER_TABLE_SIZE = 1;
export const ENABLE_PUSH = 2;
export const MAX_CONCURRENT_STREAMS = 3;
export const INITIAL_WINDOW_SIZE = 4;
const MAX_FRAME_SIZE = 5;

export type Setting = readonly [id: number, value: number];

export function encodeSettings(settings: readonly Setting[]): Buffer {
  const payload = Buffer.alloc(6 * settings.length);
  for (const [index, [id, value]] of settings.entries()) {
    payload.writeUInt32BE(Math.min(value, 2 ** 32 - 1), payload.writeUInt16BE(id, 6 * index));
  }
  return payload;
}

/** Throws a ConnectionError for a value that the protocol forbids. */
export function checkSetting([id, value]: Setting): void {
  if (id === INITIAL_WINDOW_SIZE && value > MAX_INT31) {
    throw new ConnectionError("FLOW_CONTROL_ERROR", `the initial window cannot be ${value}`);
  }
  if ((id === ENABLE_PUSH && value > 1) || (id === MAX_FRAME_SIZE && (value < FRAME_BYTES || value >= 2 ** 24))) {
    throw new ConnectionError("PROTOCOL_ERROR", `setting ${id} cannot be ${value}`);
  }
}
