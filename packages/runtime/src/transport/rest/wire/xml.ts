/** XML as JAXB binds a class without annotations: an element for each field, repeated for a list. */

import { parseXml, XmlElement } from "@rgrove/parse-xml";
import { DateTime } from "../../../codecs/json/date-time.js";
import { JsonError, tooDeep } from "../../../codecs/json/json-error.js";
import { memberShape } from "../../../codecs/json/json-fields.js";
import { numberLiteral } from "../../../codecs/json/parse-json.js";
import { messageOf } from "../../../core/rpc-error.js";
import type { Shape } from "../../../schema/shape.js";
import { objectFrom } from "../../../v8/set-property.js";
import { HttpError } from "./http-error.js";
import type { DocumentCodec } from "./media-type.js";

/** A tree of nodes takes some fifty times the room of its text. */
const MAX_LENGTH = 1024 * 1024;
/** The parser recurses, and V8 may abort the process if the call stack ends inside a regular expression. */
const MAX_DEPTH = 512;
/** A comment, CDATA or an instruction, which may hold anything; else a tag with the text after it. */
const MARKUP = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|<[^<]*/gs;
const NAME = /^[\p{L}_][\p{L}\p{N}_.-]*$/u;
const ESCAPES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;" };
const NIL = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"';

export const xmlCodec: DocumentCodec = {
  parse(text, shape, nestingDepth) {
    if (text.length > MAX_LENGTH) throw new HttpError(413, `An XML body may have at most ${MAX_LENGTH} characters`);
    let root: XmlElement | null;
    try {
      checkMarkup(text);
      root = parseXml(text).root;
    } catch (error) {
      throw new JsonError(`not valid XML: ${messageOf(error).split("\n")[0]}`);
    }
    return root && readElement(root, shape, 0, nestingDepth);
  },
  format(value, shape, name) {
    const root = NAME.test(name) ? name.charAt(0).toLowerCase() + name.slice(1) : "result";
    return `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>${writeElement(root, value, shape)}`;
  },
};

/** The parser loads no DTD and knows only XML's five entities; a DOCTYPE is refused all the same, as in Java. */
function checkMarkup(text: string): void {
  let depth = 0;
  for (const [markup] of text.matchAll(MARKUP)) {
    if (markup.startsWith("<!DOCTYPE")) throw new Error("DOCTYPE is not allowed");
    if (markup[1] === "!" || markup[1] === "?") continue;
    if (markup[1] === "/") depth--;
    else if (!/^[^>]*\/>/.test(markup.replace(/"[^"]*"|'[^']*'/g, "''"))) depth++;
    if (depth > MAX_DEPTH) throw new Error(`it nests more than ${MAX_DEPTH} deep`);
  }
}

function readElement(element: XmlElement, shape: Shape | undefined, depth: number, limit: number): unknown {
  if (depth > limit) throw tooDeep(limit);
  if (element.attributes["xsi:nil"] === "true") return null;
  const read = (child: XmlElement | undefined, guide: Shape | undefined): unknown =>
    child === undefined ? null : readElement(child, guide, depth + 1, limit);
  const children = childrenOf(element);
  if (shape?.kind === "list") return children.map((child) => read(child, shape.element));
  if (shape?.kind === "map" && children.every(({ name }) => name === "entry")) {
    const member = (entry: XmlElement, name: string): XmlElement | undefined =>
      childrenOf(entry).find((child) => child.name === name);
    return new Map(
      children.map((entry) => [read(member(entry, "key"), shape.key), read(member(entry, "value"), shape.value)]),
    );
  }
  if (children.length === 0 && shape?.kind !== "object") return element.text;
  const groups = new Map<string, XmlElement[]>();
  for (const child of children) {
    const name = child.name.slice(child.name.indexOf(":") + 1);
    if (groups.get(name)?.push(child) === undefined) groups.set(name, [child]);
  }
  const members = [...groups].map(([name, group]): [string, unknown] => {
    const guide = memberShape(shape, name);
    if (guide?.kind === "list") return [name, group.map((child) => read(child, guide.element))];
    return [name, group.length > 1 ? group.map((child) => read(child, guide)) : read(group[0], guide)];
  });
  const attributes = Object.entries(element.attributes).filter(([name]) => !/^xmlns|:/.test(name));
  return objectFrom([...attributes, ...members]);
}

function childrenOf(element: XmlElement): XmlElement[] {
  return element.children.filter((node) => node instanceof XmlElement);
}

function writeElement(name: string, value: unknown, shape: Shape | undefined): string {
  return value === null ? `<${name}${NIL}/>` : `<${name}>${writeContent(value, shape)}</${name}>`;
}

function writeContent(value: unknown, shape: Shape | undefined): string {
  const scalar = shape?.kind === "scalar" ? shape.scalar : undefined;
  if (scalar === "bytes") return Buffer.from(value as number[]).toString("base64");
  if (scalar === "date") {
    const { date, time, offset } = DateTime.from(value);
    return `${date}T${time}${offset}`;
  }
  if (Array.isArray(value)) return writeItems("item", value, shape);
  const literal = numberLiteral(value);
  if (typeof value !== "object" || literal !== undefined) return escapeText(literal ?? String(value));
  const members = Object.entries(value as object).map(([key, member]) => {
    const guide = memberShape(shape, key);
    if (shape?.kind === "map" || !NAME.test(key)) {
      return `<entry><key>${escapeText(key)}</key>${writeElement("value", member, guide)}</entry>`;
    }
    const repeats = Array.isArray(member) && guide?.kind !== "scalar";
    return repeats ? writeItems(key, member, guide) : writeElement(key, member, guide);
  });
  return members.join("");
}

function writeItems(name: string, items: readonly unknown[], list: Shape | undefined): string {
  return items.map((item) => writeElement(name, item, list?.kind === "list" ? list.element : undefined)).join("");
}

/** XML 1.0 has no way to write most control characters, so they become U+FFFD. */
function escapeText(text: string): string {
  return text
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd")
    .replace(/[&<>\r]/g, (character) => ESCAPES[character] ?? character);
}
