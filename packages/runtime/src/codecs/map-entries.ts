/** What the maps of Hessian and of fastjson2 have in common. */
import { inEntry } from "./fault.js";
import { type AnyMap, putEntry } from "./record-keys.js";

export interface EntryCodecs<Codec> {
  readonly key: Codec;
  readonly value: Codec;
  readonly nullableKey: boolean;
  readonly nullableValue: boolean;
}

interface Reader<Input> {
  read(input: Input, holder: object, key: unknown): unknown;
}

export function readEntryValue<Input>(input: Input, codec: Reader<Input>, map: AnyMap, key: unknown): void {
  try {
    putEntry(map, key, codec.read(input, map, key));
  } catch (thrown) {
    throw inEntry(thrown, key);
  }
}
