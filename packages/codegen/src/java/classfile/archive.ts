import { CodegenError } from "../../model/codegen-error.js";
import type { InputFile } from "../../model/input-file.js";
import { type ZipEntry, zipEntries } from "./zip.js";

const MIB = 2 ** 20;

export interface ArchiveLimits {
  /** In an archive and the jars inside it, together. */
  readonly entries: number;
  /** For one class, source or `.proto` file, once inflated. */
  readonly fileBytes: number;
  /** For all of them and the jars inside, once inflated. */
  readonly totalBytes: number;
}

const LIMITS: ArchiveLimits = { entries: 500_000, fileBytes: 32 * MIB, totalBytes: 1024 * MIB };

const READABLE = /\.(?:class|java|proto)$/;
const CONFIG = /\.(?:xml|ya?ml|properties)$/;
/** Where a Spring Boot jar and a war keep their own classes, and their libraries. */
const APPLICATION = /^(?:BOOT|WEB)-INF\/classes\//;
const LIBRARY = /^(?:BOOT|WEB)-INF\/lib(?:-provided)?\/[^/]+\.jar$/;
/** Copies for later Java versions, which have the same API, and what macOS adds to a zip. */
const IGNORED = /^(?:META-INF\/versions|__MACOSX)\//;

export interface Archive {
  /** The archive's own classes, sources, `.proto` files and configuration. Each is inflated when it is read. */
  readonly files: InputFile[];
  /** The same of all jars inside it, in their order: its class path. */
  readonly libraries: InputFile[];
}

/** Opens a jar, a war or a zip. */
export function openArchive(archive: InputFile, limits = LIMITS): Archive {
  let count = 0;
  let total = 0;

  function refuse(file: string, reason: string): never {
    throw new CodegenError(`${reason}; unpack it and pass the folder that holds the API`, { file });
  }

  function list(file: InputFile): ZipEntry[] {
    const entries: ZipEntry[] = [];
    for (const entry of zipEntries(file.read(), file.path)) {
      if (++count > limits.entries) refuse(archive.path, `the archive has more than ${limits.entries} entries`);
      if (!IGNORED.test(entry.name)) entries.push(entry);
    }
    return entries;
  }

  function toFile({ name, size, read }: ZipEntry, container: InputFile): InputFile {
    const path = `${container.path}!/${name}`;
    if (size > limits.fileBytes && !LIBRARY.test(name)) {
      refuse(path, `the archive's entry is larger than ${limits.fileBytes / MIB} MiB`);
    }
    total += size;
    if (total > limits.totalBytes) refuse(archive.path, `the archive holds more than ${limits.totalBytes / MIB} MiB`);
    return { path, name: name.replace(APPLICATION, ""), read };
  }

  function readable(entries: readonly ZipEntry[], container: InputFile): InputFile[] {
    return entries
      .filter(({ name, size }) => READABLE.test(name) || (CONFIG.test(name) && size <= MIB))
      .map((entry) => toFile(entry, container));
  }

  const entries = list(archive);
  const jars = entries.filter(({ name }) => LIBRARY.test(name)).map((entry) => toFile(entry, archive));
  const application = entries.filter(({ name }) => APPLICATION.test(name));
  return {
    // An application's other classes are Spring Boot's launcher.
    files: readable(application.length + jars.length > 0 ? application : entries, archive),
    libraries: jars.flatMap((jar) => readable(list(jar), jar)),
  };
}
