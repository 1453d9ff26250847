/** Javadoc as descriptions for OpenAPI. */
import type { Api, ApiService } from "../../model/api.js";
import type { Declaration } from "../../model/java-class.js";
import { allFieldsOf } from "../../model/type-form.js";
import { type Docs, docsOf } from "../openapi/docs.js";
import { toMarkdown } from "./javadoc.js";

export function classDocs({ classes }: Api): Docs {
  return docsOf(
    [...classes].flatMap(([name, target]) => [
      [name, summaryOf(target.declaration)],
      ...allFieldsOf(target, [], classes).map(({ declaration }) => [
        `${name}#${declaration.name}`,
        summaryOf(declaration),
      ]),
    ]),
  );
}

export function serviceDocs({ declaration: service, methods }: ApiService): Docs {
  const members = methods.flatMap(({ declaration, localName }) => {
    const key = `${service.name}#${localName}`;
    const tags = [...toMarkdown(declaration.doc ?? "").matchAll(/^@(?:param\s+(\S+)|returns)\s+((?:.|\n(?!@))*)/gm)];
    return [
      [key, summaryOf(declaration)],
      ...tags.map(([, parameter = "", text = ""]) => [`${key}(${parameter})`, text.replace(/\s+/g, " ").trim()]),
    ];
  });
  return docsOf([[service.name, summaryOf(service)], ...members]);
}

/** The text before the first tag. A line that starts with `@deprecated` marks what is. */
function summaryOf({ doc = "", annotations }: Declaration): string {
  const markdown = toMarkdown(doc);
  const tagged = /^@deprecated\b.*/m.exec(markdown)?.[0];
  const deprecation = tagged ?? (annotations.some(({ name }) => name === "java.lang.Deprecated") ? "@deprecated" : "");
  return `${markdown.split(/^@/m, 1)[0]?.trim()}\n\n${deprecation}`.trim();
}
