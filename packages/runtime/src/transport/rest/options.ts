import type { CorsOptions } from "../../core/http-route.js";

/** The reply to a failed call. */
export interface HttpErrorReply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string | readonly string[]>>;
  /** Sent as JSON. Default: `{ status, message }`, with the error's message. */
  readonly body?: unknown;
}

export interface OpenApiOptions {
  /** Default: `Dubbo services`. */
  readonly title?: string | undefined;
  /** Default: `1.0.0`. */
  readonly version?: string | undefined;
  readonly description?: string | undefined;
  /** Serves Swagger UI too, from the `swagger-ui-dist` package, which must be installed. Default false. */
  readonly swaggerUi?: boolean | undefined;
}

/** Which requests reach which methods. The names are those of Dubbo's `RestConfig`. */
export interface RoutingOptions {
  /** A prefix for every route. Default: none. */
  readonly contextPath?: string | undefined;
  /** Whether methods have the route `/<service>/<method>` without asking for it. Default true. */
  readonly enableDefaultMapping?: boolean | undefined;
  /** Whether `/users/` reaches `/users`. Default true. */
  readonly trailingSlashMatch?: boolean | undefined;
  /** Whether `/users.xml` reaches `/users`. Default true. */
  readonly suffixPatternMatch?: boolean | undefined;
  /** Default true. */
  readonly caseSensitiveMatch?: boolean | undefined;
  /** Default: no other origin is allowed. */
  readonly cors?: CorsOptions | undefined;
}

export interface HttpServerOptions extends RoutingOptions {
  /** The query parameter that chooses the reply's type. Default `format`. */
  readonly formatParameterName?: string | undefined;
  /** Answers 403 to what a browser sends for another origin, links and forms too, unless CORS admits it. Default false. */
  readonly refuseCrossSite?: boolean | undefined;
  /** Whether protobuf services answer gRPC-Web, Connect and dubbo-js 3. Default: as `enableDefaultMapping`. */
  readonly web?: boolean | undefined;
  /** Whether a 500 tells the caller its cause. Default false. */
  readonly verbose?: boolean | undefined;
  /** Answers for what an implementation or a filter threw. Undefined leaves the usual reply. */
  readonly mapError?: ((error: Error) => HttpErrorReply | undefined) | undefined;
  /** Serves `/dubbo/openapi/api-docs`. Default false. */
  readonly openapi?: boolean | OpenApiOptions | undefined;
  /** How long a caller may take to send its body, and to read a reply or an event. Default 60,000. */
  readonly transferTimeoutMs?: number | undefined;
  /** How long an HTTP/1.1 connection stays open without a complete request head. Default 75,000. */
  readonly idleTimeoutMs?: number | undefined;
}
