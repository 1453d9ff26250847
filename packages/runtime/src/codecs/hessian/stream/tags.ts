/** The first byte of each value: http://hessian.caucho.com/doc/hessian-serialization.html */

export const BINARY_CHUNK = 0x41;
export const BINARY = 0x42;
export const DEFINITION = 0x43;
export const DOUBLE = 0x44;
export const FALSE = 0x46;
export const MAP = 0x48;
export const INT = 0x49;
export const DATE_MILLISECONDS = 0x4a;
export const DATE_MINUTES = 0x4b;
export const LONG = 0x4c;
export const TYPED_MAP = 0x4d;
export const NULL = 0x4e;
export const OBJECT = 0x4f;
export const REFERENCE = 0x51;
export const STRING_CHUNK = 0x52;
export const STRING = 0x53;
export const TRUE = 0x54;
export const TYPED_OPEN_LIST = 0x55;
export const TYPED_LIST = 0x56;
export const LIST = 0x58;
export const LONG_32 = 0x59;
export const END = 0x5a;
export const DOUBLE_ZERO = 0x5b;
export const DOUBLE_ONE = 0x5c;
export const DOUBLE_8 = 0x5d;
export const DOUBLE_16 = 0x5e;
export const DOUBLE_THOUSANDTHS = 0x5f;

// Each of these stands for zero, in a range of tags that hold a small number or the top bits of one.
export const SHORT_BINARY = 0x20;
export const MEDIUM_STRING = 0x30;
export const MEDIUM_BINARY = 0x34;
export const LONG_19 = 0x3c;
export const SHORT_OBJECT = 0x60;
export const SHORT_TYPED_LIST = 0x70;
export const SHORT_LIST = 0x78;
export const INT_6 = 0x90;
export const INT_12 = 0xc8;
export const INT_19 = 0xd4;
export const LONG_5 = 0xe0;
export const LONG_12 = 0xf8;

/** What a tag begins, in the words of an error message. */
export type Kind =
  | "null"
  | "a boolean"
  | "an int"
  | "a long"
  | "a double"
  | "a date"
  | "a string"
  | "bytes"
  | "a list"
  | "a map"
  | "an object"
  | "a reference"
  | "no value";

export function kindOf(tag: number): Kind {
  if (tag >= 0x80) return tag < 0xd8 ? "an int" : "a long";
  if (tag >= SHORT_OBJECT) return tag < SHORT_TYPED_LIST ? "an object" : "a list";
  if (tag < MEDIUM_BINARY) return tag < SHORT_BINARY || tag >= MEDIUM_STRING ? "a string" : "bytes";
  if (tag < 0x40) return tag < 0x38 ? "bytes" : "a long";
  if (tag >= DOUBLE_ZERO) return "a double";
  if (tag >= TYPED_OPEN_LIST && tag <= LIST) return "a list";
  switch (tag) {
    case NULL:
      return "null";
    case TRUE:
    case FALSE:
      return "a boolean";
    case INT:
      return "an int";
    case LONG:
    case LONG_32:
      return "a long";
    case DOUBLE:
      return "a double";
    case DATE_MILLISECONDS:
    case DATE_MINUTES:
      return "a date";
    case STRING:
    case STRING_CHUNK:
      return "a string";
    case BINARY:
    case BINARY_CHUNK:
      return "bytes";
    case MAP:
    case TYPED_MAP:
      return "a map";
    case OBJECT:
    case DEFINITION:
      return "an object";
    case REFERENCE:
      return "a reference";
    default:
      return "no value";
  }
}

/** Whether a tag that follows any class definitions begins an object. */
export function isObject(tag: number): boolean {
  return (tag & 0xf0) === SHORT_OBJECT || tag === OBJECT;
}

/** Whether a tag begins an int, a long or a double. */
export function isNumber(tag: number): boolean {
  return tag >= 0x80 || isDouble(tag) || (tag >= 0x38 && tag < 0x40) || tag === INT || tag === LONG || tag === LONG_32;
}

export function isDouble(tag: number): boolean {
  return (tag >= DOUBLE_ZERO && tag < SHORT_OBJECT) || tag === DOUBLE;
}
