import { type Method, streamsResponses } from "../../../core/service.js";
import type { ExportedService } from "../../../core/service-table.js";
import type { OpenApiOptions, RoutingOptions } from "../options.js";
import { EVENTS, essenceOf, JSON_TYPE, takesBody } from "../wire/media-type.js";
import { type PathPattern, parsePattern } from "../wire/path-pattern.js";
import { demandedValues, joinPaths, overloadSuffix, type Route, routesOf } from "../wire/routes.js";
import { Components, described, type JsonSchema } from "./components.js";
import { javaOperation } from "./java-operation.js";
import type { ParameterObject } from "./operation-types.js";
import { protoOperation } from "./proto-operation.js";

/** A service, and how it is provided if that is known. */
export type Described = Pick<ExportedService, "service"> & Partial<ExportedService>;

const VERBS = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

const ERROR: JsonSchema = {
  type: "object",
  properties: { message: { type: "string" }, status: { type: "string", examples: ["404"] } },
  required: ["message", "status"],
};

/**
 * The OpenAPI 3.1 document of some services, ready for `JSON.stringify`. A method that has routes of its
 * own is listed under those alone. Of routes that differ only in their conditions, the first is listed.
 */
export function openApiDocument(
  services: readonly Described[],
  options: OpenApiOptions & RoutingOptions = {},
): JsonSchema {
  const {
    title = "Dubbo services",
    version = "1.0.0",
    description,
    contextPath = "",
    enableDefaultMapping = true,
  } = options;
  const components = new Components();
  const paths: Record<string, Record<string, JsonSchema>> = {};
  const tags = new Map<string, JsonSchema>();
  const ids = new Set<string>();
  for (const subject of services) {
    const { service, name = service.name, http } = subject;
    const keys = keyParameters(services.filter((other) => other.service === service));
    for (const method of service.methods) {
      const all = routesOf(method, [name], http);
      const declared = all.filter(({ implicit }) => !implicit);
      for (const route of declared.length > 0 || !enableDefaultMapping ? declared : all.slice(0, 1)) {
        const pattern = parsePattern(joinPaths(contextPath, route.path) + overloadSuffix(service, method, route, name));
        const { template, names } = templateOf(pattern);
        for (const verb of (route.methods ?? ["POST"]).map((each) => each.toLowerCase())) {
          if (!VERBS.includes(verb) || paths[template]?.[verb] !== undefined) continue;
          let operationId = `${name.replace(/.*[.$]/, "")}_${method.localName}`;
          while (ids.has(operationId)) operationId += "_";
          ids.add(operationId);
          tags.set(name, { name, description: described(service.docs, service.name).description });
          const operation = operationOf({ subject, method, route, verb, pattern, names, keys }, components);
          paths[template] = { ...paths[template], [verb]: { tags: [name], operationId, ...operation } };
        }
      }
    }
  }
  return {
    openapi: "3.1.0",
    info: { title, version, description },
    tags: [...tags.values()],
    paths,
    components: { schemas: components.build() },
  };
}

interface Placement {
  readonly subject: Described;
  readonly method: Method;
  readonly route: Route;
  readonly verb: string;
  readonly pattern: PathPattern;
  /** The variables of the path template. */
  readonly names: readonly string[];
  readonly keys: readonly ParameterObject[];
}

function operationOf(
  { subject: { service }, method, route, verb, pattern, names, keys }: Placement,
  components: Components,
): JsonSchema {
  const placement = { takesBody: takesBody(verb.toUpperCase()), variables: pattern.variables };
  const { parameters, body, result } =
    method.format === "java"
      ? javaOperation(service, method, route, placement, components)
      : protoOperation(method.proto, route, placement, service.docs, components);
  const inPath = names.map((name) => ({
    ...(parameters.find((each) => each.in === "path" && each.name === name) ?? {
      name,
      in: "path",
      schema: { type: "string" },
    }),
    required: true,
  }));
  const others = [
    ...parameters.filter((each) => each.in !== "path"),
    ...demandedParameters(route.params, "query"),
    ...demandedParameters(route.headers, "header"),
    ...keys,
  ].filter(
    (each, index, list) => list.findIndex((other) => other.name === each.name && other.in === each.in) === index,
  );
  const key = `${service.name}#${method.localName}`;
  const streams = streamsResponses(method);
  const { status = 200 } = route;
  const bodiless = status === 204 || (status !== 200 && result.schema.type === "null");
  return {
    ...described(service.docs, key),
    parameters: [...inPath, ...others],
    requestBody: body && { required: body.required, content: contentOf(route.consumes, body) },
    responses: {
      [status]: {
        description:
          described(service.docs, `${key}()`).description ?? (streams ? "One event for each message." : "The result."),
        content: bodiless ? undefined : contentOf(streams ? [EVENTS] : route.produces, result),
      },
      default: {
        description: "A failure.",
        content: { [JSON_TYPE]: { schema: components.refer("org.apache.dubbo.ErrorResponse", () => ERROR) } },
      },
    },
  };
}

function contentOf(listed: readonly string[] = [], { schema, type }: { schema: JsonSchema; type: string }): JsonSchema {
  const types = listed.filter((each) => !each.startsWith("!")).map(essenceOf);
  return Object.fromEntries((types.length > 0 ? types : [type]).map((each) => [each, { schema }]));
}

function demandedParameters(conditions: readonly string[] | undefined, place: "query" | "header"): ParameterObject[] {
  return demandedValues(conditions).map(([name, value]) => ({
    name,
    in: place,
    required: true,
    schema: { type: "string", ...(value !== "" && { enum: [value] }) },
  }));
}

/** A service that is provided once needs neither header. */
function keyParameters(provided: readonly Described[]): ParameterObject[] {
  return (["group", "version"] as const).flatMap((part) => {
    const values = [...new Set(provided.map((each) => each[part] ?? ""))].filter((value) => value !== "");
    const parameter = { name: `tri-service-${part}`, in: "header" as const, schema: { type: "string", enum: values } };
    return provided.length > 1 && values.length > 0 ? [parameter] : [];
  });
}

/** OpenAPI has neither wildcards nor regular expressions in paths. */
function templateOf({ segments }: PathPattern): { template: string; names: string[] } {
  const names: string[] = [];
  const spelled = segments.map((tokens) =>
    tokens.map((token) => {
      if (token.kind === "literal") return token.text;
      names.push(token.kind === "variable" ? token.name : `wildcard${names.length + 1}`);
      return `{${names.at(-1)}}`;
    }),
  );
  return { template: `/${spelled.map((pieces) => pieces.join("")).join("/")}`, names };
}
