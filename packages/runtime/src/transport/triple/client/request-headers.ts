import { type Attachments, NO_ATTACHMENTS } from "../../../core/invoker.js";
import type { Target } from "../../../core/protocol.js";
import type { Method } from "../../../core/service.js";
import { formatAddress } from "../../../core/service-url.js";
import type { OutgoingHeaders } from "../../http2/headers.js";
import { HeaderList } from "../../http2/hpack/encoder.js";
import { writeAttachments } from "../wire/attachments.js";
import { ACCEPTED_ENCODINGS } from "../wire/compression.js";
import { encodeName } from "../wire/percent-encoding.js";

/** The headers of the calls of one method at one target. */
export class RequestHeaders {
  /** Those that all calls have. */
  readonly fixed: HeaderList;
  readonly #target: Target;
  #shared: OutgoingHeaders | undefined;

  constructor(target: Target, method: Method, application: string, scheme: "http" | "https") {
    const { url, group, version } = target;
    this.#target = target;
    this.fixed = new HeaderList({
      ":method": "POST",
      ":scheme": scheme,
      ":authority": formatAddress(url),
      ":path": encodeURI(`/${url.path}/${method.wireName ?? method.name}`),
      "content-type": "application/grpc+proto",
      te: "trailers",
      "grpc-accept-encoding": ACCEPTED_ENCODINGS,
      ...(application !== "" && { "tri-consumer-appname": encodeName(application) }),
      ...(group !== "" && { "tri-service-group": encodeName(group) }),
      ...(version !== "" && { "tri-service-version": encodeName(version) }),
    });
  }

  /**
   * The other headers of one call. Calls without attachments share one object, so each must set `grpc-timeout` and
   * `grpc-encoding` just before it is sent.
   */
  others(attachments: Readonly<Attachments>): OutgoingHeaders {
    if (attachments !== NO_ATTACHMENTS) return this.#build(attachments);
    this.#shared ??= this.#build(attachments);
    return this.#shared;
  }

  #build(attachments: Readonly<Attachments>): OutgoingHeaders {
    const headers = { "grpc-timeout": undefined, "grpc-encoding": undefined };
    writeAttachments({ ...this.#target.attachments, ...attachments }, headers);
    return headers;
  }
}
