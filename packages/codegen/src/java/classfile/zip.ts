import { crc32, inflateRawSync } from "node:zlib";
import { CodegenError } from "../../model/codegen-error.js";

const END = Buffer.from("PK\x05\x06", "latin1");
const END_SIZE = 22;
const ZIP64_END = Buffer.from("PK\x06\x06", "latin1");
const ZIP64_LOCATOR = 0x07064b50;
const ZIP64_LOCATOR_SIZE = 20;
const ZIP64_EXTRA = 1;
const DIRECTORY_ENTRY = 0x02014b50;
const IN_ZIP64_EXTRA = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;

export interface ZipEntry {
  readonly name: string;
  /** Once inflated. `read` never yields more. */
  readonly size: number;
  read(): Uint8Array;
}

/**
 * Lists a zip archive from its central directory (PKWARE's APPNOTE, section 4), and inflates nothing until it is read.
 * The zip libraries for Node.js either inflate all at once or are asynchronous, and classes are needed one by one.
 */
export function* zipEntries(content: Uint8Array, path: string): Generator<ZipEntry> {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  const { start, end, shift } = guarded(path, () => findDirectory(bytes));
  for (let at = start; at < end; ) {
    const { name, length, ...data } = guarded(path, () => directoryEntry(bytes, at));
    at += length;
    yield { name, size: data.size, read: () => guarded(`${path}!/${name}`, () => extract(bytes, data, shift)) };
  }
}

interface EntryData {
  readonly encrypted: boolean;
  readonly method: number;
  readonly checksum: number;
  readonly size: number;
  readonly packedSize: number;
  readonly offset: number;
}

/** Buffer and zlib check every offset and length, and throw. */
function guarded<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    const { message, code } = cause as NodeJS.ErrnoException;
    const reason = code === "ERR_BUFFER_TOO_LARGE" ? "it is larger than it claims" : code ? "it is damaged" : message;
    throw new CodegenError(`this cannot be unzipped: ${reason}`, { file }, { cause });
  }
}

/** `shift` is the length of what precedes the archive, such as the launch script of a Spring Boot jar. */
function findDirectory(bytes: Buffer): { start: number; end: number; shift: number } {
  let end = bytes.length < END_SIZE ? -1 : bytes.lastIndexOf(END, -END_SIZE);
  // Further from the end than a comment can be long, it would be that of a nested jar.
  if (end < 0 || bytes.length - end > END_SIZE + 0xffff) throw new Error("it is not a zip archive, or it is cut short");
  let size = bytes.readUInt32LE(end + 12);
  let offset = bytes.readUInt32LE(end + 16);
  if (end >= ZIP64_LOCATOR_SIZE && bytes.readUInt32LE(end - ZIP64_LOCATOR_SIZE) === ZIP64_LOCATOR) {
    end = bytes.lastIndexOf(ZIP64_END, end - ZIP64_LOCATOR_SIZE - 56);
    size = Number(bytes.readBigUInt64LE(end + 40));
    offset = Number(bytes.readBigUInt64LE(end + 48));
  }
  return { start: end - size, end, shift: end - size - offset };
}

function directoryEntry(bytes: Buffer, at: number): EntryData & { name: string; length: number } {
  if (bytes.readUInt32LE(at) !== DIRECTORY_ENTRY) throw new Error("its directory is damaged");
  const nameEnd = at + 46 + bytes.readUInt16LE(at + 28);
  const extraEnd = nameEnd + bytes.readUInt16LE(at + 30);
  let wide = nameEnd;
  while (wide + 4 <= extraEnd && bytes.readUInt16LE(wide) !== ZIP64_EXTRA) wide += 4 + bytes.readUInt16LE(wide + 2);
  // The zip64 field holds, in this order, those of the three numbers that did not fit.
  const [size = 0, packedSize = 0, offset = 0] = [24, 20, 42].map((field) => {
    const value = bytes.readUInt32LE(at + field);
    if (value !== IN_ZIP64_EXTRA) return value;
    wide += 8;
    return Number(bytes.readBigUInt64LE(wide - 4));
  });
  return {
    name: bytes.toString("utf8", at + 46, nameEnd).replaceAll("\\", "/"),
    length: extraEnd + bytes.readUInt16LE(at + 32) - at,
    encrypted: (bytes.readUInt16LE(at + 8) & 1) !== 0,
    method: bytes.readUInt16LE(at + 10),
    checksum: bytes.readUInt32LE(at + 16),
    size,
    packedSize,
    offset,
  };
}

function extract(
  bytes: Buffer,
  { encrypted, method, checksum, size, packedSize, offset }: EntryData,
  shift: number,
): Buffer {
  if (encrypted) throw new Error("it is encrypted");
  if (method !== STORED && method !== DEFLATED) throw new Error(`its compression method, ${method}, is not deflate`);
  const header = offset + shift;
  const start = header + 30 + bytes.readUInt16LE(header + 26) + bytes.readUInt16LE(header + 28);
  const packed = bytes.subarray(start, start + packedSize);
  const data = method === STORED ? packed : inflateRawSync(packed, { maxOutputLength: Math.max(size, 1) });
  if (data.length !== size || crc32(data) !== checksum) throw new Error("its checksum is wrong");
  return data;
}
