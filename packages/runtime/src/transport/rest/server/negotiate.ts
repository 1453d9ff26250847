import { ANY, BINARY, covers, essenceOf, formatOf, JSON_TYPE, TEXT, typeOfExtension } from "../wire/media-type.js";
import type { Request } from "./request.js";

/** What a method returns, as far as the choice of a media type depends on it. */
export type ResultKind = "string" | "bytes" | "other";

/** Types that a browser would run. Only a route or its handler may choose them, never the caller. */
const ACTIVE = /html|script|svg|xsl|css/;

/** The reply's content type: by `produces`, Accept, the format parameter, the suffix, the request's type, or JSON. */
export function negotiate(request: Request, produces: readonly string[], kind: ResultKind, formatName: string): string {
  for (const range of produces.length === 0 ? produces : request.accepted) {
    const produced = produces.find((type) => !/[*!]/.test(type) && covers(range, essenceOf(type)));
    if (produced !== undefined) return produced;
  }
  const accepted = acceptedType(request.accepted, kind);
  // Browsers and HTTP libraries send a list that ends in a wildcard whatever the user wants.
  const firm = accepted !== undefined && !request.accepted.includes(ANY);
  const chosen = firm ? accepted : (namedType(request, formatName) ?? accepted ?? echoedType(request));
  if (chosen === JSON_TYPE) return chosen;
  const format = formatOf(chosen);
  if (format === undefined || (format === "binary" && kind !== "bytes")) return JSON_TYPE;
  if (kind === "bytes" && (format === "xml" || ACTIVE.test(chosen))) return BINARY;
  return ACTIVE.test(chosen) ? TEXT : chosen;
}

function acceptedType(accepted: readonly string[], kind: ResultKind): string | undefined {
  for (const range of accepted) {
    if (range === ANY) continue;
    const type = range === "text/*" ? TEXT : range;
    const format = formatOf(type);
    if (format === undefined || type.includes("*")) continue;
    // As in Spring MVC, an object is not sent as text to a caller that takes anything.
    return format === "text" && kind !== "string" && accepted.includes(ANY) ? JSON_TYPE : type;
  }
  return undefined;
}

function echoedType({ mediaType }: Request): string {
  return formatOf(mediaType) === "text" ? TEXT : mediaType;
}

function namedType(request: Request, formatName: string): string | undefined {
  const format = request.hasQuery ? request.query.get(formatName) : null;
  const { path } = request;
  return (
    (format === null ? undefined : typeOfExtension(format)) ?? typeOfExtension(path.slice(path.lastIndexOf(".") + 1))
  );
}
