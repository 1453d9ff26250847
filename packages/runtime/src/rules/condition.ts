/** One side of a condition, such as `method = find*,list & region != $region`, as Dubbo's ConditionStateRouter reads it. */

import type { Invocation } from "../core/invoker.js";
import { formatAddress, type ServiceUrl } from "../core/service-url.js";
import { MAX_JAVA_INT } from "../schema/jdk-types.js";
import { argumentText } from "./java-text.js";
import { matchGlob } from "./rule-match.js";

/** Java compares a placeholder where it cannot read an argument, so `!=` holds and `=` does not. */
const UNREADABLE = "dubbo_internal_not_found_argument_condition_value";

interface Term {
  readonly key: string;
  readonly wanted: string[];
  readonly refused: string[];
}

/** Compiles the left side. What concerns only the consumer is decided here, once. */
export function compileWhen(text: string, consumer: ServiceUrl): (invocation: Invocation) => boolean {
  const tests: ((invocation: Invocation) => boolean)[] = [];
  for (const term of parseTerms(text.trim() === "true" ? "" : text)) {
    const read = callReader(term.key);
    if (read !== undefined) tests.push((invocation) => holds(term, read(invocation), undefined));
    else if (!holds(term, urlField(consumer, term.key), undefined)) return () => false;
  }
  return (invocation) => tests.every((test) => test(invocation));
}

/** Compiles the right side, in which `$key` stands for the consumer's value. */
export function compileThen(text: string, consumer: ServiceUrl): (provider: ServiceUrl) => boolean {
  const terms = parseTerms(text);
  return (provider) =>
    terms.every((term) => {
      const value = /^(arguments|attachments)/.test(term.key) ? UNREADABLE : urlField(provider, term.key);
      return holds(term, value, consumer);
    });
}

function parseTerms(text: string): Term[] {
  const terms = new Map<string, Term>();
  let term: Term | undefined;
  let values: string[] | undefined;
  let separator = "";
  for (const [token, isSeparator] of text.matchAll(/([&!=,]+)|[^&!=,\s]+/g)) {
    if (isSeparator !== undefined) {
      separator = token;
      continue;
    }
    if (separator === "" || separator === "&") {
      term = (separator === "&" ? terms.get(token) : undefined) ?? { key: token, wanted: [], refused: [] };
      terms.set(token, term);
    } else {
      if (separator !== ",") values = separator === "=" ? term?.wanted : separator === "!=" ? term?.refused : undefined;
      if (values === undefined) throw new Error(`unexpected "${separator}" before "${token}" in "${text.trim()}"`);
      values.push(token);
    }
    separator = "";
  }
  return [...terms.values()];
}

function callReader(key: string): ((invocation: Invocation) => string | undefined) | undefined {
  if (key === "method" || key === "methods") return ({ method }) => method.name;
  if (!/^(arguments|attachments)/.test(key)) return undefined;
  // Java reads a key only as far as its first dot, even inside the brackets.
  const [, index, name] = /^arguments\[(\d+)\]|^attachments\[([^.]+)\]/.exec(key) ?? [];
  if (index !== undefined) return (invocation) => argumentText(invocation, Number(index)) ?? UNREADABLE;
  if (name === undefined) return () => UNREADABLE;
  return ({ attachments }) => (typeof attachments[name] === "string" ? attachments[name] : undefined);
}

function urlField(url: ServiceUrl, key: string): string | undefined {
  if (key === "protocol" || key === "host" || key === "path") return url[key];
  if (key === "address") return formatAddress(url);
  return key === "port" && url.port > 0 ? String(url.port) : url.params.get(key);
}

/** `consumer` is given on the right side only. A missing value fails even `!=`. */
function holds({ wanted, refused }: Term, value: string | undefined, consumer: ServiceUrl | undefined): boolean {
  if (value === undefined) return false;
  const fits = (pattern: string): boolean => {
    if (pattern.includes("~")) return inRange(pattern, value) ?? consumer !== undefined;
    return matchGlob(
      consumer && pattern.startsWith("$") ? (urlField(consumer, pattern.slice(1)) ?? "") : pattern,
      value,
    );
  };
  return !refused.some(fits) && (wanted.length > 0 ? wanted.some(fits) : refused.length > 0);
}

/** Undefined where Java gives up: a range with no end, or a number beyond an int. What is no number counts as 0. */
function inRange(pattern: string, value: string): boolean | undefined {
  const [start = "", end = ""] = pattern.split("~");
  const toInt = (text: string): number => (/^\d+$/.test(text) ? Number(text) : 0);
  const [low, high, number] = [toInt(start), toInt(end), toInt(value)];
  return end === "" || Math.max(low, high, number) > MAX_JAVA_INT ? undefined : number >= low && number <= high;
}
