/** Finds the interfaces that may be passed as Dubbo's argument callbacks. Only a provider's settings say that one is. */
import type { ApiMethod } from "./api.js";
import { type ClassIndex, unlessUnreadable } from "./class-index.js";
import type { JavaClass } from "./java-class.js";
import { classType, erasureOf } from "./java-type.js";
import { isPlatformClass } from "./jdk-types.js";
import { byName } from "./naming.js";
import type { Renames } from "./renames.js";
import { serviceMethods } from "./service-methods.js";

interface Interface {
  readonly declaration: JavaClass;
  readonly methods: readonly ApiMethod[];
}

/** A listener is a parameter's interface that has more than getters, and of which no value can travel. */
export function findListeners(services: readonly Interface[], index: ClassIndex, renames: Renames): Interface[] {
  const parameters = services.flatMap(({ methods }) =>
    methods.flatMap(({ stream, parameters }) => (stream === undefined ? parameters : [])),
  );
  return [...new Set(parameters.flatMap(({ type }) => (type.kind === "class" ? type.name : [])))]
    .flatMap((name) => (isPlatformClass(name) ? [] : (unlessUnreadable(() => index.get(name)) ?? [])))
    .filter(({ kind, name }) => kind === "interface" && !index.subtypes(name).some((each) => isValue(each, index)))
    .filter((declaration) => !isValue(declaration, index))
    .sort(byName)
    .map((declaration) => ({ declaration, methods: serviceMethods(declaration, index, renames) }))
    .filter(({ methods }) => methods.some(isCommand));
}

function isValue({ kind, name }: JavaClass, index: ClassIndex): boolean {
  const isSerializable = index.supertypes(classType(name)).some((type) => type.name === "java.io.Serializable");
  return kind === "enum" || kind === "record" || isSerializable;
}

function isCommand({ declaration: { abstract, name, parameters, returns } }: ApiMethod): boolean {
  const isAccessor = parameters.length === 0 ? erasureOf(returns) !== "void" : /^set\p{Lu}/u.test(name);
  return abstract && !isAccessor;
}
