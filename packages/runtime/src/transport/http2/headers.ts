/** What makes a list of fields a request, a response or trailers (RFC 9113, section 8). */
import { bareRecord } from "../../v8/records.js";
import { type Field, sizeOf } from "./hpack/table.js";

/** By name, in lower case. Repeated fields are joined. Streams may share one such object, so it must not be changed. */
export type IncomingHeaders = Readonly<Record<string, string | undefined>>;
/** Pseudo-headers must come first. An array is sent as several fields, and `undefined` not at all. */
export type OutgoingHeaders = Record<string, string | number | string[] | undefined>;

const MOST_BYTES = 64 * 1024;
const MOST_FIELDS = 1024;

const NAME = /^[a-z\d_!#$%&'*+.^`|~-]+$/;
const VALUE = /^[\t -~\x80-\xff]*$/;
const PSEUDO = /^:(?:method|scheme|authority|path|status)$/;
const PSEUDO_VALUE = /^[!-~\x80-\xff]+$/;
const FORBIDDEN = /[A-Z]|^:|^(?:connection|keep-alive|proxy-connection|transfer-encoding|upgrade)$/;
/** Of these, as in Node.js, only the first counts. */
const SINGLE =
  /^(?:authorization|content-(?:encoding|language|type)|date|host|if-[a-z-]+|location|proxy-authorization|range|referer|user-agent)$/;

/** An illegible field is left out, as in Node.js: Java sends an attachment as it is, with a line break too. */
type Role = "pseudo" | "regular" | "illegible" | "forbidden";

/** A field with its verdicts, which a table keeps, so that an index costs no checks. */
export interface CheckedField extends Field {
  /** What the name alone makes it. */
  readonly role: Role;
  readonly legible: boolean;
}

export function checkField(name: string, value: string, role = roleOf(name)): CheckedField {
  return { name, value, role, legible: (role === "pseudo" ? PSEUDO_VALUE : VALUE).test(value) };
}

function roleOf(name: string): Role {
  if (FORBIDDEN.test(name)) return PSEUDO.test(name) ? "pseudo" : "forbidden";
  return NAME.test(name) ? "regular" : "illegible";
}

/** The fields of one block. Past its limits it keeps no more, however often the block names a long one. */
export class HeaderSection {
  readonly headers: Record<string, string | undefined> = bareRecord();
  /** -1 without one. */
  contentLength = -1;
  tooLarge = false;
  #malformed = false;
  #bytes = 0;
  #fields = 0;
  #pseudoFields = 0;
  #isRequest: boolean | undefined;
  #isResponse: boolean | undefined;

  get isRequest(): boolean {
    this.#isRequest ??= !this.#malformed && isRequest(this.headers);
    return this.#isRequest;
  }

  get isResponse(): boolean {
    this.#isResponse ??= !this.#malformed && this.#pseudoFields === 1 && isStatus(this.headers[":status"]);
    return this.#isResponse;
  }

  get isTrailers(): boolean {
    return !this.#malformed && this.#pseudoFields === 0;
  }

  add(field: CheckedField): void {
    const { name, value, role, legible } = field;
    this.#bytes += sizeOf(field);
    if (++this.#fields > MOST_FIELDS || this.#bytes > MOST_BYTES) this.tooLarge = true;
    else if (role === "pseudo") {
      if (++this.#pseudoFields < this.#fields || !legible || name in this.headers) this.#malformed = true;
      this.headers[name] = value;
    } else if (role === "forbidden") this.#malformed = true;
    else if (role === "regular" && legible) this.#addRegular(name, value);
  }

  #addRegular(name: string, value: string): void {
    const earlier = this.headers[name];
    if (name === "te" && value.toLowerCase() !== "trailers") this.#malformed = true;
    else if (name === "content-length") {
      if (earlier !== undefined || !/^\d{1,15}$/.test(value)) this.#malformed = true;
      else this.contentLength = Number(value);
    }
    if (earlier === undefined) this.headers[name] = value;
    else if (!SINGLE.test(name)) this.headers[name] = `${earlier}${name === "cookie" ? "; " : ", "}${value}`;
  }
}

function isRequest(headers: IncomingHeaders): boolean {
  const { ":method": method, ":scheme": scheme, ":path": path, ":authority": authority = headers.host } = headers;
  if (method === undefined || authority === undefined || ":status" in headers) return false;
  if (method === "CONNECT") return scheme === undefined && path === undefined;
  return scheme !== undefined && (path?.[0] === "/" || (path === "*" && method === "OPTIONS"));
}

function isStatus(status: string | undefined): boolean {
  return status !== undefined && status !== "101" && /^[1-9]\d\d$/.test(status);
}
