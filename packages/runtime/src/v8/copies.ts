/** A process may hold several copies of this package, as bundlers and hot reloading make them. */

/** The one `value` that all copies have under this name. Whoever changes its form must change the name. */
export function sharedAmongCopies<T>(name: string, value: T): T {
  const key = Symbol.for(`dubbo-ts.${name}`);
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value });
  return (globalThis as Record<symbol, unknown>)[key] as T;
}

/** Whether `value` has the mark that the instances of a class carry in every copy and realm. */
export function hasBrand(value: unknown, brand: symbol): value is object {
  return typeof value === "object" && value !== null && brand in value;
}

/** What `instanceof` does for a class that has no `Symbol.hasInstance`. */
export function inheritsFrom(value: unknown, type: { readonly prototype: object }): boolean {
  return Object.prototype.isPrototypeOf.call(type.prototype, value as object);
}
