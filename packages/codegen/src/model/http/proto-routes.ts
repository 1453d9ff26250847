import type { Route } from "./route.js";

/** What is used of a `google.api.HttpRule`. */
export interface HttpRule {
  readonly pattern: {
    readonly case: string | undefined;
    readonly value?: string | { kind: string; path: string } | undefined;
  };
  readonly body: string;
  readonly responseBody: string;
  readonly additionalBindings: readonly HttpRule[];
}

/** The routes of a service's methods that have a rule, by method name. Each keeps its default route as well. */
export function protoRoutes(rules: ReadonlyMap<string, HttpRule>): Map<string, Route[]> {
  const declared = [...rules].map(
    ([name, rule]) => [name, [rule, ...rule.additionalBindings].flatMap(routeOf)] as const,
  );
  const hasVerbs = declared.some(([, routes]) => routes.some(({ path }) => /:[^/}]*$/.test(path)));
  return new Map(
    declared
      .filter(([, routes]) => routes.length > 0)
      .map(([name, routes]) => [
        name,
        [...routes.map((route) => ({ ...route, path: patternOf(route.path, hasVerbs) })), { implicit: true }],
      ]),
  );
}

function routeOf({ pattern: { case: verb, value }, body, responseBody }: HttpRule): (Route & { path: string })[] {
  if (verb === undefined || value === undefined) return [];
  const { kind, path } = typeof value === "string" ? { kind: verb, path: value } : value;
  const methods = kind === "*" ? undefined : [kind.toUpperCase()];
  return [{ path, methods, body: body === "*" ? undefined : body, responseBody: responseBody || undefined }];
}

/**
 * Turns `{name=shelves/*}` into a variable with a regular expression. Where paths end in custom verbs,
 * no variable takes a colon, or `/{name}` would win over `/{name}:cancel`.
 */
function patternOf(template: string, hasVerbs: boolean): string {
  const [one, many] = hasVerbs ? ["[^/:]+", "(?:[^:]|/)+"] : ["[^/]+", ".+"];
  return template.replace(/\{([^=}]+)(?:=([^}]*))?\}/g, (_variable, name: string, segments = "*") => {
    if (segments === "*" && !hasVerbs) return `{${name}}`;
    const regexes = (segments as string)
      .split("/")
      .map((segment) => (segment === "*" ? one : segment === "**" ? many : segment.replace(/\W/g, "\\$&")));
    return `{${name}:${regexes.join("/")}}`;
  });
}
