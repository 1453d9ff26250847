import type { OutgoingHttpHeaders } from "node:http2";
import { type Attachments, NO_ATTACHMENTS } from "../../../core/invoker.js";
import type { Target } from "../../../core/protocol.js";
import type { Method } from "../../../core/service.js";
import { formatAddress } from "../../../core/service-url.js";
import { writeAttachments } from "../wire/attachments.js";
import { ACCEPTED_ENCODINGS } from "../wire/compression.js";
import { encodeName } from "../wire/percent-encoding.js";

/** The headers of the calls of one method at one target. */
export class RequestHeaders {
  readonly #target: Target;
  readonly #fixed: Readonly<OutgoingHttpHeaders>;
  #shared: OutgoingHttpHeaders | undefined;

  constructor(target: Target, method: Method, application: string) {
    const { url, group, version } = target;
    this.#target = target;
    this.#fixed = {
      ":method": "POST",
      ":authority": formatAddress(url),
      ":path": encodeURI(`/${url.path}/${method.wireName ?? method.name}`),
      "content-type": "application/grpc+proto",
      te: "trailers",
      "grpc-timeout": undefined,
      "grpc-accept-encoding": ACCEPTED_ENCODINGS,
      "grpc-encoding": undefined,
      ...(application !== "" && { "tri-consumer-appname": encodeName(application) }),
      ...(group !== "" && { "tri-service-group": encodeName(group) }),
      ...(version !== "" && { "tri-service-version": encodeName(version) }),
    };
  }

  /** Calls without attachments share one object, so each must set `grpc-timeout` and `grpc-encoding` just before it is sent. */
  with(attachments: Readonly<Attachments>): OutgoingHttpHeaders {
    if (attachments !== NO_ATTACHMENTS) return this.#build(attachments);
    this.#shared ??= this.#build(attachments);
    return this.#shared;
  }

  #build(attachments: Readonly<Attachments>): OutgoingHttpHeaders {
    const headers = { ...this.#fixed };
    writeAttachments({ ...this.#target.attachments, ...attachments }, headers);
    return headers;
  }
}
