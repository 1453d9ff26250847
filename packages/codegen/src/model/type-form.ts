import type { Api, ApiClass } from "./api.js";
import { bind, type ClassType, classType, erasureOf, type JavaType, substitute, WILDCARD } from "./java-type.js";
import { COLLECTIONS, isPlatformThrowable, MAPS, PROPERTIES, SCALARS, type ScalarForm, STRING } from "./jdk-types.js";

/** What a value of a Java type is in TypeScript. */
export type TypeForm =
  | { readonly kind: "scalar"; readonly scalar: ScalarForm }
  | { readonly kind: "list"; readonly element: JavaType }
  | { readonly kind: "map"; readonly key: JavaType; readonly value: JavaType }
  /** `args` has an entry for each of the class's type parameters, even if the type is raw. */
  | { readonly kind: "generated"; readonly target: ApiClass; readonly args: readonly JavaType[] }
  | { readonly kind: "variable"; readonly name: string }
  /** An exception of the JDK or of Dubbo. */
  | { readonly kind: "error" }
  | { readonly kind: "unknown" };

export function formOf(type: JavaType, classes: Api["classes"]): TypeForm {
  if (type.kind === "variable") return type;
  if (type.kind === "wildcard") return { kind: "unknown" };
  const scalar = SCALARS.get(erasureOf(type));
  if (scalar !== undefined) return { kind: "scalar", scalar };
  if (type.kind === "array") return { kind: "list", element: type.element };
  const target = classes.get(type.name);
  if (target !== undefined) {
    const { typeParameters } = target.declaration;
    const args = typeParameters.length === 0 ? [] : [...bind(typeParameters, type.args).values()];
    return { kind: "generated", target, args };
  }
  const first = type.args[0] ?? WILDCARD;
  if (COLLECTIONS.has(type.name)) return { kind: "list", element: first };
  if (type.name === PROPERTIES) return { kind: "map", key: classType(STRING), value: WILDCARD };
  if (MAPS.has(type.name)) return { kind: "map", key: first, value: type.args[1] ?? WILDCARD };
  return { kind: isPlatformThrowable(type.name) ? "error" : "unknown" };
}

/** The JDK collection or map among a class's supertypes. A class that is merely `Iterable` travels field by field. */
export function containerAmong(supertypes: readonly ClassType[]): ClassType | undefined {
  return supertypes.find(({ name }) => (COLLECTIONS.has(name) && name !== "java.lang.Iterable") || MAPS.has(name));
}

/** The class, then its superclasses, as far as they are generated. */
export function lineageOf(target: ApiClass, classes: Api["classes"]): ApiClass[] {
  const { superclass } = target.declaration;
  const parent = superclass && classes.get(erasureOf(superclass));
  return parent === undefined ? [target] : [target, ...lineageOf(parent, classes)];
}

/** All fields of a class, the inherited ones first, with type arguments bound and without those that are hidden. */
export function allFieldsOf(target: ApiClass, args: readonly JavaType[], classes: Api["classes"]): ApiClass["fields"] {
  const own = bind(target.declaration.typeParameters, args);
  const fields = lineageOf(target, classes)
    .reverse()
    .flatMap(({ declaration, fields }) => {
      const inherited = target.supertypes.find(({ name }) => name === declaration.name)?.args ?? [];
      const bindings = bind(
        declaration.typeParameters,
        inherited.map((argument) => substitute(argument, own)),
      );
      return fields.map((field) => ({ ...field, type: substitute(field.type, bindings) }));
    });
  return [...new Map(fields.map((field) => [field.declaration.name, field])).values()];
}
