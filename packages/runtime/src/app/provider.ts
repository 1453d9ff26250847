import type { HttpOverrides } from "../core/http-route.js";
import type { Service } from "../core/service.js";
import { applyFilters } from "../filters/apply-filters.js";
import { settleToken, tokenCheck } from "../filters/token.js";
import { genericFront } from "../generic/front.js";
import type { Announcement } from "./announcements.js";
import { Implementation } from "./implementation.js";
import { dubboSettings, serviceKeyOf } from "./options/dubbo-settings.js";
import { serviceOptions } from "./options/layers.js";
import { provideRules } from "./options/rules.js";
import type { ProvideOptions } from "./options/service-options.js";
import type { Parts } from "./parts.js";
import { announcedProtocols } from "./protocols.js";

/** Puts an implementation, inside its filters, into the app's service table. */
export function exportService(
  parts: Parts,
  service: Service,
  implementation: unknown,
  given: ProvideOptions,
): Announcement {
  const where = `provide(${service.name})`;
  const rules = provideRules(service);
  const layers = { defaults: parts.options.provider, given, configured: parts.options.services };
  const options = serviceOptions<ProvideOptions>(service, rules, layers, where);
  const { application, logger, services } = parts.environment;
  const key = serviceKeyOf(service, options);
  if (/[*,]/.test(key.group + key.version)) {
    throw new TypeError(`${where}: a provider has one group and one version; "*" and lists are for consumers`);
  }

  const protocols = announcedProtocols(service, options.protocol, parts.options, logger);
  const params = dubboSettings(service, rules, options);
  const token = settleToken(params);
  const filters = [...(token === undefined ? [] : [tokenCheck(token)]), ...(options.filters ?? [])];
  const site = { side: "provider", service, key, application, logger } as const;
  const innermost = new Implementation(service, implementation, parts.load, logger);
  services.add({
    ...key,
    service,
    params,
    allowedExceptions: options.allowedExceptions,
    http: options.http as HttpOverrides | undefined,
    ...genericFront(service, innermost.guard(applyFilters(filters, innermost, site)), parts.environment.limits),
  });

  const interfaceName = options.interface ?? service.proto?.javaInterface ?? service.name;
  const { group, version } = key;
  const contextPath = parts.options.http?.contextPath;
  return { publication: { service, interfaceName, group, version, protocols, params, contextPath }, options };
}
