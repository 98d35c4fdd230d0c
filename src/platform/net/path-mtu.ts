import { setTimeout as sleep } from 'node:timers/promises';
import { BoundedMap } from '../../base/bounded-map';
import type { Address } from '../../protocol/profile';

export type ProbeSize = 'small' | 'large';

/**
 * A test sends pairs of probes, a large one and a small one, until a large one is answered. With
 * 20% loss each way, 16 large ones in a row go unanswered about once in ten million tests.
 */
const TEST = { mostPairs: 32, smallAnswers: 16 };

/**
 * The gap after a pair doubles while nothing is answered, and the test ends at the longest. A host
 * that is behind with its work looks like that, and more probes would only put it further behind.
 */
const GAP_MS = { first: 20, longest: 1280 };

/** A result holds this long. Then a black hole is tested again, so that its repair is noticed. */
const RETEST_MS = 10_000;

const MAX_HOSTS = 512;

/**
 * Finds MTU black holes: paths that drop full-size packets without telling the sender, so that TCP
 * resends them for ever. It probes with padded datagrams, after the idea of RFC 8899.
 */
export class PathMtu {
  /** The latest UDP port of each host. An accepted connection does not tell it. */
  readonly #ports = new BoundedMap<string, number>(MAX_HOSTS);
  readonly #tests = new Map<string, Record<ProbeSize, number> & { done: Promise<void> }>();
  /** Each has the timer of its next test. */
  readonly #blackHoles = new BoundedMap<string, NodeJS.Timeout>(MAX_HOSTS, clearTimeout);
  /** When each host last answered a large probe, perhaps after its test had ended. */
  readonly #passedAt = new BoundedMap<string, number>(MAX_HOSTS);
  #closed = false;

  constructor(private readonly sendProbe: (to: Address, size: ProbeSize) => void) {}

  get blackHoles(): string[] {
    return [...this.#blackHoles.keys()];
  }

  isBlackHole(host: string): boolean {
    return this.#blackHoles.has(host);
  }

  heardFrom({ host, port }: Address): void {
    if (this.#ports.get(host) !== port) this.#ports.set(host, port);
  }

  answered(host: string, size: ProbeSize): void {
    const test = this.#tests.get(host);
    if (test) test[size]++;
    if (size === 'large') this.#passedAt.set(host, performance.now());
  }

  /** Afterwards, `isBlackHole` has the result. A host that answers nothing is not a black hole. */
  test(host: string): Promise<void> {
    const running = this.#tests.get(host);
    if (running) return running.done;
    const test = { small: 0, large: 0, done: Promise.resolve() };
    this.#tests.set(host, test);
    test.done = this.#probe(host, test).then((isBlackHole) => {
      this.#tests.delete(host);
      clearTimeout(this.#blackHoles.get(host));
      if (!isBlackHole) this.#blackHoles.delete(host);
      else this.#blackHoles.set(host, setTimeout(() => void this.test(host), RETEST_MS).unref());
    });
    return test.done;
  }

  close(): void {
    this.#closed = true;
  }

  async #probe(host: string, answers: Record<ProbeSize, number>): Promise<boolean> {
    if (performance.now() - (this.#passedAt.get(host) ?? -Infinity) < RETEST_MS) return false;
    let gapMs = GAP_MS.first;
    for (let pair = 0; pair < TEST.mostPairs && gapMs <= GAP_MS.longest; pair++) {
      const port = this.#ports.get(host);
      if (port === undefined || this.#closed) break;
      const smallBefore = answers.small;
      this.sendProbe({ host, port }, 'large');
      this.sendProbe({ host, port }, 'small');
      await sleep(gapMs);
      if (answers.large > 0) return false;
      if (answers.small >= TEST.smallAnswers) return true;
      gapMs = answers.small > smallBefore ? GAP_MS.first : 2 * gapMs;
    }
    // Too few answers prove nothing, so the last result stands while the host answers at all.
    return answers.small > 0 && this.isBlackHole(host);
  }
}
