import { messageOf } from "../../../core/rpc-error.js";
import type { ExportedService } from "../../../core/service-table.js";
import type { ServerEnvironment } from "../../serving.js";
import { webProtocolOf } from "../../web/detect.js";
import type { WebServer } from "../../web/server.js";
import type { HttpServerOptions } from "../options.js";
import { HttpError } from "../wire/http-error.js";
import { loadBinders } from "./binding/load-binders.js";
import { HttpCall, timeoutOf } from "./call.js";
import { applyCors, preflightMethod, refuseCrossSite } from "./cors.js";
import type { Exchange } from "./exchange/exchange.js";
import { sendFailure } from "./failure.js";
import { Request } from "./request.js";
import { Response } from "./response.js";
import { type Match, RouteTable } from "./routing/route-table.js";
import { allowedMethods, routesAt, selectRoutes } from "./routing/select.js";

/** Takes each request to its method. */
export class Dispatcher {
  readonly #environment: ServerEnvironment;
  readonly #options: HttpServerOptions;
  #services: readonly ExportedService[] | undefined;
  #routes: RouteTable | Promise<RouteTable> | undefined;
  #web: Promise<WebServer> | undefined;

  constructor(environment: ServerEnvironment, options: HttpServerOptions) {
    this.#environment = environment;
    this.#options = options;
  }

  /** Builds the routes now. Rejects if any is malformed or clashes with another. */
  async check(): Promise<void> {
    const { problems } = await this.#table(false);
    if (problems.length > 0)
      throw new Error(
        `cannot serve HTTP: ${problems.join("; ")}. The http option of provide() replaces a route or removes it`,
      );
  }

  /** Never rejects. `pass` takes a request whose path no route has, with its body unread. */
  async dispatch(exchange: Exchange, pass?: () => void): Promise<void> {
    const { limits, logger, queue } = this.#environment;
    const response = new Response();
    try {
      const request = new Request(exchange);
      const routes = this.#table(true);
      const table = routes instanceof RouteTable ? routes : await routes;
      const page = request.method === "GET" || request.method === "HEAD" ? table.pages?.get(request.path) : undefined;
      if (page !== undefined) return exchange.send(page.status ?? 200, { ...page.headers }, await page.content());
      if (this.#mayBeWeb(request)) {
        const rival = routesAt(table, request.path).length > 0 ? "route" : pass && "host";
        this.#web ??= import("../../web/server.js").then(
          ({ WebServer }) => new WebServer(this.#environment, this.#options),
        );
        if ((await this.#web).serve(exchange, request, response, rival)) return;
      }
      if (pass !== undefined && routesAt(table, request.path).length === 0) return pass();
      if (request.method === "OPTIONS" && answerOptions(table, request, response)) {
        return exchange.send(204, response.headers);
      }
      const matches = select(table, request, response);
      // Any of the overloads may be the one that runs.
      if (this.#options.refuseCrossSite) for (const { value } of matches) refuseCrossSite(value.cors, request);
      if (request.method !== "GET" && request.method !== "HEAD") request.body = await readBody(exchange);
      let timeoutMs = timeoutOf(exchange);
      if (!queue.admits()) {
        const turn = await queue.wait(request.body.length, timeoutMs, () => exchange.closed);
        if (turn === undefined) throw queue.shedder.refusal;
        if (timeoutMs !== undefined) timeoutMs -= Math.floor(turn.waitedMs);
      }
      if (request.isForm && request.body.length > 0) await request.readForm();
      const call = new HttpCall(exchange, request, response, timeoutMs);
      await call.run(matches, limits, this.#options.formatParameterName ?? "format");
    } catch (error) {
      if (exchange.closed) return;
      try {
        sendFailure(exchange, response, error, this.#options, logger);
      } catch (sendError) {
        logger.error({ err: sendError }, "an HTTP reply could not be sent");
        exchange.destroy();
      }
    }
  }

  /** Whether it may be for gRPC-Web, Connect or dubbo-js 3. */
  #mayBeWeb(request: Request): boolean {
    if (!(this.#options.web ?? this.#options.enableDefaultMapping ?? true)) return false;
    if (preflightMethod(request) === undefined) return webProtocolOf(request) !== undefined;
    return this.#environment.services.all.some(({ service }) => service.proto !== undefined);
  }

  /** The routes of the services that are provided now. */
  #table(logsProblems: boolean): RouteTable | Promise<RouteTable> {
    const { all } = this.#environment.services;
    if (this.#routes === undefined || this.#services !== all) {
      this.#services = all;
      this.#routes = this.#build(all, logsProblems);
    }
    return this.#routes;
  }

  async #build(all: readonly ExportedService[], logsProblems: boolean): Promise<RouteTable> {
    const { limits, logger } = this.#environment;
    const binders = await loadBinders(
      all.map(({ service }) => service),
      limits,
    );
    const table = await RouteTable.build(all, binders, this.#options);
    const { openapi } = this.#options;
    try {
      const pages = openapi && (await import("../openapi/pages.js"));
      if (pages) table.pages = pages.openApiPages(all, { ...this.#options, ...(openapi === true ? {} : openapi) });
    } catch (error) {
      table.problems.push(messageOf(error));
    }
    if (logsProblems) for (const problem of table.problems) logger.error({ problem }, "an HTTP route is left out");
    if (this.#services === all) this.#routes = table;
    return table;
  }
}

function readBody(exchange: Exchange): Promise<Buffer> {
  const encoding = exchange.headers["content-encoding"];
  if (encoding !== undefined && encoding !== "identity")
    throw new HttpError(415, `Unsupported Content-Encoding '${encoding}'`);
  return exchange.readBody();
}

function select(table: RouteTable, request: Request, response: Response): Match[] {
  let matches: Match[];
  try {
    matches = selectRoutes(table, request);
  } catch (error) {
    // Without the CORS headers, a page could not read why it was refused.
    applyCors(routesAt(table, request.path)[0]?.value.cors, request, response.headers);
    throw error;
  }
  if (matches[0] === undefined) throw new HttpError(404, "Invoker not found");
  applyCors(matches[0].value.cors, request, response.headers);
  return matches;
}

/** False if the request is for a method that serves OPTIONS itself, or for no route. */
function answerOptions(table: RouteTable, request: Request, response: Response): boolean {
  const matches = routesAt(table, request.path);
  if (matches.length === 0) return false;
  const asked = preflightMethod(request);
  const policy =
    asked === undefined ? undefined : matches.find(({ value }) => value.conditions.allows(asked))?.value.cors;
  if (policy !== undefined) {
    applyCors(policy, request, response.headers);
    return true;
  }
  if (matches.some(({ value }) => value.conditions.methods.includes("OPTIONS"))) return false;
  response.headers.allow = allowedMethods(matches);
  return true;
}
