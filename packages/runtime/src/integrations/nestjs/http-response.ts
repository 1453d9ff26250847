import type { ServerResponse } from "node:http";

const JSON_TYPE = "application/json; charset=utf-8";

interface FastifyReply {
  readonly raw: ServerResponse;
  header(name: string, value: string): unknown;
  status(status: number): { send(body: string): unknown };
}

/** Express's is a `ServerResponse`, and so is the one that middleware has under Fastify. */
export type HttpResponse = ServerResponse | FastifyReply;

export function setJsonType(response: HttpResponse): void {
  if ("raw" in response) response.header("content-type", JSON_TYPE);
  else if (!response.headersSent) response.setHeader("content-type", JSON_TYPE);
}

/** Without Nest's adapter, which a filter that was made with `new` does not have. */
export function sendJson(response: HttpResponse, status: number, body: unknown): void {
  const raw = "raw" in response ? response.raw : response;
  if (raw.headersSent) return void raw.end();
  setJsonType(response);
  if ("raw" in response) return void response.status(status).send(JSON.stringify(body));
  response.statusCode = status;
  response.end(JSON.stringify(body));
}
