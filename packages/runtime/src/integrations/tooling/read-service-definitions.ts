import { browseRegistry } from "./registry-browser.js";

export interface ServiceDefinitions {
  /** `json` is Java's `FullServiceDefinition`, unchecked. A service has one for each application, group and version. */
  readonly definitions: { readonly service: string; readonly application: string; readonly json: string }[];
  /** The selected interfaces that the registry knows, and has no definition of. */
  readonly undefinedServices: string[];
}

/** What the generator needs to work from a registry's URL. It leaves no handle open. */
export async function readServiceDefinitions(
  registryUrl: string,
  { selects }: { selects(interfaceName: string): boolean },
): Promise<ServiceDefinitions> {
  const browser = await browseRegistry(registryUrl);
  try {
    const services = (await browser.interfaces()).filter((service) => selects(service));
    const found = await Promise.all(
      services.map(async (service) =>
        (await browser.definitions(service)).map(({ application, text }) => ({ service, application, json: text })),
      ),
    );
    return { definitions: found.flat(), undefinedServices: services.filter((_, index) => found[index]?.length === 0) };
  } finally {
    await browser.close();
  }
}
