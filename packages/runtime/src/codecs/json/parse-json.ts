import { codeUnit } from "../../v8/code-unit.js";
import { LongText } from "../../v8/long-text.js";
import { JsonError, tooDeep } from "./json-error.js";

/** The one key of an object that stands for a number's literal. It is short, since a message may have millions. */
const LITERAL = "\u007f#";
const LITERAL_OPENING = `{${JSON.stringify(LITERAL)}:"`;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
/** A decimal of this many characters survives a trip through a double. */
const EXACT_LENGTH = 15;
/**
 * Quick tests that find every number that needs protecting, and some text in strings too. V8 skips
 * ahead through a pattern that is written out, and not through one with a count.
 */
const LONG_NUMBER = new RegExp("[\\d.]".repeat(EXACT_LENGTH + 1));
const SCALE_OR_EXPONENT = /\.\d*0(?!\d)|\d[eE][-+\d]/;

const QUOTE = 0x22;
const PLUS = 0x2b;
const MINUS = 0x2d;
const DOT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const COLON = 0x3a;
const OPEN_BRACKET = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

/**
 * Parses JSON without losing a digit: a number that a double would change (a large `long`, the scale
 * of `1.50`) comes back as an opaque object, which `numberLiteral` opens. It also reads the unquoted
 * numbers and booleans that fastjson2 writes as map keys.
 */
export function parseJson(text: string, nestingDepth: number): unknown {
  let problem: unknown;
  if (!LONG_NUMBER.test(text) && !SCALE_OR_EXPONENT.test(text) && hasFewBrackets(text, nestingDepth)) {
    try {
      return JSON.parse(text);
    } catch (error) {
      // It may have unquoted keys. If not, this error has the positions of the text as it was sent.
      problem = error;
    }
  }
  const rewritten = protectNumbers(text, nestingDepth);
  try {
    return JSON.parse(rewritten);
  } catch (error) {
    const { message } = (problem ?? error) as Error;
    const moved = problem === undefined && rewritten !== text;
    throw new JsonError(
      `not valid JSON: ${moved ? message.replace(/ (?:in JSON )?at position.*|, \.{0,3}".*/s, "") : message}`,
    );
  }
}

/** The digits of a number that `parseJson` kept as text. */
export function numberLiteral(value: unknown): string | undefined {
  const literal = typeof value === "object" && value !== null && (value as Record<string, unknown>)[LITERAL];
  return typeof literal === "string" && NUMBER.test(literal) ? literal : undefined;
}

/** True only if the text cannot nest too deeply, since it opens no more brackets than that in all. */
function hasFewBrackets(text: string, limit: number): boolean {
  let count = 0;
  for (const bracket of ["{", "["]) {
    for (let index = text.indexOf(bracket); index >= 0; index = text.indexOf(bracket, index + 1)) {
      if (++count > limit) return false;
    }
  }
  return true;
}

/** One pass that checks the nesting and rewrites the few tokens that `JSON.parse` would spoil or refuse. */
function protectNumbers(text: string, nestingDepth: number): string {
  const output = new LongText();
  let copied = 0;
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    const code = codeUnit(text, index);
    if (code === QUOTE) {
      for (index++; index < text.length; index++) {
        const inner = codeUnit(text, index);
        if (inner === QUOTE) break;
        if (inner === BACKSLASH) index++;
      }
    } else if (code === OPEN_BRACE || code === OPEN_BRACKET) {
      if (++depth > nestingDepth) throw tooDeep(nestingDepth);
    } else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) {
      depth--;
    } else if (isDigit(code) || code === MINUS || isLetter(code)) {
      const start = index;
      let fraction = false;
      let exponent = false;
      for (; index + 1 < text.length; index++) {
        const next = codeUnit(text, index + 1);
        if (next === DOT) fraction = true;
        else if (isLetter(next) || next === PLUS || next === MINUS) exponent = true;
        else if (!isDigit(next)) break;
      }
      const isKey = codeUnit(text, index + 1) === COLON;
      const inexact = exponent || index - start >= EXACT_LENGTH || (fraction && codeUnit(text, index) === ZERO);
      if (!isKey && (!inexact || isLetter(code))) continue;
      const token = text.slice(start, index + 1);
      if (!NUMBER.test(token) && token !== "true" && token !== "false") continue;
      output.add(text.slice(copied, start) + (isKey ? `"${token}"` : `${LITERAL_OPENING}${token}"}`));
      copied = index + 1;
    }
  }
  return copied === 0 ? text : output.toString() + text.slice(copied);
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}

function isLetter(code: number): boolean {
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x7a;
}
