import type { OutgoingHttpHeaders } from "node:http";
import type { CorsOptions } from "../../../core/http-route.js";
import { HttpError } from "../wire/http-error.js";
import type { Request } from "./request.js";

export type CorsPolicy = Required<CorsOptions>;

/**
 * A route's options on top of the server's, with Dubbo's defaults; undefined if neither has any.
 * Unlike in Dubbo, options that name no origin allow none.
 */
export function corsPolicy(server: CorsOptions | undefined, route: CorsOptions | undefined): CorsPolicy | undefined {
  if (server === undefined && route === undefined) return undefined;
  const merge = (
    key: "allowedOrigins" | "allowedMethods" | "allowedHeaders" | "exposedHeaders",
    fallback: string[],
  ): string[] => {
    const general = server?.[key] ?? [];
    const specific = route?.[key] ?? [];
    // The narrower of the two wins over `*`.
    const all = [...new Set([...general, ...specific])];
    const merged =
      general.length > 0 && specific.length > 0 && all.length > 1 ? all.filter((item) => item !== "*") : all;
    return merged.length > 0 ? merged : fallback;
  };
  const policy = {
    allowedOrigins: merge("allowedOrigins", []).map((origin) => origin.toLowerCase().replace(/\/$/, "")),
    allowedMethods: merge("allowedMethods", ["GET", "HEAD", "POST"]).map((method) => method.toUpperCase()),
    allowedHeaders: merge("allowedHeaders", ["*"]).map((header) => header.toLowerCase()),
    exposedHeaders: merge("exposedHeaders", []),
    allowCredentials: route?.allowCredentials ?? server?.allowCredentials ?? false,
    maxAgeSeconds: route?.maxAgeSeconds ?? server?.maxAgeSeconds ?? 1800,
  };
  if (policy.allowCredentials && policy.allowedOrigins.includes("*")) {
    throw new Error("CORS cannot allow credentials from every origin: list the origins in allowedOrigins");
  }
  return policy;
}

/** The method that a preflight request asks about; undefined for any other request. */
export function preflightMethod({ method, headers }: Request): string | undefined {
  return method === "OPTIONS" && headers.origin !== undefined ? headers["access-control-request-method"] : undefined;
}

/** Adds the CORS headers for a request to `headers`, or throws a 403. */
export function applyCors(policy: CorsPolicy | undefined, request: Request, headers: OutgoingHttpHeaders): void {
  if (policy === undefined) return;
  const asked = preflightMethod(request);
  headers.vary = "origin, access-control-request-method, access-control-request-headers";
  const { origin } = request.headers;
  if (origin === undefined || (asked === undefined && isOwn(origin, request))) return;
  const names = asked === undefined ? [] : (request.header("access-control-request-headers")?.match(/[^\s,]+/g) ?? []);
  const allowed =
    admits(policy, origin, asked ?? request.method) &&
    names.every((name) => lists(policy.allowedHeaders, name.toLowerCase()));
  if (!allowed) throw new HttpError(403, "Invalid CORS request");
  headers["access-control-allow-origin"] = policy.allowedOrigins.includes("*") ? "*" : origin;
  if (policy.allowCredentials) headers["access-control-allow-credentials"] = "true";
  if (policy.exposedHeaders.length > 0) headers["access-control-expose-headers"] = policy.exposedHeaders.join(", ");
  if (asked === undefined) return;
  headers["access-control-allow-methods"] = policy.allowedMethods.includes("*")
    ? asked
    : policy.allowedMethods.join(", ");
  if (names.length > 0) headers["access-control-allow-headers"] = names.join(", ");
  headers["access-control-max-age"] = String(policy.maxAgeSeconds);
}

/** Throws a 403 if a browser sends the request for another origin, and the policy does not admit that. */
export function refuseCrossSite(policy: CorsPolicy | undefined, request: Request): void {
  // A link or an image has no Origin.
  const origin = request.headers.origin ?? /^https?:\/\/[^/?#]+/.exec(request.headers.referer ?? "")?.[0];
  if (!mayBeCrossSite(origin, request) || (policy !== undefined && admits(policy, origin ?? "", request.method)))
    return;
  throw new HttpError(403, "Cross-site request refused");
}

function mayBeCrossSite(origin: string | undefined, request: Request): boolean {
  const site = request.headers["sec-fetch-site"];
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  if (origin !== undefined) return !isOwn(origin, request);
  // Without TLS a browser sends no Sec-Fetch-Site, and a page can withhold the Referer of its links.
  const { method, headers } = request;
  return (method === "GET" || method === "HEAD") && headers["user-agent"]?.startsWith("Mozilla/") === true;
}

/** The scheme is left out of the comparison, because a proxy may have ended TLS. */
function isOwn(origin: string, { headers }: Request): boolean {
  return origin.replace(/^https?:\/\//, "") === (headers.host ?? headers[":authority"]);
}

function admits({ allowedOrigins, allowedMethods }: CorsPolicy, origin: string, method: string): boolean {
  return allowedOrigins.some((pattern) => originFits(pattern, origin.toLowerCase())) && lists(allowedMethods, method);
}

function lists(allowed: readonly string[], item: string): boolean {
  return allowed.includes("*") || allowed.includes(item);
}

/** `*` in a pattern is any text, and `:[*]` or `:[80,8080]` at its end lists ports. */
function originFits(pattern: string, origin: string): boolean {
  const [, hostPattern, ports] = /^(.*):\[(\*|[\d,]+)\]$/.exec(pattern) ?? [];
  if (hostPattern !== undefined && ports !== undefined) {
    const port = /:(\d{1,5})$/.exec(origin)?.[1];
    const host = port === undefined ? origin : origin.slice(0, -port.length - 1);
    return lists(ports.split(","), port ?? "") && originFits(hostPattern, host);
  }
  const [first = "", ...pieces] = pattern.split("*");
  const last = pieces.pop();
  if (last === undefined) return pattern === origin;
  let position = origin.startsWith(first) ? first.length : -1;
  for (const piece of pieces) {
    const found = position < 0 ? -1 : origin.indexOf(piece, position);
    position = found < 0 ? -1 : found + piece.length;
  }
  return position >= 0 && origin.slice(position).endsWith(last);
}
