/** HPACK's tables (RFC 7541, section 2.3). */

export const DEFAULT_TABLE_BYTES = 4096;
const FIELD_OVERHEAD_BYTES = 32;

export interface Field {
  readonly name: string;
  readonly value: string;
}

/** Appendix A, whose first index is 1. */
export const STATIC_TABLE: readonly Field[] = [
  ":authority|:method=GET|:method=POST|:path=/|:path=/index.html|:scheme=http|:scheme=https|:status=200|:status=204",
  ":status=206|:status=304|:status=400|:status=404|:status=500|accept-charset|accept-encoding=gzip, deflate",
  "accept-language|accept-ranges|accept|access-control-allow-origin|age|allow|authorization|cache-control",
  "content-disposition|content-encoding|content-language|content-length|content-location|content-range|content-type",
  "cookie|date|etag|expect|expires|from|host|if-match|if-modified-since|if-none-match|if-range|if-unmodified-since",
  "last-modified|link|location|max-forwards|proxy-authenticate|proxy-authorization|range|referer|refresh|retry-after",
  "server|set-cookie|strict-transport-security|transfer-encoding|user-agent|vary|via|www-authenticate",
]
  .flatMap((row) => row.split("|"))
  .map((field) => field.split("="))
  .map(([name = "", value = ""]) => ({ name, value }));

/** What a field counts for, in a table and in a list of headers. */
export function sizeOf({ name, value }: Field): number {
  return name.length + value.length + FIELD_OVERHEAD_BYTES;
}

/** The fields that one direction of a connection has indexed. It holds 128 at most. */
export class DynamicTable<F extends Field> {
  /** The newest first. */
  readonly fields: F[] = [];
  /** Changes whenever an index changes its meaning. */
  version = 0;
  capacity = DEFAULT_TABLE_BYTES;
  #bytes = 0;

  add(field: F): void {
    this.fields.unshift(field);
    this.#bytes += sizeOf(field);
    this.resize(this.capacity);
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.version++;
    while (this.#bytes > capacity) this.#bytes -= sizeOf(this.fields.pop() as F);
  }
}
