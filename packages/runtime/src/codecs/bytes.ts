/**
 * A Buffer, with the methods behind its `write` and `toString`. Every version of Node.js has them, and for a
 * short string the checks in front of them cost as much as the work.
 */
export type TextBuffer = Buffer & {
  utf8Write(text: string, offset: number): number;
  latin1Slice(start: number, end: number): string;
  ucs2Slice(start: number, end: number): string;
};

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
