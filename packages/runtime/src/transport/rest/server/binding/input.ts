import type { Allowance } from "../../../../codecs/expansion.js";
import { jsonAllowance } from "../../../../codecs/json/json-cost.js";
import { parseJson } from "../../../../codecs/json/parse-json.js";
import type { HttpSource } from "../../../../core/http-route.js";
import type { Limits } from "../../../../core/limits.js";
import type { Shape } from "../../../../schema/shape.js";
import { splitPairs } from "../../wire/attachment-headers.js";
import { HttpError } from "../../wire/http-error.js";
import { type DocumentCodec, formatOf, JSON_TYPE } from "../../wire/media-type.js";
import type { PathPattern } from "../../wire/path-pattern.js";
import { decodeComponent, type Request } from "../request.js";
import type { PathMatch } from "../routing/path-tree.js";

/** The sources that hold names and texts. */
export type TextSource = Extract<HttpSource, "path" | "matrix" | "param" | "form" | "header" | "cookie">;

/** A request whose body has been read, as one route sees it. */
export class Input {
  readonly request: Request;
  readonly #match: PathMatch<{ readonly pattern: PathPattern }>;
  readonly #codec: DocumentCodec | undefined;
  readonly limits: Limits;
  /** For the parsed body and the arguments that are made from it. */
  readonly allowance: Allowance;
  #json: unknown;

  constructor(
    request: Request,
    match: PathMatch<{ readonly pattern: PathPattern }>,
    codec: DocumentCodec | undefined,
    limits: Limits,
  ) {
    this.request = request;
    this.#match = match;
    this.#codec = codec;
    this.limits = limits;
    this.allowance = jsonAllowance(limits);
  }

  /** The parsed body, a string for text, or bytes. Undefined for an empty body and for a form. */
  document(guide?: Shape): unknown {
    const { request } = this;
    if (request.body.length === 0 || request.isForm) return undefined;
    if (this.#codec !== undefined) return this.#codec.parse(request.text, guide, this.limits.nestingDepth);
    switch (formatOf(request.mediaType || JSON_TYPE)) {
      case "json":
        this.#json ??= parseJson(request.text, this.limits.nestingDepth, this.allowance);
        return this.#json;
      case "text":
        return request.text;
      case "binary":
        return new Uint8Array(request.body);
      default:
        throw new HttpError(415, `Unsupported Media Type '${request.mediaType}'`);
    }
  }

  pairs(source: TextSource): URLSearchParams {
    const { request } = this;
    const { captures, value } = this.#match;
    switch (source) {
      case "param":
        return request.params;
      case "form":
        return request.form;
      case "cookie":
        return request.cookies;
      case "header":
        return new URLSearchParams(
          Object.keys(request.headers).flatMap((name): [string, string][] =>
            name.startsWith(":") ? [] : [[name, request.header(name) ?? ""]],
          ),
        );
      case "path":
        return new URLSearchParams(
          value.pattern.variables.flatMap((name, index): [string, string][] =>
            name === "" ? [] : [[name, decodeComponent(captures[index]?.split(";", 1)[0] ?? "")]],
          ),
        );
      case "matrix":
        return new URLSearchParams(
          captures
            .flatMap((text) => splitPairs(text, ";"))
            .flatMap(([name, list]) => list.split(",").map((item): [string, string] => [name, decodeComponent(item)])),
        );
    }
  }
}
