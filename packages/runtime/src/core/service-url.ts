/** A Dubbo URL: where a provider listens, and the settings that it published. */
export interface ServiceUrl {
  readonly protocol: string;
  /** An IPv6 address has no brackets here. */
  readonly host: string;
  /** 0 if the URL has none. */
  readonly port: number;
  /** Without the leading slash; usually the interface name. */
  readonly path: string;
  readonly params: ReadonlyMap<string, string>;
  /** @internal The DNS name that led to `host`, which is what the provider's certificate is for. */
  readonly serverName?: string | undefined;
}

const URL_PATTERN =
  /^([a-z][\w+.-]*):\/\/(?:[^/?]*@)?(?:\[([^\]/?@]+)\]|([^:/?[\]@]+))(?::(\d{1,5}))?(?:\/([^?]*))?(?:\?(.*))?$/is;

/** Parses a URL as Dubbo does: values are not percent-decoded, and a user name and password are dropped. */
export function parseServiceUrl(text: string): ServiceUrl {
  const [, protocol, ipv6, name, port = "0", path = "", query = ""] = URL_PATTERN.exec(text.trim()) ?? [];
  const host = ipv6 ?? name;
  if (protocol === undefined || host === undefined || Number(port) > 65535) {
    const shown = withoutCredentials(text);
    throw new TypeError(`expected a URL such as dubbo://host:20880, got ${JSON.stringify(shown.slice(0, 200))}`);
  }
  const params = new Map<string, string>();
  for (const pair of query.split("&")) {
    const equals = pair.indexOf("=");
    if (equals > 0) params.set(pair.slice(0, equals), pair.slice(equals + 1));
  }
  return { protocol: protocol.toLowerCase(), host, port: Number(port), path, params };
}

/** Of a text that is no URL, only the part between the last `@` and the query is sure to hold no password. */
function withoutCredentials(text: string): string {
  const [scheme = ""] = /^[\w+.-]+:\/\//.exec(text) ?? [];
  const [beforeQuery = ""] = text.slice(scheme.length).split(/(?:[?&;]|%3F)(?=[\w.-]{1,100}(?:=|%3D))/i, 1);
  return scheme + beforeQuery.replace(/^.*(?:@|%40)/s, "").replace(/\?.*/s, "");
}

/** Prints a URL as Dubbo does: keys sorted, values unescaped. */
export function formatServiceUrl(url: ServiceUrl): string {
  const query = [...url.params.keys()].sort().map((key) => `${key}=${url.params.get(key)}`);
  return `${url.protocol}://${formatAddress(url)}/${url.path}${query.length > 0 ? "?" : ""}${query.join("&")}`;
}

/** `host:port`, with brackets around an IPv6 address and without a port of 0. */
export function formatAddress({ host, port }: { readonly host: string; readonly port: number }): string {
  return `${host.includes(":") ? `[${host}]` : host}${port > 0 ? `:${port}` : ""}`;
}
