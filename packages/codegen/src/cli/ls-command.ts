import { CodegenError } from "../model/codegen-error.js";
import { Selection } from "../model/selection.js";
import { type Command, settingFlags } from "./command.js";
import { METADATA_REPORT_FLAG } from "./doctor-command.js";
import { isRegistryUrl } from "./options.js";

const HEADINGS = ["SERVICE", "SIDE", "APPLICATION", "ADDRESS", "GROUP", "VERSION", "LEVEL"];
const { include = {}, exclude = {} } = settingFlags(["include", "exclude"]);

export const lsCommand: Command = {
  usage: "ls <registry>",
  description: "List a registry's services, with their providers and consumers",
  positionals: { registry: "Its URL, such as zookeeper://127.0.0.1:2181" },
  flags: {
    include,
    exclude,
    "metadata-report": METADATA_REPORT_FLAG,
    json: { type: "boolean", description: "Print JSON, with every published parameter, instead of a table" },
  },
  async run(args, terminal) {
    const url = args.registry as string;
    const { withoutCredentials } = await import("./registry-input.js");
    const shown = withoutCredentials(url);
    if (!isRegistryUrl(url)) throw new CodegenError(`${shown} is not the URL of a registry`);
    const selection = new Selection((args.include ?? []) as string[], (args.exclude ?? []) as string[]);
    const services = await readServices(url, args.metadataReport as string | undefined, selection).catch(
      (cause: Error) => {
        throw new CodegenError(cause.message.replaceAll(url, shown), undefined, { cause });
      },
    );
    terminal.warn([...new Set(services.flatMap(({ problems }) => problems))]);
    if (args.json) {
      const listed = services.map(({ name, providers, consumers }) => ({ name, providers, consumers }));
      terminal.print(JSON.stringify(listed, undefined, 2));
    } else
      terminal.print(
        services.length === 0 ? `No services in ${shown}` : table([HEADINGS, ...services.flatMap(rowsOf)]),
      );
    return 0;
  },
};

async function readServices(url: string, metadataReport: string | undefined, selection: Selection) {
  const { browseRegistry } = await (await import("./runtime-tooling.js")).loadTooling(".");
  const browser = await browseRegistry(url, { metadataReport });
  try {
    const names = (await browser.interfaces()).filter((name) => selection.selects(name));
    return await Promise.all(
      names.map(async (name) => ({
        name,
        ...(await browser.providers(name)),
        consumers: await browser.consumers(name),
      })),
    );
  } finally {
    await browser.close();
  }
}

function rowsOf({ name, providers, consumers }: Awaited<ReturnType<typeof readServices>>[number]): string[][] {
  const rows = [...providers, ...consumers].map(
    ({ application, protocol, host, port, group, version, levels }, index) => {
      const provides = index < providers.length;
      const address = provides ? `${protocol}://${host.includes(":") ? `[${host}]` : host}:${port}` : host;
      return [name, provides ? "provider" : "consumer", application, address, group, version, levels.join(",")];
    },
  );
  return rows.length > 0 ? rows : [HEADINGS.map((_, column) => (column === 0 ? name : ""))];
}

/** A registry's text stays inside its cell. */
function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map((text) => text.replace(/\s/g, " ") || "-"));
  const widths = HEADINGS.map((_, column) =>
    cells.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  return cells
    .map((row) =>
      row
        .map((text, column) => text.padEnd(widths[column] ?? 0))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
