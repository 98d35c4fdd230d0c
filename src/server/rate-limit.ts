const MAX_CLIENTS = 10_000;

/** A token bucket for each client. */
export class RateLimit {
  readonly #buckets = new Map<string, { tokens: number; at: number }>();

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {}

  allows(client: string, cost = 1, now = performance.now()): boolean {
    const { tokens, at } = this.#buckets.get(client) ?? { tokens: this.burst, at: now };
    const available = Math.min(this.burst, tokens + ((now - at) / 1000) * this.perSecond);
    if (this.#buckets.size >= MAX_CLIENTS) this.#buckets.clear();
    this.#buckets.set(client, { tokens: available < cost ? available : available - cost, at: now });
    return available >= cost;
  }
}
