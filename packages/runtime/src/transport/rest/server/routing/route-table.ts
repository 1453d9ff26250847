import { messageOf } from "../../../../core/rpc-error.js";
import type { Method } from "../../../../core/service.js";
import { type ExportedService, formatServiceKey } from "../../../../core/service-table.js";
import type { Page } from "../../openapi/pages.js";
import type { RoutingOptions } from "../../options.js";
import { typeOfExtension } from "../../wire/media-type.js";
import { type PathPattern, parsePattern } from "../../wire/path-pattern.js";
import { joinPaths, namesOf, type Route, routesOf, signatureOf } from "../../wire/routes.js";
import type { Binder, BinderFactory } from "../binding/binder.js";
import { type CorsPolicy, corsPolicy } from "../cors.js";
import { Conditions } from "./conditions.js";
import { needsRegex, type PathMatch, PathTree } from "./path-tree.js";

/** One route to one method of one provided service. */
export interface Mapping {
  readonly exported: ExportedService;
  readonly method: Method;
  readonly route: Route;
  readonly pattern: PathPattern;
  readonly conditions: Conditions;
  readonly binder: Binder;
  readonly cors: CorsPolicy | undefined;
}

export type Match = PathMatch<Mapping>;

/** The routes of a fixed list of services. */
export class RouteTable {
  /** Routes that were left out, because they are malformed or clash with an earlier one. */
  readonly problems: string[] = [];
  /** What is served beside the routes, by path. */
  pages: ReadonlyMap<string, Page> | undefined;
  readonly #options: RoutingOptions;
  /** Few routes differ in their conditions. Sharing them keeps a large table in the processor's cache. */
  readonly #conditions = new Map<string, Conditions>();
  #tree: PathTree<Mapping> | undefined;

  private constructor(options: RoutingOptions) {
    this.#options = options;
  }

  static async build(
    services: readonly ExportedService[],
    binderOf: BinderFactory,
    options: RoutingOptions,
  ): Promise<RouteTable> {
    const table = new RouteTable(options);
    const mappings = services.flatMap((exported) => table.#mappingsOf(exported, binderOf));
    const engine = mappings.some(({ pattern }) => needsRegex(pattern)) ? (await import("re2js")).RE2JS : undefined;
    const tree = new PathTree<Mapping>(options.caseSensitiveMatch ?? true, engine);
    for (const mapping of mappings) table.#attempt(mapping, () => table.#add(tree, mapping));
    table.#tree = tree;
    return table;
  }

  /** The routes that fit the path as it is. */
  match(path: string): Match[] {
    return this.#tree?.match(path) ?? [];
  }

  /** The routes that fit the path without its trailing slash, then without its suffix, then without `~signature`. */
  *matchLoosely(path: string): Generator<Match[]> {
    const { trailingSlashMatch = true, suffixPatternMatch = true } = this.#options;
    let rest = path;
    if (trailingSlashMatch && rest.length > 1 && rest.endsWith("/")) {
      rest = rest.slice(0, -1);
      yield this.match(rest);
    }
    const dot = rest.lastIndexOf(".");
    if (suffixPatternMatch && typeOfExtension(rest.slice(dot + 1)) !== undefined) {
      rest = rest.slice(0, dot);
      yield this.match(rest);
    }
    const tilde = rest.lastIndexOf("~");
    if (tilde > rest.lastIndexOf("/")) {
      const signature = rest.slice(tilde + 1).replace(/%5B/gi, "[");
      yield this.match(rest.slice(0, tilde)).filter(({ value }) => signatureOf(value.method) === signature);
    }
  }

  #mappingsOf(exported: ExportedService, binderOf: BinderFactory): Mapping[] {
    const { contextPath = "", enableDefaultMapping = true, cors } = this.#options;
    const { service, name, http } = exported;
    const mappings: Mapping[] = [];
    for (const method of service.methods) {
      for (const route of routesOf(method, namesOf(service, name), http)) {
        if (route.implicit && !enableDefaultMapping) continue;
        this.#attempt({ exported, method, route }, () => {
          const pattern = parsePattern(joinPaths(contextPath, route.path));
          const conditions = this.#conditionsOf(route);
          const binder = binderOf(method, route, pattern.variables);
          mappings.push({
            exported,
            method,
            route,
            pattern,
            conditions,
            binder,
            cors: corsPolicy(cors, route.cors),
          });
        });
      }
    }
    return mappings;
  }

  #conditionsOf(route: Route): Conditions {
    const key = JSON.stringify([route.methods, route.params, route.headers, route.consumes, route.produces]);
    const conditions = this.#conditions.get(key) ?? new Conditions(route);
    this.#conditions.set(key, conditions);
    return conditions;
  }

  #add(tree: PathTree<Mapping>, mapping: Mapping): void {
    const neighbours = tree.valuesAt(mapping.pattern);
    const { exported, method, pattern } = mapping;
    const rival = neighbours.find((other) => {
      const sameKey = other.exported.group === exported.group && other.exported.version === exported.version;
      // Overloads share the route that is named after them, and are told apart by their arguments.
      const overload = other.exported === exported && other.method !== method && other.method.name === method.name;
      return (
        sameKey &&
        !(overload && pattern.source.endsWith(`/${method.name}`)) &&
        other.conditions.clashesWith(mapping.conditions)
      );
    });
    if (rival?.exported === exported && rival.method === method) return;
    if (rival !== undefined) throw new Error(`it clashes with ${describe(rival)}`);
    neighbours.push(mapping);
  }

  #attempt(subject: Subject, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.problems.push(`${describe(subject)}: ${messageOf(error)}`);
    }
  }
}

type Subject = Pick<Mapping, "exported" | "method" | "route">;

function describe({ exported, method, route }: Subject): string {
  return `the route ${[...(route.methods ?? []), route.path].join(" ")} of ${formatServiceKey(exported)}.${method.localName}`;
}
