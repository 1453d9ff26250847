import type { JsonValue } from "@bufbuild/protobuf";
import type { Api } from "../model/api.js";
import { CodegenError } from "../model/codegen-error.js";
import { withoutPackage } from "../model/naming.js";
import type { ProtoService } from "../model/proto-api.js";
import { type LoadedApi, loadInputs } from "./load-inputs.js";
import { withoutCredentials } from "./registry-input.js";
import { loadTooling } from "./runtime-tooling.js";

/** The arguments and the flags of `codegen call`. */
export interface CallRequest {
  readonly target: string;
  readonly service: string;
  readonly method: string;
  readonly arguments?: string;
  readonly types?: string;
  readonly api?: string[];
  readonly classpath?: string[];
  readonly protoPath?: string[];
  readonly metadataReport?: string;
  readonly group?: string;
  readonly serviceVersion?: string;
  readonly attachment?: string[];
  readonly raw?: boolean;
  readonly timeoutMs: number;
}

type Tooling = Awaited<ReturnType<typeof loadTooling>>;
type Client = Record<string, (...args: unknown[]) => Promise<unknown>>;

/** How one call is made. `send` resolves to the result as JSON. */
interface Plan {
  readonly service: ReturnType<Tooling["defineService"]>;
  send(client: Client, options: object): Promise<string>;
}

const PROVIDER_URL = /^(?:dubbo|tri|rest):/;
const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

/** Resolves to the result as JSON. It makes one attempt, since it cannot know that a second would do no harm. */
export async function call(given: CallRequest, signal: AbortSignal | undefined): Promise<string> {
  const { target, metadataReport, group, serviceVersion: version, timeoutMs } = given;
  if (!target.includes("://")) {
    throw new CodegenError("the target must be a URL, such as dubbo://host:20880 or zookeeper://host:2181");
  }
  const tooling = await loadTooling(".");
  const attachments = Object.fromEntries((given.attachment ?? []).map(parseAttachment));
  const api = await readApi(given);
  const request = { ...given, service: fullName(given.service, api) };
  const proto = api?.proto?.services.find(({ name, javaInterface }) => [name, javaInterface].includes(request.service));
  try {
    const plan = proto ? await protoPlan(request, proto, tooling) : genericPlan(request, api?.java, tooling);
    const registry = PROVIDER_URL.test(target) ? undefined : target;
    const app = tooling.createApp({ name: "codegen", registry, metadataReport, logger: SILENT });
    try {
      const client = app.consume(plan.service, { url: registry ? undefined : target, group, version, check: false });
      await app.start();
      return await plan.send(client as Client, { timeoutMs, retries: 0, attachments, signal });
    } finally {
      await app.stop();
    }
  } catch (cause) {
    const { $class, message } = cause as Error & { $class?: string };
    const reason = $class === undefined ? message : `the provider threw ${$class}: ${message}`;
    throw new CodegenError(reason.replaceAll(target, withoutCredentials(target)), undefined, { cause });
  }
}

/** The files must declare the service. A registry may well have no definition of it. */
async function readApi({
  target,
  metadataReport = target,
  service,
  types,
  api,
  classpath = [],
  protoPath = [],
}: CallRequest): Promise<LoadedApi | undefined> {
  if (api !== undefined) return loadInputs({ inputs: api, classpath, protoPath, include: [service] });
  if (types !== undefined || PROVIDER_URL.test(target)) return undefined;
  return loadInputs({ inputs: [metadataReport], include: [service] }).catch((error: unknown) => {
    if (error instanceof CodegenError) return undefined;
    throw error;
  });
}

/** A name without its package will do if the API has one such service. */
function fullName(service: string, api: LoadedApi | undefined): string {
  const services = [
    ...(api?.java.services.map(({ declaration }) => declaration) ?? []),
    ...(api?.proto?.services ?? []),
  ];
  const [only, ...others] = services.filter(({ name }) => withoutPackage(name) === service);
  return only === undefined || others.length > 0 ? service : only.name;
}

function genericPlan(request: CallRequest, api: Api | undefined, tooling: Tooling): Plan {
  const { fromJsonText, toJsonText, genericService, DEFAULT_LIMITS } = tooling;
  if (request.target.startsWith("rest:")) throw new Error("REST has no generic calls; use dubbo:// or tri://, or curl");
  let args: unknown[];
  try {
    args = [fromJsonText(request.arguments ?? "[]", DEFAULT_LIMITS)].flat();
  } catch (cause) {
    throw new Error(`the arguments are not JSON: ${(cause as Error).message}`, { cause });
  }
  const types = request.types?.split(",").flatMap((type) => type.trim() || []) ?? typesIn(api, request, args.length);
  return {
    service: genericService(request.service, { generic: request.raw ? "raw.return" : "true" }),
    send: async (client, options) =>
      toJsonText(await client.$invoke?.(request.method, types, args, options), DEFAULT_LIMITS, "  "),
  };
}

/** Null leaves it to the provider, which then refuses an overloaded method. */
function typesIn(api: Api | undefined, { service, method }: CallRequest, count: number): string[] | null {
  const methods = api?.services.find(({ declaration }) => declaration.name === service)?.methods;
  if (methods === undefined) return null;
  const overloads = methods
    .filter(({ declaration }) => declaration.name === method)
    .map(({ parameters }) => parameters.map(({ erased }) => erased));
  const [types, ...others] = overloads.filter(({ length }) => length === count);
  if (types !== undefined && others.length === 0) return types;
  if (overloads.length === 0)
    throw noMethod(
      service,
      method,
      methods.map(({ declaration }) => declaration.name),
    );
  const known = overloads.map((each) => `${method}(${each.join(",")})`).sort();
  const problem =
    types === undefined ? `the number of arguments (${count}) does not fit` : "--types must choose between";
  throw new Error(`${problem} ${known.join(" and ")}`);
}

/** Java's protobuf services answer no generic calls, so this is an ordinary one. */
async function protoPlan(
  request: CallRequest,
  { descriptor, javaInterface }: ProtoService,
  tooling: Tooling,
): Promise<Plan> {
  const { createRegistry, fromJson, toJsonString } = await import("@bufbuild/protobuf");
  const method = descriptor.methods.find(({ name, localName }) => [name, localName].includes(request.method));
  if (method === undefined)
    throw noMethod(
      request.service,
      request.method,
      descriptor.methods.map(({ name }) => name),
    );
  if (method.methodKind !== "unary") throw new Error(`${method.name} streams, and only unary methods can be called`);
  const registry = createRegistry(descriptor.file, ...descriptor.file.dependencies);
  const [json = {}] = [JSON.parse(request.arguments ?? "{}") as JsonValue].flat();
  const message = fromJson(method.input, json, { registry });
  return {
    service: tooling.defineProtoService(descriptor, { javaInterface }),
    send: async (client, options) =>
      toJsonString(method.output, (await client[method.localName]?.(message, options)) as never, {
        registry,
        prettySpaces: 2,
      }),
  };
}

function noMethod(service: string, method: string, names: readonly string[]): Error {
  return new Error(`${service} has no method ${method}; it has ${[...new Set(names)].sort().join(", ")}`);
}

function parseAttachment(text: string): [string, string] {
  const equals = text.indexOf("=");
  if (equals < 1) throw new CodegenError("--attachment takes key=value");
  return [text.slice(0, equals), text.slice(equals + 1)];
}
