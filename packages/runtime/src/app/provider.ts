import { Implementation } from "../call/implementation.js";
import type { HttpOverrides } from "../core/http-route.js";
import type { Service } from "../core/service.js";
import { applyFilters } from "../filters/apply-filters.js";
import { checkSettings } from "../filters/settings/check-settings.js";
import { settleToken, tokenCheck } from "../filters/token.js";
import { genericProvider } from "../generic/generic-provider.js";
import { withoutSecrets } from "../secrets/secrets.js";
import type { Announcement } from "./announcements.js";
import type { AppContext } from "./app-context.js";
import { dubboSettings, hasCallbacks, serviceKeyOf } from "./options/dubbo-settings.js";
import { serviceOptions } from "./options/layers.js";
import { provideRules } from "./options/rules.js";
import type { ProvideOptions } from "./options/service-options.js";
import { announcedProtocols } from "./protocols.js";
import { ProviderSettings } from "./provider-settings.js";
import { IN_PROCESS_SERIALIZATION } from "./serializations.js";

/** Puts an implementation, inside its filters, into the app's service table. */
export function exportService(
  appContext: AppContext,
  service: Service,
  implementation: unknown,
  given: ProvideOptions,
): Announcement {
  const where = `provide(${service.name})`;
  const rules = provideRules(service);
  const layers = { defaults: appContext.options.provider, given, configured: appContext.options.services };
  const options = serviceOptions<ProvideOptions>(service, rules, layers, where);
  const { application, logger, services } = appContext.environment;
  const key = serviceKeyOf(service, options);
  if (/[*,]/.test(key.group + key.version)) {
    throw new TypeError(`${where}: a provider has one group and one version; "*" and lists are for consumers`);
  }

  const own = dubboSettings(service, rules, options);
  const protocol = options.protocol ?? (hasCallbacks(own) ? "dubbo" : undefined);
  const protocols = announcedProtocols(service, protocol, appContext.options, logger);
  const token = settleToken(own);
  const filters = [...(token === undefined ? [] : [tokenCheck(token)]), ...(options.filters ?? [])];
  const site = { side: "provider", service, key, application, logger } as const;
  checkSettings(own, filters, site, where);
  const settings = new ProviderSettings(own, site);
  // A consumer in this app reads these as its provider's URL, and must bring its own credentials like any other.
  const params = withoutSecrets(own);
  const innermost = new Implementation(service, implementation, appContext.load, logger);
  const filtered = settings.outer(applyFilters(filters, settings.inner(innermost), site));
  const { allowedExceptions } = options;
  services.add({
    ...key,
    service,
    params,
    allowedExceptions,
    http: options.http as HttpOverrides | undefined,
    ...genericProvider(service, innermost.guard(filtered), appContext.environment.limits, IN_PROCESS_SERIALIZATION),
  });

  const interfaceName = options.interface ?? service.proto?.javaInterface ?? service.name;
  const { group, version } = key;
  const contextPath = appContext.options.http?.contextPath;
  const onOverride = settings.override.bind(settings);
  return {
    publication: {
      service,
      interfaceName,
      group,
      version,
      protocols,
      params,
      contextPath,
      allowedExceptions,
      onOverride,
    },
    options,
  };
}
