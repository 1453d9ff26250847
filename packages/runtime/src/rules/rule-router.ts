import type { Invocation } from "../core/invoker.js";
import type { Logger } from "../core/logger.js";
import { messageOf } from "../core/rpc-error.js";
import type { ServiceUrl } from "../core/service-url.js";
import type { ParsedRule } from "./parse-rule.js";
import type { Routed, Router } from "./provider-lists.js";
import type { RuleText } from "./route-rules.js";
import { tagOf, tagRouter } from "./tag-router.js";

const SHOWN_LENGTH = 500;

interface KnownRule {
  readonly text: string;
  /** From the last text that could be parsed. */
  readonly parsed: ParsedRule | undefined;
}

/** Routes by tags, then by a registry's conditions. If it leaves no provider, it throws and says which rule did that. */
export class RuleRouter {
  readonly #consumer: ServiceUrl;
  readonly #logger: Logger;
  readonly #noProvider: (reason: string) => Error;
  #known = new Map<string, KnownRule>();
  #tags: Router;
  #conditions: readonly { readonly key: string; readonly router: Router }[] = [];

  constructor(consumer: ServiceUrl, logger: Logger, noProvider: (reason: string) => Error) {
    this.#noProvider = noProvider;
    this.#consumer = consumer;
    this.#logger = logger;
    this.#tags = tagRouter([], consumer);
  }

  route<Provider extends Routed>(providers: readonly Provider[], invocation: Invocation): readonly Provider[] {
    let routed = this.#tags.route(providers, invocation);
    if (routed.length === 0) {
      const tag = tagOf(invocation, this.#consumer)?.slice(0, SHOWN_LENGTH);
      const reason = tag === undefined ? "is untagged, as the call is" : `has the tag ${JSON.stringify(tag)}`;
      throw this.#noProvider(`none of ${providers.length} ${reason}`);
    }
    for (const { key, router } of this.#conditions) {
      routed = router.route(routed, invocation);
      if (routed.length === 0) {
        throw this.#noProvider(`the rule ${key} leaves none of ${providers.length}`);
      }
    }
    return routed as readonly Provider[];
  }

  /** Takes a full snapshot; one at a time. The parsers are loaded with the first rule. */
  async update(rules: readonly RuleText[]): Promise<void> {
    const known = new Map<string, KnownRule>();
    for (const rule of rules) {
      const before = this.#known.get(rule.key);
      const { text } = rule;
      known.set(rule.key, before?.text === text ? before : { text, parsed: await this.#parse(rule, before?.parsed) });
    }
    this.#known = known;
    const inForce = [...known]
      .flatMap(([key, { parsed }]) => (parsed === undefined ? [] : [{ key: key.slice(0, SHOWN_LENGTH), ...parsed }]))
      .sort((a, b) => a.stage - b.stage || a.priority - b.priority);
    const tags = inForce.flatMap((rule) => rule.tags);
    this.#tags = tagRouter(tags, this.#consumer);
    this.#conditions = inForce.flatMap(({ key, routers }) => routers.map((router) => ({ key, router })));
  }

  async #parse(rule: RuleText, lastGood: ParsedRule | undefined): Promise<ParsedRule | undefined> {
    try {
      const { parseRule } = await import("./parse-rule.js");
      return await parseRule(rule, this.#consumer);
    } catch (error) {
      this.#logger.error(
        { rule: rule.key.slice(0, SHOWN_LENGTH), reason: messageOf(error).slice(0, SHOWN_LENGTH) },
        `a routing rule cannot be used; ${lastGood === undefined ? "it is ignored" : "its last good version stays"}`,
      );
      return lastGood;
    }
  }
}
