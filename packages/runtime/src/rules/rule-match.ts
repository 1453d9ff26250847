import { BlockList, isIP } from "node:net";
import { compileJavaPattern } from "../text/java-pattern.js";
import { stringsOf } from "../text/json-values.js";

export type Matcher = (value: string | undefined) => boolean;

/** Dubbo's `StringMatch`. It throws for a regular expression that is not valid. */
export function stringMatch(spec: unknown): Matcher {
  const { exact, prefix, regex, wildcard, empty, noempty } = stringsOf(spec);
  const matchesRegex = regex === undefined ? undefined : cautious(compileJavaPattern(regex));
  return (value) => {
    if (value !== undefined) {
      if (exact !== undefined) return value === exact;
      if (prefix !== undefined) return value.startsWith(prefix);
      if (matchesRegex !== undefined) return matchesRegex(value);
      if (wildcard !== undefined) return wildcard === "*" || value === wildcard;
    }
    if (empty !== undefined) return !value;
    return noempty !== undefined && Boolean(value);
  };
}

/** A pattern that was cut off once matches nothing from then on, so that it costs its time limit only once. */
function cautious(matches: (text: string) => boolean): (text: string) => boolean {
  let usable = true;
  return (text) => {
    try {
      return usable && matches(text);
    } catch {
      usable = false;
      return false;
    }
  };
}

/** Dubbo's `UrlUtils.isMatchGlobPattern`: only the last `*` is special. */
export function matchGlob(pattern: string, value: string | undefined): boolean {
  if (pattern === "*") return true;
  if (!pattern || !value) return !pattern && !value;
  const star = pattern.lastIndexOf("*");
  if (star < 0) return value === pattern;
  return value.startsWith(pattern.slice(0, star)) && value.endsWith(pattern.slice(star + 1));
}

/**
 * Dubbo's `NetUtils.matchIpExpression`: `10.0.0.0/8`, or an address with an optional port whose parts
 * may be `*` or a range such as `1-20`. Host names are compared as text, never resolved.
 */
export function matchIp(expression: string, host: string, port: number): boolean {
  const pattern = expression.trim();
  if (pattern === "*" || pattern === "*.*.*.*") return true;
  if (pattern.includes("/")) return inSubnet(pattern, host);
  const [, hostPattern = pattern, portPattern] =
    /^\[(.*)\](?::(\d+))?$/.exec(pattern) ?? /^([^:]*):(\d+)$/.exec(pattern) ?? [];
  if (portPattern !== undefined && Number(portPattern) !== port) return false;
  if (hostPattern === host) return true;
  if (isIP(hostPattern) === 6) return inSubnet(`${hostPattern}/128`, host);
  if (isIP(host) === 0) return false;
  const [separator, radix] = isIP(host) === 4 ? [".", 10] : [":", 16];
  const parts = expand(host).split(separator);
  const masks = hostPattern.split(separator);
  return (
    masks.length === parts.length &&
    masks.every((mask, index) => {
      const [low = Number.NaN, high = low] = mask.split("-").map((bound) => Number.parseInt(bound, radix));
      const part = Number.parseInt(parts[index] ?? "", radix);
      return mask === "*" || (part >= low && part <= high);
    })
  );
}

function inSubnet(cidr: string, host: string): boolean {
  const [network = "", bits = ""] = cidr.split("/");
  const family = isIP(network);
  if (family === 0 || isIP(host) !== family || !/^\d+$/.test(bits)) return false;
  if (Number(bits) > (family === 4 ? 32 : 128)) return false;
  const type = family === 4 ? "ipv4" : "ipv6";
  const subnet = new BlockList();
  subnet.addSubnet(network, Number(bits), type);
  return subnet.check(host, type);
}

/** Writes out the zeros that `::` stands for. */
function expand(address: string): string {
  if (!address.includes("::")) return address;
  const [head = [], tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail].join(":");
}
