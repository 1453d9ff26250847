/** Readers for JSON that someone else wrote. None of them throws. */

export type JsonObject = Readonly<Record<string, unknown>>;

export function parseJson(text: string | undefined): unknown {
  try {
    return JSON.parse(text ?? "");
  } catch {
    return undefined;
  }
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isPort(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) > 0 && (value as number) <= 65535;
}

/** The scalar properties of an object, as text. */
export function stringsOf(value: unknown): Record<string, string> {
  const entries = Object.entries(isObject(value) ? value : {});
  return Object.fromEntries(
    entries.flatMap(([key, item]) => (typeof item === "object" || item === undefined ? [] : [[key, String(item)]])),
  );
}
