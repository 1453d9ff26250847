/** The bytes that open JSONB's values, as in fastjson2's `JSONB.Constants`, unsigned. */

/** An int from -16 to 47 is its own tag. The next two are the tags of zero, to which the high bits are added. */
export const SMALL_INTS = 48;
export const INT_12 = 0x38;
export const INT_19 = 0x44;
export const INT = 0x48;
/** Plus a length below 48. */
export const SHORT_LATIN1 = 0x49;
export const LATIN1 = 0x79;
export const UTF8 = 0x7a;
/** Big-endian, unless a byte order mark says otherwise. */
export const UTF16 = 0x7b;
export const UTF16LE = 0x7c;
export const GB18030 = 0x7e;
/** A field's name: its text and a number, or later the number alone. */
export const SYMBOL = 0x7f;
export const CHAR = 0x90;
export const BINARY = 0x91;
/** A class's name, in the two forms of a symbol, and then the value. */
export const TYPED = 0x92;
export const REFERENCE = 0x93;
/** Plus a length below 16. */
export const SHORT_ARRAY = 0x94;
export const ARRAY = 0xa4;
export const END = 0xa5;
/** A map, or an object. */
export const OBJECT = 0xa6;
export const LOCAL_TIME = 0xa7;
export const LOCAL_DATE_TIME = 0xa8;
export const LOCAL_DATE = 0xa9;
export const ZONED_DATE_TIME = 0xaa;
export const DATE_MILLISECONDS = 0xab;
export const DATE_MINUTES = 0xad;
export const INSTANT = 0xae;
export const NULL = 0xaf;
export const FALSE = 0xb0;
export const TRUE = 0xb1;
export const DOUBLE_ZERO = 0xb2;
export const DOUBLE_ONE = 0xb3;
export const DOUBLE_LONG = 0xb4;
export const DOUBLE = 0xb5;
export const FLOAT_INT = 0xb6;
export const FLOAT = 0xb7;
export const DECIMAL_LONG = 0xb8;
export const DECIMAL = 0xb9;
export const BIG_INTEGER_LONG = 0xba;
export const BIG_INTEGER = 0xbb;
export const SHORT = 0xbc;
export const BYTE = 0xbd;
export const LONG = 0xbe;
export const LONG_32 = 0xbf;
export const LONG_19 = 0xc4;
export const LONG_12 = 0xd0;
export const LONG_5 = 0xe0;

export const isInt = (tag: number): boolean => tag <= INT || tag >= 0xf0;
export const isLong = (tag: number): boolean => tag >= LONG && tag < 0xf0;
export const isString = (tag: number): boolean => tag >= SHORT_LATIN1 && tag <= GB18030;
export const isArray = (tag: number): boolean => tag >= SHORT_ARRAY && tag <= ARRAY;
export const isDate = (tag: number): boolean => tag >= DATE_MILLISECONDS && tag <= DATE_MINUTES;
