export type JsonSchema = Record<string, unknown>;

export type Docs = Readonly<Record<string, string>>;

/** The named schemas of one document. */
export class Components {
  readonly #names = new Map<string, string>();
  readonly #schemas = new Map<string, () => JsonSchema>();

  /** A reference to the schema of the type `id`. It is built later, so that types may refer to each other. */
  refer(id: string, build: () => JsonSchema): JsonSchema {
    let name = this.#names.get(id);
    if (name === undefined) {
      const spell = (text: string): string => text.replace(/[^\w.-]+/g, "_").replace(/_$/, "");
      name = spell(id.replace(/(?:[\w$]+\.)+/g, ""));
      if (name === "" || this.#schemas.has(name)) name = spell(id);
      while (name === "" || this.#schemas.has(name)) name += "_";
      this.#names.set(id, name);
      this.#schemas.set(name, build);
    }
    return { $ref: `#/components/schemas/${name}` };
  }

  build(): Record<string, JsonSchema> {
    const built: [string, JsonSchema][] = [];
    // The loop also visits the schemas that building adds.
    for (const [name, build] of this.#schemas) built.push([name, build()]);
    return Object.fromEntries(built.sort(([a], [b]) => (a < b ? -1 : 1)));
  }
}

/** The `description` and `deprecated` members for a comment, if there is one. */
export function described(docs: Docs | undefined, key: string): JsonSchema {
  const text = docs !== undefined && Object.hasOwn(docs, key) ? (docs[key] as string) : "";
  const description = text
    .replace(/^@deprecated\b\s*(.*)/m, (_tag, reason) => reason && `Deprecated: ${reason}`)
    .trim();
  return { ...(description !== "" && { description }), ...(/^@deprecated\b/m.test(text) && { deprecated: true }) };
}
