import type { Api } from "../model/api.js";
import { buildApi } from "../model/build-api.js";
import type { InputFile, ReadContext } from "../model/input-file.js";
import type { ClassLibrary } from "../model/java-class.js";
import { once } from "../model/once.js";
import type { ProtoApi } from "../model/proto-api.js";
import { Renames } from "../model/renames.js";
import { Selection } from "../model/selection.js";
import type { ServiceUse } from "../model/service-uses.js";
import { findUses, type ProtoOutline, protoOutline, protosDeclaring, selectsExported } from "./exported.js";
import { findFiles } from "./find-files.js";
import type { GatheredInputs } from "./gather-inputs.js";
import { type LoadedJava, loadJava } from "./load-java.js";
import type { InputOptions } from "./options.js";

/** The API as the class path of the moment gives it. */
export interface Reading extends LoadedJava {
  readonly java: Api;
  readonly proto: ProtoApi | undefined;
  readonly selection: Selection;
  readonly uses: readonly ServiceUse[];
  /** Whether the services are those of `uses`. */
  readonly isExported: boolean;
  /** The selected uses whose interfaces nothing supplies. */
  readonly unsupplied: readonly ServiceUse[];
  readonly unusedRenames: readonly string[];
}

export async function readApi(
  gathered: GatheredInputs,
  published: ClassLibrary,
  options: InputOptions,
  context: ReadContext,
): Promise<Reading> {
  const { include = [], exclude = [], exported } = options;
  const { inputs, maven } = gathered;
  const classpath = gathered.classpath();
  const loaded = await loadJava({ inputs, classpath, published }, options, context);
  const { index } = loaded;
  const mayBeExported = exported ?? maven.some(({ isCoordinate }) => !isCoordinate);
  const uses =
    exported === false ? [] : await findUses(index, gathered, mayBeExported, mayBeExported ? context.warn : () => {});
  const isExported = exported ?? selectsExported(gathered, uses, index);
  const names = isExported ? new Set(uses.map(({ name }) => name)) : undefined;

  const own = inputs.flatMap(({ protos }) => protos);
  const supplied = classpath.flatMap(({ protos }) => protos);
  const outlines = new Map<InputFile, ProtoOutline>();
  const outlineOf = (file: InputFile): ProtoOutline =>
    once(outlines, file, () => protoOutline(Buffer.from(file.read()).toString("latin1").replaceAll("\0", "")));
  const protos = names ? protosDeclaring(names, [...own, ...supplied], outlineOf) : own;
  let proto: ProtoApi | undefined;
  if (protos.length > 0) {
    const paths = (await Promise.all((options.protoPath ?? []).map(findFiles))).flat();
    // An input that is left out may still be imported. Of several with one name, the nearest is found without this.
    const spare = own.filter(
      (file) => !protos.includes(file) && own.every((other) => other === file || other.name !== file.name),
    );
    const importable = [...paths.flatMap((each) => each.protos), ...supplied, ...spare];
    proto = (await import("../proto/read-protos.js")).readProtos(protos, importable, context);
    if (names) proto = { ...proto, services: withUses(proto, uses, new Selection(include, exclude, [])) };
  }

  // A jar that was built from .proto files has their services twice.
  const stubs = proto?.services.map(({ javaInterface }) => javaInterface) ?? [];
  const selection = new Selection(include, [...exclude, ...stubs.filter((name) => name.includes("."))], names);
  const selected = isExported ? uses.filter(({ name }) => selection.selects(name) && !stubs.includes(name)) : [];
  const messages = new Set(names ? own.flatMap((file) => outlineOf(file).messages) : []);
  const renames = new Renames(options.rename);
  const java = buildApi(index, [...loaded.offered, ...selected.flatMap(({ name }) => index.get(name) ?? [])], {
    selection,
    renames,
    uses: selected,
    isMessage: (name) => messages.has(name.replace(/\w+\$/, "")) && !index.has(name),
  });
  const declared = new Set(protos.flatMap((file) => (names ? outlineOf(file).interfaces : [])));
  const unsupplied = selected.filter(({ name }) => !index.has(name) && !declared.has(name));
  return { ...loaded, java, proto, selection, uses, isExported, unsupplied, unusedRenames: renames.unused };
}

function withUses({ services }: ProtoApi, uses: readonly ServiceUse[], named: Selection): ProtoApi["services"] {
  return services
    .map((service) => ({ ...service, uses: uses.filter(({ name }) => name === service.javaInterface) }))
    .filter((service) => service.uses.length > 0 || named.names(service.name));
}
