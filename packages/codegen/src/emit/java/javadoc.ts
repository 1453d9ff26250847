import type { Declaration } from "../../model/java-class.js";
import { docComment } from "../syntax.js";

const ENTITIES: Readonly<Record<string, string>> = { lt: "<", gt: ">", amp: "&", quot: '"', nbsp: " " };

/** The lines of a declaration's comment: its Javadoc as Markdown, then `tags`, then `@deprecated` if it is. */
export function docLines({ doc = "", annotations }: Declaration, tags: readonly string[] = []): string[] {
  if (annotations.length === 0 && tags.length === 0) return linesOf(toMarkdown(doc));
  const isDeprecated = annotations.some(({ name }) => name === "java.lang.Deprecated") && !/^@deprecated\b/m.test(doc);
  const text = [doc && toMarkdown(doc), ...tags, isDeprecated ? "@deprecated" : ""].filter(Boolean).join("\n");
  return linesOf(text);
}

function linesOf(text: string): string[] {
  const comment = docComment(text);
  return comment === "" ? [] : comment.includes("\n") ? comment.split("\n") : [comment];
}

export function toMarkdown(javadoc: string): string {
  if (!/[@<&\n]/.test(javadoc)) return javadoc;
  return javadoc
    .replace(/^@return\b/gm, "@returns")
    .replace(/^@param\s+<(\w+)>/gm, "@typeParam $1")
    .replace(/^@exception\b/gm, "@throws")
    .replace(
      /<pre>\s*(?:\{@code\b(.*?)\}\s*|(.*?))<\/pre>/gis,
      (_, code, plain) => `\n\`\`\`\n${(code ?? plain).trim()}\n\`\`\`\n`,
    )
    .replace(/\{@(code|literal|link|linkplain|value)\s+((?:[^{}]|\{[^{}]*\})*)\}/g, (_, tag, text) =>
      inlineTag(tag, text),
    )
    .replace(/\{@inheritDoc\}|<\/(?:p|li|ul|ol)>|<[uo]l>/gi, "")
    .replace(/<\/?code>/gi, "`")
    .replace(/<p\/?>/gi, "\n\n")
    .replace(/<br ?\/?>\n?/gi, "\n")
    .replace(/^ *<li>/gim, "- ")
    .replace(/&(lt|gt|amp|quot|nbsp);/g, (entity, name) => ENTITIES[name] ?? entity)
    .replace(/\n\s*\n/g, "\n\n")
    .trim();
}

function inlineTag(tag: string, text: string): string {
  if (tag === "literal") return text;
  if (tag === "code") return `\`${text}\``;
  const [, target = "", label] = /^([^\s(]*(?:\([^)]*\))?)\s*(.*)$/s.exec(text) ?? [];
  return label || `\`${target.replace(/^#/, "").replace("#", ".")}\``;
}
