import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { CodegenError } from "../model/codegen-error.js";
import { diskFile } from "../model/input-file.js";
import { once } from "../model/once.js";
import { Xml } from "../model/xml.js";
import {
  type Artifact,
  baseVersion,
  coordinateOf,
  folderOf,
  isSnapshot,
  pathOf,
  UnresolvedError,
  versionsFolder,
} from "./artifact.js";
import { answerFile, cacheFile, isFresh, isStored, save } from "./cache.js";
import { Downloader, type Listener, TransferError } from "./downloader.js";
import { describeRepository, mirrored, namedRepository, type Policy, type Repository } from "./repository.js";
import type { Settings } from "./settings.js";
import { compareVersions, inRange, isRange } from "./versions.js";

export interface StoreOptions extends Listener {
  /** The values of `--repository`. No mirror stands for them. */
  readonly repository?: readonly string[] | undefined;
  readonly offline?: boolean | undefined;
}

/** How much older than a jar the sources that were installed with it may be. */
const ONE_BUILD_MS = 60_000;

/** Finds artifacts: in the local repository, in the cache, and then in the remote repositories. */
export class ArtifactStore {
  readonly #settings: Settings;
  readonly #options: StoreOptions;
  readonly #named: readonly Repository[];
  readonly #downloader: Downloader;
  readonly #files = new Map<string, Promise<string>>();
  readonly #metadata = new Map<string, Promise<Xml | undefined>>();

  constructor(settings: Settings, options: StoreOptions) {
    this.#settings = settings;
    this.#options = options;
    this.#named = (options.repository ?? []).map(namedRepository);
    this.#downloader = new Downloader(settings, this.#named, options);
  }

  /** The path of its file. `declared` are the repositories of the POMs that led to it. */
  async file(artifact: Artifact, declared: readonly Repository[]): Promise<string> {
    const key = [pathOf(artifact), ...declared.map(({ url }) => url)].join();
    return once(this.#files, key, () =>
      artifact.version.endsWith("-SNAPSHOT") ? this.#snapshot(artifact, declared) : this.#fixed(artifact, declared),
    );
  }

  /** The sources of the very build that `file` gives. Those of another would describe another API. */
  async sources(artifact: Artifact, declared: readonly Repository[]): Promise<string | undefined> {
    const sources = { ...artifact, extension: "jar", classifier: "sources" };
    if (!artifact.version.endsWith("-SNAPSHOT")) return this.file(sources, declared);
    const jar = await this.file(artifact, declared);
    const build = /-(\d{8}\.\d{6}-\d+)[-.]/.exec(basename(jar))?.[1];
    if (build !== undefined)
      return this.file({ ...sources, version: artifact.version.replace(/SNAPSHOT$/, build) }, declared);
    if (jar === cacheFile(pathOf(artifact))) return this.file(sources, declared);
    const installed = join(this.#settings.localRepository, pathOf(sources));
    return isStored(installed) && statSync(jar).mtimeMs - statSync(installed).mtimeMs < ONE_BUILD_MS
      ? installed
      : undefined;
  }

  /** The highest version in a range, or for `RELEASE` or `LATEST`. Any other stays as it is. */
  async pinned(artifact: Artifact, declared: readonly Repository[]): Promise<Artifact> {
    const { version: wanted } = artifact;
    if (!isRange(wanted) && wanted !== "RELEASE" && wanted !== "LATEST") return artifact;
    const folder = versionsFolder(artifact);
    const versions = [join(this.#settings.localRepository, folder), cacheFile(folder)].flatMap((place) =>
      (existsSync(place) ? readdirSync(place) : []).filter((version) =>
        existsSync(join(place, version, `${artifact.artifactId}-${version}.pom`)),
      ),
    );
    const answers = new Map<Repository, string>();
    for (const repository of this.#repositories(declared)) {
      const metadata = await this.#readMetadata(repository, folder, repository.releases, answers);
      const listed = metadata?.all("versioning/versions/version").flatMap((each) => each.text() ?? []) ?? [];
      versions.push(...listed.filter((each) => policyOf(repository, each).enabled));
    }
    const fits = (each: string): boolean =>
      isRange(wanted) ? inRange(each, wanted) : wanted === "LATEST" || !isSnapshot(each);
    const version = versions.filter(fits).sort(compareVersions).at(-1);
    if (version === undefined) throw this.#failure(artifact, this.#repositories(declared), answers);
    return { ...artifact, version };
  }

  get #isOffline(): boolean {
    return this.#options.offline ?? this.#settings.offline;
  }

  #repositories(declared: readonly Repository[], version?: string): Repository[] {
    const { repositories, mirrors } = this.#settings;
    const all = [...this.#named, ...mirrored([...repositories, ...declared], mirrors)];
    return all.filter((each) => version === undefined || policyOf(each, version).enabled);
  }

  #stored(artifact: Artifact): string | undefined {
    const path = pathOf(artifact);
    return [join(this.#settings.localRepository, path), cacheFile(path)].find(isStored);
  }

  async #fixed(artifact: Artifact, declared: readonly Repository[]): Promise<string> {
    return (
      this.#stored(artifact) ?? this.#download(artifact, this.#repositories(declared, artifact.version), new Map())
    );
  }

  async #download(
    artifact: Artifact,
    repositories: readonly Repository[],
    answers: Map<Repository, string>,
  ): Promise<string> {
    const path = pathOf(artifact);
    // Many artifacts have no sources, and a run that has all else should not wait for the network to say so again.
    const absence = (repository: Repository): string | undefined =>
      artifact.classifier === "sources" ? answerFile(path, repository, "absent") : undefined;
    for (const repository of repositories.filter((each) => this.#mayAsk(each))) {
      const mark = absence(repository);
      if (mark && isFresh(mark, "daily")) continue;
      const body = await this.#get(repository, path, policyOf(repository, artifact.version), answers);
      if (body !== undefined) return save(cacheFile(path), body);
      if (mark && !answers.has(repository)) save(mark, "");
    }
    throw this.#failure(artifact, repositories, answers);
  }

  /** The newest of what was installed here and what each repository has. */
  async #snapshot(artifact: Artifact, declared: readonly Repository[]): Promise<string> {
    const local = join(this.#settings.localRepository, pathOf(artifact));
    const repositories = this.#repositories(declared, artifact.version);
    const answers = new Map<Repository, string>();
    let newest: { updated: string; build?: Artifact; repository?: Repository } | undefined;
    if (isStored(local)) newest = { updated: installedAt(local) };
    for (const repository of repositories) {
      const metadata = await this.#readMetadata(repository, folderOf(artifact), repository.snapshots, answers);
      const found = metadata && latestBuild(metadata, artifact);
      if (found && (newest === undefined || found.updated > newest.updated)) newest = { ...found, repository };
    }
    const { build = artifact, repository } = newest ?? {};
    if (newest !== undefined && repository === undefined) return local;
    // A build without a timestamp keeps its name when it changes.
    const stored = build.version === artifact.version ? undefined : this.#stored(build);
    try {
      return stored ?? (await this.#download(build, repository ? [repository] : repositories, answers));
    } catch (error) {
      const older = this.#stored(artifact);
      if (older === undefined || !(error instanceof UnresolvedError)) throw error;
      if (answers.size > 0) this.#options.warn(`took ${older}, which may be stale: ${error.message}`);
      return older;
    }
  }

  /** What the repository says now, or else what it said last. */
  async #readMetadata(
    repository: Repository,
    folder: string,
    policy: Policy,
    answers: Map<Repository, string>,
  ): Promise<Xml | undefined> {
    const path = `${folder}/maven-metadata.xml`;
    const file = answerFile(`${folder}/maven-metadata`, repository, "xml");
    return once(this.#metadata, file, async () => {
      if (this.#mayAsk(repository) && !isFresh(file, policy.updatePolicy)) {
        const body = await this.#get(repository, path, policy, answers);
        const answer = answers.get(repository);
        if (body !== undefined) save(file, body);
        else if (answer === undefined) return undefined;
        else if (existsSync(file))
          this.#options.warn(`${describeRepository(repository)} ${answer}; took the cached ${path}`);
      }
      return readIfXml(file);
    });
  }

