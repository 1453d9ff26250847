/** The comments that descriptors carry for OpenAPI, under the keys that the runtime's `spec.ts` describes. */
export type Docs = Map<string, string>;

/** From pairs of a key and a text, without those whose text is empty. */
export function docsOf(entries: readonly string[][]): Docs {
  return new Map(entries.flatMap(([key, text]) => (key !== undefined && text ? [[key, text] as const] : [])));
}
