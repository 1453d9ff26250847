import type { Annotation } from "./annotation.js";
import { type ClassIndex, unlessUnreadable } from "./class-index.js";
import type { JavaClass } from "./java-class.js";
import { erasureOf, type JavaType } from "./java-type.js";

/** A place where an application exports or references a service. */
export interface ServiceUse {
  /** Of the Java interface. */
  readonly name: string;
  readonly role: "provider" | "consumer";
  readonly version: string | undefined;
  readonly group: string | undefined;
  readonly file: string;
}

const DUBBO_ANNOTATION = /^(?:org\.apache|com\.alibaba)\.dubbo\.config\.annotation\.(?:Dubbo)?(Service|Reference)$/;
/** A class that protoc's plugins make for a service `X`, which a provider extends. */
const STUB = /^(.*\.)?\w+(?:Triple|Grpc|Dubbo)\$(?:(\w+)ImplBase|I(\w+))$/;

/** What Dubbo's annotations on the classes of the inputs, and on their members, name. */
export function annotatedUses(index: ClassIndex): ServiceUse[] {
  const uses: ServiceUse[] = [];
  for (const declaration of index.inputs) {
    const add = (annotations: readonly Annotation[], type: () => JavaType | string | undefined): void => {
      for (const annotation of annotations) {
        const kind = DUBBO_ANNOTATION.exec(annotation.name)?.[1];
        if (kind === undefined) continue;
        const explicit = ["interfaceName", "interfaceClass"]
          .map((key) => annotation.values.get(key))
          .find((value) => value && value !== "void");
        const name = typeof explicit === "string" ? explicit : unlessUnreadable(() => interfaceOf(type(), kind, index));
        const [version, group] = ["version", "group"].map((key) => textOf(annotation, key));
        const role = kind === "Service" ? "provider" : "consumer";
        if (name !== undefined) uses.push({ name, role, version, group, file: declaration.location.file });
      }
    };
    add(declaration.annotations, () => declaration.name);
    for (const { annotations, type } of declaration.fields) if (annotations.length > 0) add(annotations, () => type);
    // A setter, or a method that makes a bean.
    for (const { annotations, returns, parameters } of declaration.methods) {
      add(annotations, () => (erasureOf(returns) === "void" ? parameters[0]?.type : returns));
    }
  }
  return uses;
}

/** The interface that Dubbo registers where a stub's class is named. */
export function withoutStub(name: string): string {
  return name.replace(STUB, "$1$2$3");
}

/** Lines for a service's comment. A consumer that names another version or group finds no provider. */
export function describeUses(uses: readonly ServiceUse[]): string[] {
  // A library's reference has a placeholder that the applications which use it fill in.
  const isOpen = ({ version, group }: ServiceUse): boolean => `${version}${group}`.includes("${");
  const telling = uses.filter((use) => !isOpen(use) || uses.every((other) => other.role !== use.role || isOpen(other)));
  const lines = telling.map(({ role, version, group }) => {
    const parts = Object.entries({ version, group }).map(([key, value]) =>
      value ? `\`${key}: ${JSON.stringify(value)}\`` : `no ${key}`,
    );
    return `${role === "provider" ? "Exported" : "Referenced"} with ${parts.join(" and ")}.`;
  });
  return [...new Set(lines)].sort();
}

function textOf({ values, unresolved }: Annotation, key: string): string | undefined {
  const constant = unresolved?.get(key);
  return constant === undefined ? String(values.get(key) ?? "") || undefined : `<${constant}>`;
}

function interfaceOf(type: JavaType | string | undefined, kind: string, index: ClassIndex): string | undefined {
  if (type === undefined) return undefined;
  const bean =
    typeof type === "object" && type.kind === "class" && /\bReferenceBean$/.test(type.name) ? type.args[0] : type;
  const name = typeof bean === "object" ? erasureOf(bean) : bean;
  const declaration = name === undefined ? undefined : index.get(name);
  return kind === "Service" && declaration && declaration.kind !== "interface"
    ? firstInterface(declaration, index, new Set())
    : name;
}

/** Dubbo exports a class under the first interface that it or a superclass implements. */
function firstInterface(
  { name, interfaces: [first], superclass }: JavaClass,
  index: ClassIndex,
  seen: Set<string>,
): string | undefined {
  if (first !== undefined) return erasureOf(first);
  if (superclass === undefined || seen.has(name)) return undefined;
  const parent = index.get(erasureOf(superclass));
  if (parent !== undefined) return firstInterface(parent, index, seen.add(name));
  return STUB.test(erasureOf(superclass)) ? erasureOf(superclass) : undefined;
}
