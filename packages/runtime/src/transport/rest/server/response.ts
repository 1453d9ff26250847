import { type OutgoingHttpHeaders, validateHeaderName, validateHeaderValue } from "node:http";
import type { HttpResponse } from "../../../core/http-route.js";

/** Headers that describe the connection or the framing, which only the transport may set. */
const FRAMING =
  /^(?:connection|content-length|http2-settings|keep-alive|proxy-connection|te|transfer-encoding|upgrade)$/;

/** The status and the headers of a reply that has not been sent. A bad value throws where it is set. */
export class Response implements HttpResponse {
  readonly headers: OutgoingHttpHeaders = {};
  #status = 200;
  #redirected = false;

  get status(): number {
    return this.#status;
  }

  set status(status: number) {
    if (!Number.isInteger(status) || status < 200 || status > 599) {
      throw new RangeError(`a status must be from 200 to 599, not ${status}`);
    }
    this.#status = status;
  }

  get redirected(): boolean {
    return this.#redirected;
  }

  setHeader(name: string, value: string | readonly string[]): void {
    const key = name.toLowerCase();
    const values = [value].flat().map(String);
    validateHeaderName(name);
    for (const one of values) validateHeaderValue(name, one);
    if (FRAMING.test(key) || key === "__proto__") throw new TypeError(`the header ${name} cannot be set`);
    this.headers[key] = key === "set-cookie" ? values : values.join(", ");
  }

  redirect(location: string, status = 302): void {
    this.setHeader("location", location.replace(/[^!-~]+/g, encodeURIComponent));
    this.status = status;
    this.#redirected = true;
  }
}
