/** What the options of plain HTTP accept. */
import type { CorsOptions, HttpRoute } from "../../core/http-route.js";
import type { Service } from "../../core/service.js";
import {
  anyObject,
  callable,
  either,
  fields,
  flag,
  integer,
  listOf,
  matching,
  oneOf,
  oneOrMore,
  orFalse,
  type Rule,
  type Rules,
  recordOf,
} from "../../options/option-rule.js";
import type { HttpServerOptions, OpenApiOptions } from "../../transport/rest/options.js";

const anyText = matching(/^/, "text");
const texts = listOf(matching(/^[ -~]+$/, "printable ASCII"));
const source = oneOf("auto", "path", "matrix", "param", "form", "header", "cookie", "part", "body", "bean", "none");
const binding: Rule = {
  expected: `an object whose "from" is ${source.expected}`,
  accepts: (value) => source.accepts((value as { from?: unknown } | null)?.from),
};

const CORS: Rules<CorsOptions> = {
  allowedOrigins: texts,
  allowedMethods: texts,
  allowedHeaders: texts,
  exposedHeaders: texts,
  allowCredentials: flag,
  maxAgeSeconds: integer(0),
};

const OPENAPI: Rules<OpenApiOptions> = { title: anyText, version: anyText, description: anyText, swaggerUi: flag };

const HTTP: Rules<HttpServerOptions> = {
  contextPath: matching(/^[^?*{}#]*$/, "a path without wildcards"),
  enableDefaultMapping: flag,
  trailingSlashMatch: flag,
  suffixPatternMatch: flag,
  caseSensitiveMatch: flag,
  cors: fields(CORS),
  refuseCrossSite: flag,
  formatParameterName: anyText,
  web: flag,
  verbose: flag,
  mapError: callable,
  openapi: { ...either(flag, anyObject), fields: OPENAPI },
  transferTimeoutMs: integer(1),
  idleTimeoutMs: integer(1),
};

const ROUTE: Rules<HttpRoute> = {
  path: anyText,
  methods: texts,
  params: listOf(anyText),
  headers: texts,
  consumes: texts,
  produces: texts,
  args: recordOf(anyText, binding),
  body: anyText,
  responseBody: anyText,
  status: integer(200, 599),
  cors: fields(CORS),
  implicit: flag,
};

export const HTTP_RULE: Rule = fields(HTTP);

export function routesRule(service: Service): Rule {
  const routes = orFalse({ ...oneOrMore(anyObject), fields: ROUTE });
  return orFalse(fields(Object.fromEntries(service.methods.map(({ localName }) => [localName, routes]))));
}
