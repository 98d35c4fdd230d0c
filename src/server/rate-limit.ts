const MAX_CLIENTS = 10_000;

/** Limits each client's requests. A client's credit grows at a fixed rate, up to `burst`. */
export class RateLimit {
  readonly #buckets = new Map<string, { credit: number; at: number }>();

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {}

  allows(client: string, cost = 1, now = performance.now()): boolean {
    const { credit, at } = this.#buckets.get(client) ?? { credit: this.burst, at: now };
    const available = Math.min(this.burst, credit + ((now - at) / 1000) * this.perSecond);
    if (this.#buckets.size >= MAX_CLIENTS) this.#buckets.clear();
    this.#buckets.set(client, { credit: available < cost ? available : available - cost, at: now });
    return available >= cost;
  }
}
