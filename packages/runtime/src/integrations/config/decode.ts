import { isUtf8 } from "node:buffer";

/**
 * Decodes a configuration file. Without a byte-order mark or `encoding` it is UTF-8 if it can be,
 * GBK if its other bytes pair up as Chinese does, and else the Latin-1 of `java.util.Properties`.
 */
export function decodeFile(bytes: Buffer, encoding: string | undefined): string {
  return new TextDecoder(markedEncoding(bytes) ?? encoding ?? guessEncoding(bytes), { fatal: true }).decode(bytes);
}

function markedEncoding([first, second, third]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return undefined;
}

function guessEncoding(bytes: Buffer): string {
  if (isUtf8(bytes)) return "utf-8";
  const text = bytes.toString("latin1");
  // Common Chinese characters are two high bytes, whereas an accented letter mostly stands alone.
  const paired = text.match(/[\xa1-\xfe]{2}/g)?.length ?? 0;
  const high = text.match(/[\x80-\xff]/g)?.length ?? 0;
  return 2 * paired > 0.7 * high ? "gb18030" : "windows-1252";
}
