import { readDefinitions } from "../java/service-definitions.js";
import { CodegenError } from "../model/codegen-error.js";
import type { ReadContext } from "../model/input-file.js";
import type { ClassLibrary } from "../model/java-class.js";
import type { GenerateOptions } from "./options.js";
import { loadTooling } from "./runtime-tooling.js";

const LIMITS =
  "published definitions lack parameter names, comments, constants, null and validation annotations, declared " +
  "exceptions and subclasses, and the type arguments of all but collections and maps (so a Result<T> or a future " +
  "holds `unknown`); enum constants are named by their toString(). Sources or a jar on --classpath fill these in";

/** The classes that running providers have described to some registries. */
export async function readPublished(
  urls: readonly string[],
  { out = ".", runtime }: Partial<GenerateOptions>,
  context: ReadContext,
): Promise<ClassLibrary> {
  const definitions = [];
  for (const url of urls) {
    const { readServiceDefinitions } = await loadTooling(out, runtime);
    const file = withoutCredentials(url);
    const selects = (name: string): boolean => !name.startsWith("org.apache.dubbo.metadata.") && context.selects(name);
    const found = await readServiceDefinitions(url, { selects }).catch((cause: Error) => {
      throw new CodegenError(cause.message.replaceAll(url, file), { file }, { cause });
    });
    if (found.undefinedServices.length > 0) {
      const reason = `no definition is published for ${found.undefinedServices.join(", ")}`;
      if (found.definitions.length === 0) throw new CodegenError(reason, { file });
      context.warn(`${file}: ${reason}`);
    }
    for (const { service, application, json } of found.definitions) {
      definitions.push({ service, json, origin: `${file} (${service} of ${application})` });
    }
  }
  if (definitions.length > 0) context.warn(LIMITS);
  return readDefinitions(definitions.sort((a, b) => (a.origin + a.json < b.origin + b.json ? -1 : 1)));
}

/** An input as it may be shown: a URL without its user, its password and its parameters. */
export function withoutCredentials(input: string): string {
  return input.replace(/^([a-z][\w+.-]+:\/\/)(?:(?:(?!\?[\w.-]+=).)*@)?([^?]*).*$/is, "$1$2");
}
