/** The sizes at which V8 changes how it keeps a value, by which decoders count and bound their memory. */

/** A list that grows gets room for this many more items than it has. */
export const ITEMS_COST = 16;

/** A longer `new Array` is a hash table. */
export const MAX_SIZED_LIST = 2 ** 25;

/** A shorter substring is a copy. From this length on it is a slice, which keeps the whole string alive. */
export const SLICED_LENGTH = 13;
