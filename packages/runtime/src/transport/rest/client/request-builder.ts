import type { OutgoingHttpHeaders } from "node:http";
import { numberLiteral, parseJson } from "../../../codecs/json/parse-json.js";
import type { HttpSource } from "../../../core/http-route.js";
import { RpcError } from "../../../core/rpc-error.js";
import type { Shape } from "../../../schema/shape.js";
import { isMap } from "../../../v8/realms.js";
import { isRecord } from "../wire/arguments.js";
import { loadCodec } from "../wire/load-codec.js";
import { covers, essenceOf, FORM, formatOf, JSON_TYPE, MULTIPART, TEXT, takesBody } from "../wire/media-type.js";
import { type PathPattern, spansSegments, type Token } from "../wire/path-pattern.js";
import { demandedValues, type Route } from "../wire/routes.js";

export interface OutgoingRequest {
  readonly method: string;
  readonly path: string;
  readonly headers: OutgoingHttpHeaders;
  readonly body: string | Uint8Array | undefined;
}

/** A body before its media type is applied. */
export interface Document {
  /** JSON text, or bytes to send as they are. */
  readonly content: string | Uint8Array;
  readonly shape?: Shape;
  /** The root element's name in XML. */
  readonly name: string;
}

/** Collects the pieces of a request for one route. */
export class RequestBuilder {
  readonly method: string;
  document: Document | undefined;
  readonly #route: Route;
  readonly #pattern: PathPattern;
  readonly #headers: Record<string, string> = Object.create(null);
  readonly #variables = new Map<string, string>();
  readonly #query = new URLSearchParams();
  readonly #form: [string, string | Blob, string?][] = [];
  #matrix = "";

  constructor(route: Route, pattern: PathPattern) {
    this.#route = route;
    this.#pattern = pattern;
    const methods = (route.methods ?? []).map((method) => method.toUpperCase());
    this.method = methods.length === 0 || methods.includes("POST") ? "POST" : (methods[0] as string);
  }

  get takesBody(): boolean {
    return takesBody(this.method);
  }

  hasVariable(name: string): boolean {
    return this.#pattern.variables.includes(name);
  }

  /** Adds a parsed JSON value. An object becomes `name.field`, a Map `name[key]`, a list of objects `name[0].field`. */
  add(source: HttpSource, name: string, value: unknown): void {
    if (value === null || value === undefined) return;
    if (Array.isArray(value)) {
      for (const [index, item] of value.entries())
        this.add(source, isRecord(item) || Array.isArray(item) ? `${name}[${index}]` : name, item);
    } else if (isMap(value)) {
      for (const [key, member] of value) this.add(source, name === "" ? key : `${name}[${key}]`, member);
    } else if (isRecord(value)) {
      for (const [key, member] of Object.entries(value)) this.add(source, name === "" ? key : `${name}.${key}`, member);
    } else {
      this.#addText(source, name, numberLiteral(value) ?? String(value));
    }
  }

  addPart(name: string, content: string | Uint8Array, type: string, filename = name): void {
    this.#form.push([name, new Blob([content as Uint8Array<ArrayBuffer> | string], { type }), filename]);
  }

  async finish(): Promise<OutgoingRequest> {
    const headers = this.#headers;
    for (const [name, value] of demandedValues(this.#route.params))
      if (!this.#query.has(name)) this.#query.set(name, value);
    for (const [name, value] of demandedValues(this.#route.headers)) headers[name.toLowerCase()] ??= value;
    const type = preferredType(this.#route.consumes);
    const body = await this.#encodeBody(type);
    const search = this.#query.size > 0 ? `?${this.#query}` : "";
    return { method: this.method, path: this.#path() + search, headers, body };
  }

  #addText(source: HttpSource, name: string, text: string): void {
    const append = (header: string, piece: string, separator: string): void => {
      const known = this.#headers[header];
      this.#headers[header] = known === undefined ? piece : known + separator + piece;
    };
    if (source === "path")
      this.#variables.set(name, this.#variables.has(name) ? `${this.#variables.get(name)},${text}` : text);
    else if (source === "matrix") this.#matrix += `;${encodeURIComponent(name)}=${encodeURIComponent(text)}`;
    else if (source === "form") this.#form.push([name, text]);
    else if (source === "header") append(name.toLowerCase(), text, ",");
    else if (source !== "cookie") this.#query.append(name, text);
    else if (/[;"]/.test(name + text)) throw new RpcError("invalid_argument", `the cookie ${name} cannot hold ; or "`);
    else append("cookie", `${name}=${text}`, "; ");
  }

  #path(): string {
    const last = this.#pattern.segments.flat().findLast(({ kind }) => kind === "variable");
    const fill = (token: Token): string => {
      if (token.kind === "literal") return token.text.replace(/[^!-~]+/g, encodeURIComponent);
      if (token.kind === "wildcard") return "_";
      const value = this.#variables.get(token.name) ?? "";
      const segments = spansSegments(token) ? value.split("/") : [value];
      // These would lead to another route.
      if (segments.some((segment) => segment === "." || segment === "..") || (value === "" && !token.rest)) {
        throw new RpcError("invalid_argument", `the path variable ${token.name} cannot be ${JSON.stringify(value)}`);
      }
      return segments.map(encodeURIComponent).join("/") + (token === last ? this.#matrix : "");
    };
    return this.#pattern.segments.map((tokens) => `/${tokens.map(fill).join("")}`).join("");
  }

  async #encodeBody(type: string): Promise<string | Uint8Array | undefined> {
    const { document } = this;
    const parsed = (json: string): unknown => parseJson(json, Number.POSITIVE_INFINITY);
    const isForm = type === FORM || type === MULTIPART;
    if (isForm && typeof document?.content === "string") {
      const value = parsed(document.content);
      this.add("form", isRecord(value) ? "" : document.name, value);
    }
    if (isForm || (document === undefined && this.#form.length > 0)) return this.#encodeForm(type);
    if (document === undefined && this.#route.consumes === undefined) return undefined;
    const format = formatOf(type);
    this.#headers["content-type"] = format === "text" ? `${type}; charset=utf-8` : type;
    if (typeof document?.content !== "string" || format === "json") return document?.content;
    const value = parsed(document.content);
    const codec = await loadCodec(format);
    if (codec !== undefined) return codec.format(value, document.shape, document.name);
    return typeof value === "string" ? value : document.content;
  }

  async #encodeForm(type: string): Promise<string | Uint8Array> {
    if (type !== MULTIPART && this.#form.every(([, value]) => typeof value === "string")) {
      this.#headers["content-type"] = FORM;
      return new URLSearchParams(this.#form as [string, string][]).toString();
    }
    const form = new FormData();
    for (const [name, value, filename] of this.#form) {
      if (typeof value === "string") form.append(name, value);
      else form.append(name, value, filename);
    }
    const encoded = new Response(form);
    this.#headers["content-type"] = encoded.headers.get("content-type") ?? MULTIPART;
    return new Uint8Array(await encoded.arrayBuffer());
  }
}

/** JSON if the route allows it, else the first type that it lists. */
export function preferredType(types: readonly string[] = []): string {
  const essences = types.map(essenceOf);
  if (essences.some((range) => covers(range, JSON_TYPE))) return JSON_TYPE;
  return essences.find((type) => !/[*!]/.test(type)) ?? (essences.includes("text/*") ? TEXT : JSON_TYPE);
}
