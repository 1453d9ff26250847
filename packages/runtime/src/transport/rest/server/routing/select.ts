import { formatServiceKey, normalizeVersion } from "../../../../core/service-table.js";
import { HttpError } from "../../wire/http-error.js";
import { comparePatterns } from "../../wire/path-pattern.js";
import type { Request } from "../request.js";
import { CONDITIONS, type Condition } from "./conditions.js";
import type { Match, RouteTable } from "./route-table.js";

/**
 * The routes that serve a request best: one, or several overloads. Empty if no route has the path;
 * throws an HttpError if some have the path but none takes the request.
 */
export function selectRoutes(table: RouteTable, request: Request): Match[] {
  const exact = table.match(request.path);
  let candidates = exact.filter(({ value }) => value.conditions.unmet(request) === undefined);
  if (candidates.length === 0) {
    const near = [exact, ...table.matchLoosely(request.path)];
    const fitting = near.map((matches) => matches.filter(({ value }) => value.conditions.unmet(request) === undefined));
    candidates = fitting.find((matches) => matches.length > 0) ?? refuse(near.flat(), request);
  }
  return candidates.length === 0 ? candidates : chooseService(candidates, request);
}

/** Every route that has the path, whatever its conditions, the most specific first. */
export function routesAt(table: RouteTable, path: string): Match[] {
  return [table.match(path), ...table.matchLoosely(path)].flatMap((matches) =>
    matches.sort((a, b) => comparePatterns(a.value.pattern, b.value.pattern)),
  );
}

export function allowedMethods(matches: readonly Match[]): string {
  const methods = matches.map(({ value }) => value.conditions.methods);
  const all = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
  return [...new Set(methods.flatMap((listed) => (listed.length > 0 ? listed : all)))].join(",");
}

function refuse(matches: readonly Match[], request: Request): Match[] {
  const unmet = matches.map(({ value }) => value.conditions.unmet(request));
  const furthest: Condition | undefined = CONDITIONS.findLast((condition) => unmet.includes(condition));
  switch (furthest) {
    case "method":
      throw new HttpError(405, `Request method '${request.method}' not supported`, { allow: allowedMethods(matches) });
    case "consumes":
      throw new HttpError(415, `Content type '${request.headers["content-type"] ?? null}' not supported`);
    case "produces":
      throw new HttpError(406, "Could not find acceptable representation");
    case "params":
      throw new HttpError(400, "Unsatisfied query parameter conditions");
    default:
      return [];
  }
}

/** A request that names a group or a version gets exactly that; one that names neither gets the only choice. */
function chooseService(candidates: Match[], request: Request): Match[] {
  const { headers } = request;
  const group = String(headers["tri-service-group"] ?? headers["rest-service-group"] ?? "");
  const version = normalizeVersion((headers["tri-service-version"] ?? headers["rest-service-version"])?.toString());
  const named = group !== "" || version !== "";
  if (!named && candidates.length === 1) return candidates;
  const hasKey = ({ value: { exported } }: Match): boolean => exported.group === group && exported.version === version;
  const top = best(candidates, request);
  const chosen = named ? best(candidates.filter(hasKey), request) : top.filter(hasKey);
  if (chosen.length > 0) return chosen;
  const provided = [...new Set(top.map(({ value }) => value.exported))];
  if (!named && provided.length === 1) return top;
  const wanted = formatServiceKey({ name: provided[0]?.name ?? "", group, version });
  throw new HttpError(
    404,
    `service ${wanted} is not provided here; provided are ${provided.map(formatServiceKey).join(", ")}`,
  );
}

function best(matches: Match[], request: Request): Match[] {
  const compare = ({ value: a }: Match, { value: b }: Match): number =>
    comparePatterns(a.pattern, b.pattern) || a.conditions.compare(b.conditions, request);
  const [first] = matches.sort(compare);
  return first === undefined ? matches : matches.filter((match) => compare(first, match) === 0);
}
