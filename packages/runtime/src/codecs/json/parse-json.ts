import { codeUnit } from "../../v8/code-unit.js";
import { IndexKeys } from "../../v8/element-room.js";
import { LongText } from "../../v8/long-text.js";
import type { Budget } from "../expansion.js";
import { LIST_COST, LITERAL_COST, OBJECT_COST, VALUE_COST } from "./json-cost.js";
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

/** So few values take too little memory to be counted. */
const FEW_VALUES = 32_768;

const SPACE = 0x20;
const QUOTE = 0x22;
const PLUS = 0x2b;
const COMMA = 0x2c;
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
 * numbers and booleans that fastjson2 writes as map keys. The result is paid for from `budget` before it is built.
 */
export function parseJson(text: string, nestingDepth: number, budget?: Budget): unknown {
  if (needsScan(text, nestingDepth)) return scanAndParse(text, nestingDepth, budget);
  try {
    return JSON.parse(text);
  } catch (error) {
    // It may have unquoted keys. If not, this error has the positions of the text as it was sent.
    return scanAndParse(text, nestingDepth, budget, error);
  }
}

/** For JSON within a string. A message may hold many of these, so even the smallest is paid for. */
export function parseEmbedded(text: string, nestingDepth: number, budget: Budget): unknown {
  return scanAndParse(text, nestingDepth, budget);
}

function scanAndParse(text: string, nestingDepth: number, budget: Budget | undefined, problem?: unknown): unknown {
  const rewritten = scan(text, nestingDepth, budget);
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

/** False only if the text is cheap, has no number to protect, and opens too few brackets to nest too deeply. */
function needsScan(text: string, nestingDepth: number): boolean {
  if (text.length > 2 * FEW_VALUES && hasMoreThan(FEW_VALUES, [","], text)) return true;
  return LONG_NUMBER.test(text) || SCALE_OR_EXPONENT.test(text) || hasMoreThan(nestingDepth, ["{", "["], text);
}

function hasMoreThan(limit: number, characters: readonly string[], text: string): boolean {
  let count = 0;
  for (const character of characters) {
    for (let index = text.indexOf(character); index >= 0; index = text.indexOf(character, index + 1)) {
      if (++count > limit) return true;
    }
  }
  return false;
}

/** One pass that checks the nesting and the cost, and rewrites the few tokens that `JSON.parse` would spoil or refuse. */
function scan(text: string, nestingDepth: number, budget: Budget | undefined): string {
  const output = new LongText();
  const indexKeys = new IndexKeys();
  let copied = 0;
  let depth = 0;
  let cost = 0;
  for (let index = 0; index < text.length; index++) {
    const code = codeUnit(text, index);
    if (code === QUOTE) {
      const start = index + 1;
      for (index++; index < text.length; index++) {
        const inner = codeUnit(text, index);
        if (inner === QUOTE) break;
        if (inner === BACKSLASH) index++;
      }
      if (isIndexKey(text, start, index)) indexKeys.add(depth, text.slice(start, index));
    } else if (code === COMMA) {
      cost += VALUE_COST;
    } else if (code === OPEN_BRACE || code === OPEN_BRACKET) {
      if (++depth > nestingDepth) throw tooDeep(nestingDepth);
      cost += code === OPEN_BRACE ? OBJECT_COST : LIST_COST;
    } else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) {
      indexKeys.close(depth--);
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
      if (isKey) indexKeys.add(depth, token);
      else cost += LITERAL_COST;
      output.add(text.slice(copied, start) + (isKey ? `"${token}"` : `${LITERAL_OPENING}${token}"}`));
      copied = index + 1;
    }
  }
  budget?.spend(cost + indexKeys.room);
  return copied === 0 ? text : output.toString() + text.slice(copied);
}

/** Whether the string between these positions may be a key that is an index. */
function isIndexKey(text: string, start: number, end: number): boolean {
  if (end + 1 >= text.length || !isDigit(codeUnit(text, start))) return false;
  const next = codeUnit(text, end + 1);
  return next === COLON || next <= SPACE;
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}

function isLetter(code: number): boolean {
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x7a;
}
