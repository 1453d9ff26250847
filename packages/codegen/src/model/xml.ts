import { parseXml, XmlElement, XmlError } from "@rgrove/parse-xml";
import { CodegenError, type Location } from "./codegen-error.js";
import { type InputFile, readText } from "./input-file.js";

/** An element, with the look-ups that configuration files need. */
export class Xml {
  /** Without its prefix. */
  readonly name: string;
  readonly #element: XmlElement;
  readonly #source: { readonly file: string; readonly text: string };
  #children: readonly Xml[] | undefined;

  /** No entity of a DTD is expanded, and an error quotes none of the text, which may hold passwords. */
  static read(file: InputFile): Xml {
    const text = decode(file);
    // Editors and licence tools put blank lines before the declaration.
    const lenient = text.replace(/^(\s+)(<\?xml[^>]*>)/, "$2$1");
    try {
      const { root } = parseXml(lenient, { ignoreUndefinedEntities: true, includeOffsets: true });
      return new Xml(root as XmlElement, { file: file.path, text: lenient });
    } catch (error) {
      if (error instanceof RangeError) throw new CodegenError("it is nested too deeply", { file: file.path });
      if (!(error instanceof XmlError)) throw error;
      const reason = error.message.split("\n")[0]?.replace(/(?: for element |: ).*| \(line \d+, column \d+\)$/, "");
      throw new CodegenError(`this is not XML: ${reason}`, { file: file.path, line: error.line, column: error.column });
    }
  }

  private constructor(element: XmlElement, source: { file: string; text: string }) {
    this.name = element.name.slice(element.name.indexOf(":") + 1);
    this.#element = element;
    this.#source = source;
  }

  get children(): readonly Xml[] {
    this.#children ??= this.#element.children.flatMap((child) =>
      child instanceof XmlElement ? [new Xml(child, this.#source)] : [],
    );
    return this.#children;
  }

  get location(): Location {
    const { file, text } = this.#source;
    return { file, line: text.slice(0, this.#element.start).split("\n").length };
  }

  get namespace(): string | undefined {
    const { name } = this.#element;
    const attribute = name.includes(":") ? `xmlns:${name.slice(0, name.indexOf(":"))}` : "xmlns";
    for (let each: unknown = this.#element; each instanceof XmlElement; each = each.parent) {
      if (each.attributes[attribute] !== undefined) return each.attributes[attribute];
    }
    return undefined;
  }

  attribute(name: string): string | undefined {
    return this.#element.attributes[name]?.trim() || undefined;
  }

  /** The elements at a path such as `servers/server`. */
  all(path: string): Xml[] {
    let found: Xml[] = [this];
    for (const step of path.split("/")) found = found.flatMap((each) => each.children.filter((c) => c.name === step));
    return found;
  }

  /** The trimmed text of the first element at a path, or of this one. Undefined if there is none, or it is empty. */
  text(path?: string): string | undefined {
    return path === undefined ? this.#element.text.trim() || undefined : this.all(path)[0]?.text();
  }
}

/** What is read from XML is ASCII as a rule, so a comment in some other encoding must not stop a run. */
function decode(file: InputFile): string {
  const bytes = Buffer.from(file.read());
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(bytes.toString("latin1", 0, 200))?.[1];
  for (const encoding of [declared?.replace(/^utf-16.*/i, "utf-8"), undefined]) {
    try {
      return readText({ path: file.path, name: file.name, read: () => bytes }, encoding);
    } catch {}
  }
  return bytes.toString("latin1");
}
