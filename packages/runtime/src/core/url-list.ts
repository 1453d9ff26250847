import type { Logger } from "./logger.js";
import { messageOf } from "./rpc-error.js";
import { parseServiceUrl, type ServiceUrl } from "./service-url.js";

/** Reads each new state of a registry's list. A URL is parsed once, and one that cannot be is left out with a warning. */
export function urlListParser(
  list: { readonly interfaceName: string; readonly category: string },
  logger: Logger,
): (texts: readonly string[]) => ServiceUrl[] {
  let parsed = new Map<string, ServiceUrl | null>();
  const parse = (text: string): ServiceUrl | null => {
    try {
      return parseServiceUrl(text);
    } catch (error) {
      logger.warn({ service: list.interfaceName }, `ignoring one of the ${list.category}: ${messageOf(error)}`);
      return null;
    }
  };
  return (texts) => {
    const next = new Map<string, ServiceUrl | null>();
    for (const text of texts) {
      const known = parsed.get(text);
      next.set(text, known === undefined ? parse(text) : known);
    }
    parsed = next;
    return [...next.values()].filter((url) => url !== null);
  };
}
