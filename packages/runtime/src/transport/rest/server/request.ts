import type { IncomingHttpHeaders } from "node:http";
import { unescape as percentDecode } from "node:querystring";
import type { HttpRequest } from "../../../core/http-route.js";
import { splitPairs } from "../wire/attachment-headers.js";
import { HttpError } from "../wire/http-error.js";
import { acceptedTypes, charsetOf, decodeText, essenceOf, FORM, MULTIPART } from "../wire/media-type.js";
import type { Part } from "../wire/multipart.js";
import { type Exchange, NO_BODY } from "./exchange/exchange.js";

const MAX_FORM_FIELDS = 10_000;

const NO_PARTS: readonly Part[] = [];

/** A request, taken apart as far as someone asks. */
export class Request implements HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  /** Still percent-encoded, without dot segments and doubled slashes. */
  readonly path: string;
  /** In lower case and without parameters; empty if the request has none. */
  readonly mediaType: string;
  body: Buffer = NO_BODY;
  parts: readonly Part[] = NO_PARTS;
  readonly #search: string;
  #query: URLSearchParams | undefined;
  #form: URLSearchParams | undefined;
  #params: URLSearchParams | undefined;
  #cookies: URLSearchParams | undefined;
  #accepted: readonly string[] | undefined;

  constructor({ method, url, headers }: Pick<Exchange, "method" | "url" | "headers">) {
    const question = url.indexOf("?");
    this.method = method;
    this.url = url;
    this.headers = headers;
    this.path = normalizePath(question < 0 ? url : url.slice(0, question));
    this.mediaType = essenceOf(headers["content-type"] ?? "");
    this.#search = question < 0 ? "" : url.slice(question);
  }

  get hasQuery(): boolean {
    return this.#search !== "";
  }

  get isForm(): boolean {
    return this.mediaType === FORM || this.mediaType === MULTIPART;
  }

  get query(): URLSearchParams {
    this.#query ??= new URLSearchParams(this.#search);
    return this.#query;
  }

  /** The fields of a form or a multipart body, once `readForm` has run. */
  get form(): URLSearchParams {
    this.#form ??= new URLSearchParams();
    return this.#form;
  }

  /** The query, then the form. */
  get params(): URLSearchParams {
    this.#params ??= this.#form === undefined ? this.query : new URLSearchParams([...this.query, ...this.#form]);
    return this.#params;
  }

  get cookies(): URLSearchParams {
    this.#cookies ??= new URLSearchParams(
      splitPairs(this.headers.cookie ?? "", ";").map(([name, value]): [string, string] => [
        name,
        value.replace(/^"(.*)"$/, "$1"),
      ]),
    );
    return this.#cookies;
  }

  /** The media ranges in Accept, best first. */
  get accepted(): readonly string[] {
    this.#accepted ??= acceptedTypes(this.headers.accept);
    return this.#accepted;
  }

  /** The body in its charset. */
  get text(): string {
    return decodeText(this.body, charsetOf(this.headers["content-type"]));
  }

  header(name: string): string | undefined {
    const key = name.toLowerCase();
    return Object.hasOwn(this.headers, key) ? this.headers[key]?.toString() : undefined;
  }

  /** Parses the body, which must have been read and must be a form. */
  async readForm(): Promise<void> {
    if (this.mediaType === FORM) {
      this.#form = parseForm(this.body.toString("latin1"), charsetOf(this.headers["content-type"]));
    } else {
      const { parseMultipart } = await import("../wire/multipart.js");
      ({ fields: this.#form, parts: this.parts } = await parseMultipart(this.body, this.headers, MAX_FORM_FIELDS));
    }
  }
}

/** A path variable or a matrix value. As in Java, `+` is a space. */
export function decodeComponent(text: string): string {
  return percentDecode(text.replaceAll("+", " "));
}

function normalizePath(target: string): string {
  if (target.startsWith("/") && !target.includes("//") && !target.includes("/.")) return target;
  const segments: string[] = [];
  const path = target.replace(/^https?:\/\/[^/]*/i, "");
  for (const segment of path.split("/")) {
    if (segment === "..") segments.pop();
    else if (segment !== "" && segment !== ".") segments.push(segment);
  }
  return `/${segments.join("/")}${segments.length > 0 && path.endsWith("/") ? "/" : ""}`;
}

/** `bytes` has one character for each byte. URLSearchParams itself knows no charset but UTF-8. */
function parseForm(bytes: string, charset: string): URLSearchParams {
  const pairs = bytes.split("&", MAX_FORM_FIELDS + 1);
  if (pairs.length > MAX_FORM_FIELDS) throw new HttpError(413, `The form has more than ${MAX_FORM_FIELDS} fields`);
  const toByte = (escaped: string): string =>
    escaped === "+" ? " " : String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
  const decode = (text: string): string =>
    decodeText(Buffer.from(text.replace(/\+|%[\da-f]{2}/gi, toByte), "latin1"), charset);
  const form = new URLSearchParams();
  for (const pair of pairs) {
    const equals = pair.includes("=") ? pair.indexOf("=") : pair.length;
    if (pair !== "") form.append(decode(pair.slice(0, equals)), decode(pair.slice(equals + 1)));
  }
  return form;
}
