/** What each framework's annotations on one interface or one method say, before the two are combined. */
import { STATUS_CODES } from "node:http";
import { type Annotation, annotationName } from "../annotation.js";
import type { Declaration } from "../java-class.js";
import { findAnnotation, mediaTypes, texts } from "./annotations.js";
import type { Cors } from "./route.js";

export interface Mapping {
  readonly paths: readonly string[];
  readonly methods: readonly string[];
  readonly params: readonly string[];
  readonly headers: readonly string[];
  readonly consumes: readonly string[];
  readonly produces: readonly string[];
  readonly status?: number | undefined;
  readonly cors?: Cors | undefined;
}

const VERBS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
const SPRING_MAPPINGS = ["Get", "Post", "Put", "Patch", "Delete"]
  .flatMap((verb) => [`${verb}Mapping`, `${verb}Exchange`])
  .concat("RequestMapping", "HttpExchange");

export function dubboMapping(declaration: Declaration): Mapping {
  return conditionsOf(findAnnotation(declaration, "dubbo", "Mapping"));
}

export function findSpringMapping(declaration: Declaration): Annotation | undefined {
  return findAnnotation(declaration, "spring", ...SPRING_MAPPINGS);
}

export function springMapping(declaration: Declaration): Mapping {
  const annotation = findSpringMapping(declaration);
  const mapping = conditionsOf(annotation);
  const verb =
    annotation &&
    annotationName(annotation)
      .replace(/Mapping|Exchange/, "")
      .toUpperCase();
  const methods = verb !== undefined && VERBS.includes(verb) ? [verb] : mapping.methods;
  return {
    ...mapping,
    methods,
    consumes: [...mapping.consumes, ...mediaTypes(annotation, "contentType")],
    produces: [...mapping.produces, ...mediaTypes(annotation, "accept")],
    status: statusOf(findAnnotation(declaration, "spring", "ResponseStatus")),
    cors: corsOf(findAnnotation(declaration, "spring", "CrossOrigin")),
  };
}

export function jaxrsMapping(declaration: Declaration): Mapping {
  return {
    paths: texts(findAnnotation(declaration, "jaxrs", "Path"), "value"),
    methods: VERBS.filter((verb) => findAnnotation(declaration, "jaxrs", verb)),
    params: [],
    headers: [],
    consumes: mediaTypes(findAnnotation(declaration, "jaxrs", "Consumes"), "value"),
    produces: mediaTypes(findAnnotation(declaration, "jaxrs", "Produces"), "value"),
  };
}

function conditionsOf(annotation: Annotation | undefined): Mapping {
  return {
    paths: texts(annotation, "path", "value", "url"),
    methods: texts(annotation, "method"),
    params: texts(annotation, "params"),
    headers: texts(annotation, "headers"),
    consumes: mediaTypes(annotation, "consumes"),
    produces: mediaTypes(annotation, "produces"),
  };
}

/** The constants of Spring's `HttpStatus` are the reason phrases. */
function statusOf(annotation: Annotation | undefined): number | undefined {
  const [name] = texts(annotation, "value", "code");
  const found = Object.entries(STATUS_CODES).find(([, phrase]) => phrase?.toUpperCase().replace(/\W/g, "_") === name);
  return found && Number(found[0]);
}

/** Only what is written out, so that a method's annotation can be laid over its interface's. */
function corsOf(annotation: Annotation | undefined): Cors | undefined {
  if (annotation === undefined) return undefined;
  const [credentials] = texts(annotation, "allowCredentials");
  const [maxAge = -1] = texts(annotation, "maxAge").map(Number);
  const lists = {
    allowedOrigins: [...texts(annotation, "origins", "value"), ...texts(annotation, "originPatterns")],
    allowedMethods: texts(annotation, "methods"),
    allowedHeaders: texts(annotation, "allowedHeaders"),
    exposedHeaders: texts(annotation, "exposedHeaders"),
  };
  return {
    ...Object.fromEntries(Object.entries(lists).filter(([, list]) => list.length > 0)),
    ...(credentials ? { allowCredentials: credentials === "true" } : {}),
    ...(maxAge >= 0 ? { maxAgeSeconds: maxAge } : {}),
  };
}
