/**
 * A registry lists a URL or an instance that an operator has switched off with this mark, so that its
 * address is also passed over at the other level, where it may be listed as usual.
 */
export const SWITCHED_OFF = "registry.switched-off";

const MARK = new RegExp(`[?&]${SWITCHED_OFF}=true$`);

export function markUrl(url: string): string {
  return `${url}${url.includes("?") ? "&" : "?"}${SWITCHED_OFF}=true`;
}

export function unmarkUrl(url: string): string {
  return url.replace(MARK, "");
}

export function markMetadata(metadata: Readonly<Record<string, string>>): Record<string, string> {
  return { ...metadata, [SWITCHED_OFF]: "true" };
}
