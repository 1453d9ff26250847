/** How methods appear as plain HTTP. Routes are stored in generated code: released forms must keep working. */
import type { IncomingHttpHeaders } from "node:http";

/**
 * Where an argument comes from. `param` is the query, then a form. `auto` is Dubbo's default: the body
 * or a member of it, then a `param`. `bean` fills an object's fields from parameters. `none` passes null.
 */
export type HttpSource =
  "auto" | "path" | "matrix" | "param" | "form" | "header" | "cookie" | "part" | "body" | "bean" | "none";

export interface HttpBinding {
  readonly from: HttpSource;
  /** Default: the Java name of the parameter or field. */
  readonly name?: string;
  /** Whether a request without the value gets a 400. Default false. */
  readonly required?: boolean;
  /** The text to use when the value is missing or empty. */
  readonly default?: string;
  /** Fields of an object that have sources of their own, by Java name. */
  readonly fields?: Readonly<Record<string, HttpBinding>>;
}

/** Dubbo's `CorsConfig`. */
export interface CorsOptions {
  /** Origins, `*`, or patterns such as `https://*.example.com` and `http://localhost:[*]`. */
  readonly allowedOrigins?: readonly string[];
  /** Default: GET, HEAD and POST. */
  readonly allowedMethods?: readonly string[];
  /** Default: any. */
  readonly allowedHeaders?: readonly string[];
  readonly exposedHeaders?: readonly string[];
  readonly allowCredentials?: boolean;
  /** Default 1800. */
  readonly maxAgeSeconds?: number;
}

export interface HttpRoute {
  /** A pattern below the context path. Default: `/<service>/<method>`. */
  readonly path?: string;
  /** Default: any. */
  readonly methods?: readonly string[];
  /** Conditions on the query. Each is `name`, `!name`, `name=value` or `name!=value`. */
  readonly params?: readonly string[];
  /** In the notation of `params`. */
  readonly headers?: readonly string[];
  readonly consumes?: readonly string[];
  readonly produces?: readonly string[];
  /** By Java parameter name. One that is not listed is `auto`. */
  readonly args?: Readonly<Record<string, HttpBinding>>;
  /** Protobuf only: the field of the request that the body fills. Default `*`, the whole; empty for no body. */
  readonly body?: string;
  /** Protobuf only: the field of the response that is sent in place of the whole. */
  readonly responseBody?: string;
  /** The status of a success. Default 200. */
  readonly status?: number;
  /** Added to the server's options. */
  readonly cors?: CorsOptions;
  /** No annotation on the method asked for this route, so `enableDefaultMapping: false` removes it. */
  readonly implicit?: boolean;
}

/** Routes that replace the generated ones, by TypeScript method name. `false` keeps a method, or all, off HTTP. */
export type HttpOverrides = false | Readonly<Record<string, HttpRoute | readonly HttpRoute[] | false | undefined>>;

/** The request that a handler is serving. */
export interface HttpRequest {
  readonly method: string;
  /** The path and the query, as they were sent. */
  readonly url: string;
  /** By lower-case name. */
  readonly headers: Readonly<IncomingHttpHeaders>;
  readonly query: URLSearchParams;
  readonly cookies: URLSearchParams;
  readonly body: Uint8Array;
}

/** What a handler may change in its reply, until it returns or its stream yields for the first time. */
export interface HttpResponse {
  status: number;
  /** Setting `content-type` also chooses how the result is written. */
  setHeader(name: string, value: string | readonly string[]): void;
  /** Answers with no body. The default status is 302. */
  redirect(location: string, status?: number): void;
}

export interface HttpContext {
  readonly request: HttpRequest;
  readonly response: HttpResponse;
}
