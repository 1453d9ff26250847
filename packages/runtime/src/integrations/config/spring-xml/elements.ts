import { parseXml, XmlElement } from "@rgrove/parse-xml";
import { messageOf } from "../../../core/rpc-error.js";

/** An element of a Spring file. */
export interface Element {
  /** Without its prefix. */
  readonly name: string;
  /** Whether it is in Apache's or Alibaba's namespace for Dubbo, under whatever prefix. */
  readonly isDubbo: boolean;
  /** Those without a prefix. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly Element[];
  readonly text: string;
  /** `file:line`. */
  readonly source: string;
}

const DUBBO_NAMESPACE = /^https?:\/\/(?:dubbo\.apache\.org|code\.alibabatech\.com)\/schema\/dubbo\/?$/;

/** The parser loads no DTD and knows only XML's own five entities, so no file or URL is ever read for one. */
export function parseElements(text: string, file: string): Element {
  const start = text.search(/\S|$/);
  let [line, counted] = [1, 0];
  const convert = (node: XmlElement, outer: ReadonlyMap<string, string>): Element => {
    for (; counted < start + node.start; counted++) if (text[counted] === "\n") line++;
    const source = `${file}:${line}`;
    const pairs = Object.entries(node.attributes);
    const declared = pairs.filter(([name]) => /^xmlns(?::|$)/.test(name));
    const namespaces = new Map([...outer, ...declared.map(([name, uri]) => [name.slice(6), uri] as const)]);
    const colon = node.name.indexOf(":");
    const prefix = node.name.slice(0, Math.max(colon, 0));
    const namespace = namespaces.get(prefix);
    return {
      name: node.name.slice(colon + 1),
      isDubbo: namespace === undefined ? prefix === "dubbo" : DUBBO_NAMESPACE.test(namespace),
      attributes: new Map(pairs.filter(([name]) => !/^xmlns$|:/.test(name))),
      children: node.children.flatMap((child) => (child instanceof XmlElement ? convert(child, namespaces) : [])),
      text: node.children.some((child) => child instanceof XmlElement) ? "" : node.text.trim(),
      source,
    };
  };
  try {
    return convert(parseXml(text.slice(start), { includeOffsets: true }).root as XmlElement, new Map());
  } catch (error) {
    // The rest of the message quotes the file, which may hold passwords.
    throw new Error(`${file}: ${messageOf(error).split("\n")[0]}`);
  }
}
