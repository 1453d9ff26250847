/**
 * Renders the part of Handlebars that the built-in templates use: values, `each`, `if`, `unless`, `else` and `@last`.
 * The library builds several objects for each item of a list, which a large API has thousands of.
 */

type Part = (data: unknown, isLast: boolean) => string;

/** A block's tag that stands alone takes its line with it. */
const STANDALONE = /^ *(\{\{(?:[#/][^}]*|else)\}\})\n/gm;

export function compileBuiltIn(template: string): (data: object) => string {
  // Texts and tags alternate.
  const pieces = template.replace(STANDALONE, "$1").split(/\{\{(.*?)\}\}/);
  let at = 0;

  /** Up to and with the `else` or the end of the block that it is in. */
  function sequence(): Part {
    const parts: (string | Part)[] = [];
    for (;;) {
      const text = pieces[at++];
      const tag = pieces[at++];
      if (text) parts.push(text);
      if (tag === undefined || tag === "else" || tag.startsWith("/")) break;
      parts.push(tag.startsWith("#") ? block(tag) : (data) => `${lookUp(tag, data, false) ?? ""}`);
    }
    return (data, isLast) => {
      let result = "";
      for (const part of parts) result += typeof part === "string" ? part : part(data, isLast);
      return result;
    };
  }

  function block(tag: string): Part {
    const [helper, name = ""] = tag.split(" ");
    const body = sequence();
    const otherwise = pieces[at - 1] === "else" ? sequence() : () => "";
    return (data, isLast) => {
      const value = lookUp(name, data, isLast);
      const holds = Array.isArray(value) ? value.length > 0 : Boolean(value);
      if (holds === (helper === "#unless")) return otherwise(data, isLast);
      if (helper !== "#each") return body(data, isLast);
      return (value as unknown[]).map((item, index, items) => body(item, index === items.length - 1)).join("");
    };
  }

  const whole = sequence();
  return (data) => whole(data, false);
}

function lookUp(name: string, data: unknown, isLast: boolean): unknown {
  return name === "this" ? data : name === "@last" ? isLast : (data as Record<string, unknown>)[name];
}