  #mayAsk({ url }: Repository): boolean {
    return !this.#isOffline || url.startsWith("file:");
  }

  async #get(
    repository: Repository,
    path: string,
    policy: Policy,
    answers: Map<Repository, string>,
  ): Promise<Buffer | undefined> {
    try {
      return await this.#downloader.get(repository, path, policy);
    } catch (error) {
      if (!(error instanceof TransferError)) throw error;
      answers.set(repository, error.message);
      return undefined;
    }
  }

  #failure(
    artifact: Artifact,
    repositories: readonly Repository[],
    answers: ReadonlyMap<Repository, string>,
  ): UnresolvedError {
    const lines = repositories.map((each) => {
      const answer = this.#mayAsk(each)
        ? (answers.get(each) ?? "does not have it")
        : "was not asked, as the run is offline";
      return `${describeRepository(each)} ${answer}`;
    });
    if (lines.length === 0) {
      const kind = isSnapshot(artifact.version) ? "repository for snapshots" : "other repository";
      lines.push(`no ${kind} is known; name one with --repository, or in settings.xml`);
    }
    const local = `the local repository (${this.#settings.localRepository}) does not have it`;
    return new UnresolvedError(
      [`could not get ${coordinateOf(artifact)}:`, local, ...lines].join("\n  "),
      answers.size === 0,
    );
  }
}

function policyOf({ releases, snapshots }: Repository, version: string): Policy {
  return isSnapshot(version) ? snapshots : releases;
}

/** Times are written as in Maven's metadata, `20240131235959` in UTC, and so compare as text. */
function installedAt(file: string): string {
  const recorded = readIfXml(join(file, "..", "maven-metadata-local.xml"))?.text("versioning/lastUpdated");
  return recorded ?? statSync(file).mtime.toISOString().replace(/\D/g, "").slice(0, 14);
}

function latestBuild(metadata: Xml, artifact: Artifact): { updated: string; build: Artifact } {
  const entry = metadata
    .all("versioning/snapshotVersions/snapshotVersion")
    .find((each) => each.text("extension") === artifact.extension && each.text("classifier") === artifact.classifier);
  const [timestamp, number] = ["timestamp", "buildNumber"].map((name) => metadata.text(`versioning/snapshot/${name}`));
  const stamped =
    timestamp && number ? artifact.version.replace(/SNAPSHOT$/, `${timestamp}-${number}`) : artifact.version;
  // Any other version would be cached in the place of that one.
  const version = [entry?.text("value"), stamped].find((each) => each && baseVersion(each) === artifact.version);
  return {
    updated: entry?.text("updated") ?? metadata.text("versioning/lastUpdated") ?? timestamp?.replace(".", "") ?? "",
    build: { ...artifact, version: version ?? artifact.version },
  };
}

function readIfXml(file: string): Xml | undefined {
  try {
    return existsSync(file) ? Xml.read(diskFile(file)) : undefined;
  } catch (error) {
    if (error instanceof CodegenError) return undefined;
    throw error;
  }
}
