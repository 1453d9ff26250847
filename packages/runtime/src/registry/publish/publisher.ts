import type { Announcer } from "./announcer.js";
import type { Publication } from "./publication.js";

/** Takes each provided service to all of its registries. A failure in one does not cut the wait for the others short. */
export class Publisher {
  readonly #announcers = new Map<Publication, readonly Announcer[]>();

  add(publication: Publication, announcers: readonly Announcer[]): void {
    this.#announcers.set(publication, announcers);
  }

  /** For services that go online by themselves. Only `atStart` can it fail, and only for a registry with `check`. */
  launch(publications: readonly Publication[], atStart: boolean): Promise<void> {
    return this.#inEach(publications, (announcer, own) => announcer.launch(own, atStart));
  }

  /** If it rejects, the change is still made when the registry is back. */
  setOnline(publications: readonly Publication[], online: boolean): Promise<void> {
    return this.#inEach(publications, (announcer, own) => announcer.setOnline(own, online, online));
  }

  async #inEach(
    publications: readonly Publication[],
    act: (announcer: Announcer, own: readonly Publication[]) => Promise<void>,
  ): Promise<void> {
    const announcersOf = (one: Publication): readonly Announcer[] => this.#announcers.get(one) ?? [];
    const acts = [...new Set(publications.flatMap(announcersOf))].map((announcer) => {
      const own = publications.filter((one) => announcersOf(one).includes(announcer));
      return act(announcer, own);
    });
    for (const outcome of await Promise.allSettled(acts)) if (outcome.status === "rejected") throw outcome.reason;
  }
}
