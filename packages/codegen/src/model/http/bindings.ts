/** Where each argument comes from. As in Dubbo 3.3, any framework's annotation counts on any route. */
import { type Annotation, annotationName } from "../annotation.js";
import type { Api, ApiClass, ApiMethod, Slot } from "../api.js";
import type { Declaration } from "../java-class.js";
import { erasureOf } from "../java-type.js";
import { allFieldsOf, formOf, lineageOf } from "../type-form.js";
import { type Dialect, findAnnotation, headerName, texts } from "./annotations.js";
import type { Binding } from "./route.js";

type Sources = Readonly<Record<string, Binding["from"]>>;

/** By `ParamType`. */
const DUBBO: Sources = {
  PathVariable: "path",
  MatrixVariable: "matrix",
  Param: "param",
  Form: "form",
  Header: "header",
  Cookie: "cookie",
  Attribute: "none",
  Part: "part",
  Body: "body",
};

const SPRING: Sources = {
  PathVariable: "path",
  MatrixVariable: "matrix",
  RequestParam: "param",
  ModelAttribute: "param",
  RequestHeader: "header",
  CookieValue: "cookie",
  RequestAttribute: "none",
  RequestPart: "part",
  RequestBody: "body",
};

const JAXRS: Sources = {
  PathParam: "path",
  MatrixParam: "matrix",
  QueryParam: "param",
  FormParam: "form",
  HeaderParam: "header",
  CookieParam: "cookie",
  BeanParam: "bean",
  Form: "bean",
  Body: "body",
  Context: "none",
  Suspended: "none",
};

/** The source of a parameter without an annotation. */
const FALLBACKS: Readonly<Record<Dialect, Binding["from"]>> = { dubbo: "auto", spring: "param", jaxrs: "body" };

/** Classes that Java fills from the request itself. A handler has `context.http` for them. */
const INJECTED =
  /^(?:org\.apache\.dubbo\.remoting\.http12\.Http(?:Request|Response|Methods)|(?:(?:javax|jakarta)\.servlet\.(?:http\.)?)?(?:(?:Http)?Servlet(?:Request|Response)|HttpSession))$/;
const UPLOAD = /(?:^|[.$])(?:MultipartFile|FileUpload)$/;

/** Undefined if every argument is `auto`. */
export function bindArguments(
  method: ApiMethod,
  dialect: Dialect,
  classes: Api["classes"],
): Record<string, Binding> | undefined {
  return bindAll(method.parameters, (slot) => {
    const from = INJECTED.test(erasureOf(slot.type)) ? "none" : FALLBACKS[dialect];
    const binding = complete(
      annotated(slot.declaration) ?? { from, ...jaxrsDefault(slot.declaration) },
      slot,
      classes,
      [],
    );
    return binding.from === "auto" && binding.fields === undefined ? undefined : binding;
  });
}

function bindAll(
  slots: readonly Slot[],
  bind: (slot: Slot) => Binding | undefined,
): Record<string, Binding> | undefined {
  const entries = slots.map((slot) => [slot.declaration.name, bind(slot)] as const).filter(([, binding]) => binding);
  return entries.length === 0 ? undefined : (Object.fromEntries(entries) as Record<string, Binding>);
}

/** Adds what follows from the type: an upload is a part, and a bean's fields may name sources of their own. */
function complete(binding: Binding, { type }: Slot, classes: Api["classes"], enclosing: readonly string[]): Binding {
  const form = formOf(type, classes);
  if (UPLOAD.test(erasureOf(form.kind === "list" ? form.element : type))) return { ...binding, from: "part" };
  if (form.kind !== "generated" || !["auto", "param", "form", "bean"].includes(binding.from)) return binding;
  const { name, methods } = form.target.declaration;
  if (enclosing.includes(name) || !lineageOf(form.target, classes).some(hasAnnotatedMember)) return binding;
  const fields = bindAll(allFieldsOf(form.target, form.args, classes), (field) => {
    const setter = methods.find((each) => each.name.toLowerCase() === `set${field.declaration.name}`.toLowerCase());
    const own = annotated(field.declaration) ?? (setter && annotated(setter));
    return own && complete(own, field, classes, [...enclosing, name]);
  });
  return { ...binding, fields };
}

function hasAnnotatedMember({ declaration: { fields, methods } }: ApiClass): boolean {
  return [fields, methods].some((members) => members.some(({ annotations }) => annotations.length > 0));
}

function annotated(declaration: Declaration): Binding | undefined {
  if (declaration.annotations.length === 0) return undefined;
  const dubbo = findAnnotation(declaration, "dubbo", "Param");
  if (dubbo !== undefined)
    return demanding(named(DUBBO[texts(dubbo, "type")[0] ?? "Param"], dubbo, declaration), dubbo);
  const spring = findAnnotation(declaration, "spring", ...Object.keys(SPRING));
  if (spring !== undefined) {
    const binding = named(SPRING[annotationName(spring)], spring, declaration);
    return annotationName(spring) === "ModelAttribute" ? binding : demanding(binding, spring);
  }
  const jaxrs = findAnnotation(declaration, "jaxrs", ...Object.keys(JAXRS));
  return jaxrs && { ...named(JAXRS[annotationName(jaxrs)], jaxrs, declaration), ...jaxrsDefault(declaration) };
}

function named(from: Binding["from"] = "param", annotation: Annotation, { name: javaName }: Declaration): Binding {
  const [given] = texts(annotation, "value", "name");
  const name = from === "header" && given !== undefined ? headerName(given) : given;
  return { from, name: name === "" || name === javaName ? undefined : name };
}

/** Dubbo's and Spring's annotations demand a value unless they say otherwise. */
function demanding(binding: Binding, annotation: Annotation): Binding {
  const [fallback] = texts(annotation, "defaultValue");
  const required = annotation.values.get("required") !== false && fallback === undefined && binding.from !== "none";
  return { ...binding, required: required || undefined, default: fallback };
}

function jaxrsDefault(declaration: Declaration): Pick<Binding, "required" | "default"> {
  return {
    required: declaration.annotations.some((each) => annotationName(each) === "Nonnull") || undefined,
    default: texts(findAnnotation(declaration, "jaxrs", "DefaultValue"), "value")[0],
  };
}
