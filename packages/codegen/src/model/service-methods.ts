import type { ApiMethod, MethodSlot } from "./api.js";
import type { ClassIndex } from "./class-index.js";
import type { Declaration, JavaClass, JavaMethod } from "./java-class.js";
import {
  annotate,
  type Bindings,
  bind,
  type ClassType,
  classType,
  erasureOf,
  type JavaType,
  substitute,
  variablesOf,
  WILDCARD,
} from "./java-type.js";
import { FUTURES, HTTP_RESULTS, STREAM_OBSERVER } from "./jdk-types.js";
import { nameMethods } from "./method-names.js";
import { parameterName, unusedName } from "./naming.js";
import type { Renames } from "./renames.js";

/** Dubbo's proxies answer these themselves. */
const OBJECT_METHODS = new Set(["toString()", "hashCode()", "equals(java.lang.Object)"]);

interface Inherited {
  readonly declaration: JavaMethod;
  readonly owner: JavaClass;
  /** Of the owner's type variables. */
  readonly bindings: Bindings;
  /** The erased parameter types of every declaration that it stands for, by their text. */
  readonly erasures: Map<string, string[]>;
}

/** The methods that an interface declares or inherits, without those that are overridden. */
function inheritedMethods(service: JavaClass, index: ClassIndex): Inherited[] {
  const methods = new Map<string, Inherited>();
  for (const type of index.supertypes(classType(service.name))) {
    const owner = index.get(type.name);
    if (owner === undefined) continue;
    const bindings = bind(owner.typeParameters, type.args);
    const overridden = new Set(index.supertypes(type).map(({ name }) => name));
    for (const declaration of owner.methods) {
      const signature = `${declaration.name}(${erasedParameters(declaration, bindings)})`;
      const known = methods.get(signature);
      const erased = erasedParameters(declaration, bind(owner.typeParameters));
      const erasures = (known?.erasures ?? new Map<string, string[]>()).set(erased.join(), erased);
      if (OBJECT_METHODS.has(signature) || (known !== undefined && !overridden.has(known.owner.name))) continue;
      methods.set(signature, { declaration, owner, bindings, erasures });
    }
  }
  return [...methods.values()];
}

function erasedParameters({ typeParameters, parameters }: JavaMethod, bindings: Bindings): string[] {
  const scope = bind(typeParameters, [], bindings);
  return parameters.map(({ type }) => erasureOf(substitute(type, scope)));
}

export function serviceMethods(service: JavaClass, index: ClassIndex, renames: Renames): ApiMethod[] {
  const methods = inheritedMethods(service, index).map(describeMethod);
  return nameMethods(methods, renames.ofMethods(service.name, methods));
}

function describeMethod({ declaration, owner, bindings, erasures }: Inherited): ApiMethod {
  const scope = bind(declaration.typeParameters, variablesOf(declaration.typeParameters), bindings);
  const bounds = bind(declaration.typeParameters, [], bind(owner.typeParameters));
  const own = erasedParameters(declaration, bounds).join();
  const names = new Set(["options", "context"]);
  const slot = (of: Declaration, type: JavaType): MethodSlot => {
    const localName = of === declaration ? "" : unusedName(parameterName(of.name), (name) => names.has(name));
    names.add(localName);
    return { declaration: of, localName, type: substitute(type, scope), erased: erasureOf(substitute(type, bounds)) };
  };
  const { returns, parameters: declared } = declaration;
  const observer = declared.at(-1)?.type;
  const stream = streamKind(declaration);
  const future = returns.kind === "class" && FUTURES.has(returns.name);
  const parameters = (stream === undefined ? declared : declared.slice(0, -1)).map((parameter) =>
    slot(parameter, annotate(parameter.type, parameter.annotations)),
  );
  if (stream === "bidi") parameters.push(slot({ name: "requests", annotations: [] }, argumentOf(returns)));
  const wrapper = stream === undefined ? (future ? returns : undefined) : observer;
  const result = wrapper ? argumentOf(wrapper) : annotate(returns, declaration.annotations);
  return {
    declaration,
    owner,
    localName: declaration.name,
    typeParameters: declaration.typeParameters.map(({ name, bounds }) => ({
      name,
      bounds: bounds.map((bound) => substitute(bound, scope)),
    })),
    parameters,
    bridges: [...erasures].flatMap(([text, types]) => (text === own ? [] : [types])),
    returns: slot(declaration, result.kind === "class" && HTTP_RESULTS.has(result.name) ? argumentOf(result) : result),
    future,
    stream,
    throws: declaration.throws.map((type) =>
      erasureOf(substitute(type, bind(declaration.typeParameters, [], bindings))),
    ),
  };
}

function streamKind({ parameters, returns }: JavaMethod): ApiMethod["stream"] {
  if (!isClass(parameters.at(-1)?.type, STREAM_OBSERVER)) return undefined;
  if (isClass(returns, STREAM_OBSERVER) && parameters.length === 1) return "bidi";
  return isClass(returns, "void") ? "server" : undefined;
}

function isClass(type: JavaType | undefined, name: string): type is ClassType {
  return type?.kind === "class" && type.name === name;
}

function argumentOf(type: JavaType): JavaType {
  return (type.kind === "class" && type.args[0]) || WILDCARD;
}
