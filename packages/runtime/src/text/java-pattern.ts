import { createContext, Script } from "node:vm";
import { RE2JS } from "re2js";

const MAX_PATTERN_LENGTH = 2000;
const BACKTRACKING_LIMIT_MS = 100;
const MAX_TRIES = 5;

/** Java's ASCII classes, as the inside of a character class. */
const POSIX_CLASSES: Readonly<Record<string, string>> = {
  Lower: "a-z",
  Upper: "A-Z",
  Alpha: "a-zA-Z",
  Digit: "0-9",
  Alnum: "a-zA-Z0-9",
  XDigit: "0-9a-fA-F",
  Punct: "\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e",
  Graph: "\\x21-\\x7e",
  Print: "\\x20-\\x7e",
  Blank: " \\t",
  Space: " \\t-\\r",
  Cntrl: "\\x00-\\x1f\\x7f",
  ASCII: "\\x00-\\x7f",
};

/**
 * Compiles a `java.util.regex` pattern to a test of a whole string. `flags` may hold `i`, `m` and `s`.
 * Matching takes linear time. Lookaround and back references need backtracking: a match with those is
 * cut off after 100 ms, and throws.
 */
export function compileJavaPattern(pattern: string, flags = ""): (text: string) => boolean {
  try {
    if (pattern.length > MAX_PATTERN_LENGTH) throw new Error(`it is longer than ${MAX_PATTERN_LENGTH} characters`);
    return /\(\?<?[=!]|\\[1-9k]/.test(pattern.replace(/\\[^1-9k]/gs, "_"))
      ? backtracking(pattern, flags)
      : linear(pattern, flags);
  } catch (error) {
    const shown = JSON.stringify(pattern.slice(0, 100));
    throw new SyntaxError(`the regular expression ${shown} cannot be used: ${(error as Error).message}`);
  }
}

function linear(pattern: string, flags: string): (text: string) => boolean {
  const compiled = RE2JS.compile(`${flags === "" ? "" : `(?${flags})`}${translate(pattern, "x")}`);
  return (text) => compiled.matches(text);
}

function backtracking(pattern: string, flags: string): (text: string) => boolean {
  const [prefix = "", inline = ""] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  const source = `(?:${translate(pattern.slice(prefix.length), "u")})(?![^])`;
  const expression = new RegExp(source, [...new Set(`uy${flags}${inline}`)].join(""));
  const sandbox = createContext({ expression });
  const script = new Script("expression.lastIndex = 0, matched = expression.test(text)");
  return (text) => {
    const before = process.cpuUsage();
    Object.assign(sandbox, { text, matched: undefined });
    // The timeout also strikes a harmless match if the process is stalled, so it counts only once CPU time was spent.
    for (let tries = 0; tries < MAX_TRIES && sandbox.matched === undefined; tries++) {
      if (tries > 0 && process.cpuUsage(before).user / 1000 > BACKTRACKING_LIMIT_MS / 2) break;
      try {
        script.runInContext(sandbox, { timeout: BACKTRACKING_LIMIT_MS });
      } catch {
        // `matched` tells whether it finished.
      }
    }
    sandbox.text = undefined;
    if (sandbox.matched !== undefined) return sandbox.matched;
    throw new RangeError(`the regular expression ${JSON.stringify(pattern.slice(0, 100))} took too long`);
  };
}

/** Rewrites what only Java knows. `letter` is how the engine escapes a code point. */
function translate(pattern: string, letter: "x" | "u"): string {
  const literal = (text: string): string =>
    Array.from(text, (character) => `\\${letter}{${character.codePointAt(0)?.toString(16)}}`).join("");
  let inClass = false;
  return pattern.replace(
    /\\Q(.*?)(?:\\E|$)|\\u\p{Hex_Digit}{4}|\\p\{\w+\}|\\.|&&|[[\]]/gsu,
    (token, quoted?: string) => {
      if (quoted !== undefined) return literal(quoted);
      if (inClass && (token === "[" || token === "&&")) throw new Error("nested character classes are not supported");
      if (token === "]" && !inClass) return literal(token);
      if (token === "[" || token === "]") inClass = token === "[";
      if (token.startsWith("\\u")) return `\\${letter}{${token.slice(2)}}`;
      if (/^\\[^a-z\d]$/iu.test(token)) return literal(token.slice(1));
      if (!token.startsWith("\\p{")) return token;
      const name = token.slice(3, -1);
      if (Object.hasOwn(POSIX_CLASSES, name)) return inClass ? `${POSIX_CLASSES[name]}` : `[${POSIX_CLASSES[name]}]`;
      return name.startsWith("Is")
        ? `\\p{${letter === "u" && name.length > 4 ? "Script=" : ""}${name.slice(2)}}`
        : token;
    },
  );
}
